//! What the driver is told about one installation.

use std::time::Duration;

use super::controller::ChipOptions;
use super::{ComPins, Module, Voltage};
use crate::bus::{Chips, Timing, Wiring};

/// Where the glass's dots lie in the chips' RAM.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct RamMapping {
    /// The RAM column of each chip's leftmost dot.
    pub column_offset: [u8; Chips::MAX],
    /// Whether a chip's columns run the opposite way to what [`Module::upright`] says.
    pub reverse_columns: [bool; Chips::MAX],
    /// The same for the rows.
    pub reverse_rows: bool,
}

/// What becomes of the picture when the driver stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnExit {
    Clear,
    Keep,
}

/// Everything that stays the same while the driver runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub module: &'static Module,
    pub wiring: Wiring,
    pub mapping: RamMapping,
    pub voltage: Voltage,
    pub com_pins: ComPins,
    /// Whether the start line may move.
    pub scroll: bool,
    /// Whether healing also sends what may blink a lit display.
    pub heal_power: bool,
    /// How long a chip that has a busy time is left alone after a cycle.
    pub busy: Duration,
    /// A factor on every bus time.
    pub slow: f32,
    /// Whether read cycles are allowed.
    pub read: bool,
}

impl Setup {
    pub(super) fn timing(&self) -> Timing {
        self.module.controller.timing(self.wiring.protocol, self.busy).slowed(self.slow)
    }

    /// Whether the start line is there, and may move.
    pub(super) fn scrolls(&self) -> bool {
        self.scroll && self.module.controller.start_line(0).is_some()
    }

    /// The rows of RAM that are written: all of them, unless those without glass can never scroll into view.
    pub(super) fn rows_in_use(&self) -> usize {
        if self.scrolls() { self.module.controller.ram().height } else { self.module.size.height }
    }

    pub(super) fn all_chips(&self) -> Chips {
        Chips::first(self.module.chips)
    }

    /// The register values for one chip. `mapping.reverse_rows` is left to the planner, as not every chip can
    /// do it.
    pub(super) fn chip_options(&self, chip: usize, contrast: u8) -> ChipOptions {
        ChipOptions {
            rows: self.module.size.height as u8,
            reverse_columns: self.module.upright.reverse_columns != self.mapping.reverse_columns[chip],
            reverse_rows: self.module.upright.reverse_rows,
            contrast,
            voltage: self.voltage,
            com_pins: self.com_pins,
        }
    }
}

/// The contrast and the light, which may change while the driver runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Appearance {
    pub contrast: u8,
    /// In percent.
    pub backlight: u8,
    /// Whether the panel is idle or blanked, which puts the backlight out and an OLED off.
    pub is_asleep: bool,
    /// Whether the user has switched the panel off, which an LCD's display obeys too.
    pub is_off: bool,
}

impl Appearance {
    /// Whether the panel gives no light.
    pub(crate) fn is_dark(self) -> bool {
        self.is_asleep || self.is_off
    }

    /// The backlight's brightness in percent, which is 0 while the panel sleeps or is off.
    pub(crate) fn backlight_now(self) -> u8 {
        if self.is_dark() { 0 } else { self.backlight }
    }
}
