//! What the driver is told about one installation.

use std::time::Duration;

use super::Module;
use crate::bus::{Chips, Timing, Wiring};

/// How the glass is joined to the chips' outputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bonding {
    /// The RAM column of each chip's leftmost dot.
    pub column_offset: [u8; 2],
    pub reverse_columns: [bool; 2],
    pub reverse_rows: bool,
}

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
    pub bonding: Bonding,
    /// How long a KS0108 is busy after a cycle.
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

    pub(super) fn all_chips(&self) -> Chips {
        Chips::first(self.module.chips)
    }
}

/// What may change while the driver runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    pub contrast: u8,
    /// In percent.
    pub backlight: u8,
    /// Whether the panel is idle or blanked, which puts its light out.
    pub is_asleep: bool,
}
