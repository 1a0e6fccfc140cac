//! The modules that fbglass knows. Each is one row of `rows.rs`, and this file says what a row holds.

mod connector;
mod rows;
mod search;

use std::ops::RangeInclusive;
use std::time::Duration;

pub use self::connector::{Connector, ConnectorPin, ConnectorStyle, PinRole};
pub use self::rows::*;
use super::controller::{RamLayout, Window};
use super::{ComPins, Controller, Voltage};
use crate::bus::{Level, Protocol, Select};
use crate::picture::{Bitmap, Size};

/// A display module: a glass, its controller chips and their connector.
#[derive(Debug)]
pub struct Module {
    /// The value of `PANEL`.
    pub name: &'static str,
    /// Its part number, or else its full name in one word. `PANEL` takes this too.
    pub part: &'static str,
    /// What is printed on it, or what it is sold as.
    pub sold_as: &'static str,
    /// Whether only one driver or document stands behind the row's values.
    pub has_single_source: bool,
    pub size: Size,
    pub glass: Glass,
    /// How a dark dot and a light one look with the backlight on, in sRGB.
    pub colours: [[u8; 3]; 2],
    pub controller: &'static dyn Controller,
    /// Side by side, the first on the left.
    pub chips: usize,
    pub select: Select,
    pub upright: Upright,
    /// `None` where a potentiometer sets it.
    pub contrast: Option<Contrast>,
    /// `None` unless the controller makes the voltage for an LCD.
    pub voltage: Option<VoltageLimits>,
    /// `None` unless it is an OLED whose controller must be told.
    pub com_pins: Option<ComPins>,
    /// The first is the default.
    pub buses: &'static [Protocol],
    /// Whether an SPI clock past the controller's rating only gets a warning. It does on the modules for which
    /// settings files may already have one.
    pub may_be_overclocked: bool,
    pub five_volt: bool,
    /// Whether CL must be fed a clock.
    pub needs_clock: bool,
    pub connector: Connector,
    pub pins: ControlPins,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Glass {
    /// An LCD on which a driven dot is dark.
    Positive,
    /// An LCD on which a driven dot is light.
    Negative,
    /// A driven dot gives light, and wears as it does.
    Oled,
}

/// What the controller must be told for the picture to be upright and in place.
#[derive(Clone, Copy, Debug)]
pub struct Upright {
    pub reverse_columns: bool,
    pub reverse_rows: bool,
    /// The RAM column of a chip's leftmost dot.
    pub column_offset: u8,
}

/// The default and the limits of a contrast that a command sets.
#[derive(Debug)]
pub struct Contrast {
    pub default: u8,
    /// The values that the glass is rated for, if its datasheet says.
    pub rated: Option<RangeInclusive<u8>>,
}

/// The default `BIAS` and `RATIO` of an LCD, and those that it can take.
#[derive(Debug)]
pub struct VoltageLimits {
    pub default: Voltage,
    /// The denominator of each allowed bias, by [`Voltage::bias`].
    pub biases: &'static [u8],
    pub highest_ratio: u8,
}

impl VoltageLimits {
    /// The most that `RATIO` and `CONTRAST` together may put across any glass. No known module asks for
    /// more than 10.4 V, and a ratio of 4 reaches 10.5 V.
    pub(crate) const MOST_VOLTS: f32 = 10.51;
}

/// The default BCM pins that differ from module to module.
#[derive(Clone, Copy, Debug)]
pub struct ControlPins {
    a0: Option<u8>,
    reset: Option<u8>,
    backlight: Option<u8>,
}

/// The BCM pins that each `PIN_` setting has by default. An empty list means that the module has no
/// such line on this bus, and `None` that the line may be given a pin but needs none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DefaultPins {
    pub data: Vec<Option<u8>>,
    pub a0: Vec<Option<u8>>,
    pub e: Vec<Option<u8>>,
    pub rw: Vec<Option<u8>>,
    pub cs: Vec<Option<u8>>,
    pub reset: Vec<Option<u8>>,
    pub clock: Vec<Option<u8>>,
    pub backlight: Vec<Option<u8>>,
}

impl PartialEq for Module {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Module {
    /// Takes a name, or a part number with or without an ordering suffix such as `-AGB-B`.
    pub fn named(name: &str) -> Option<&'static Self> {
        let without_suffix = name.split('-').next().unwrap_or(name);
        MODULES.into_iter().find(|module| {
            module.name.eq_ignore_ascii_case(name)
                || [name, without_suffix].iter().any(|part| module.part.eq_ignore_ascii_case(part))
        })
    }

    /// The pins that the module has on `protocol` unless the settings name others.
    pub(crate) fn default_pins(&self, protocol: Protocol, select: Select) -> DefaultPins {
        let from = |first: u8, count: usize| (first..).take(count).map(Some).collect::<Vec<_>>();
        let parallel = usize::from(protocol.is_parallel());
        let enables = if select.uses_enables() { self.chips } else { 1 };
        // A loose I2C module has four pins, and RES is not among them.
        let has_reset = protocol != Protocol::I2c || self.connector.style == ConnectorStyle::Hat;
        DefaultPins {
            data: from(20, 8 * parallel),
            a0: self.pins.a0.filter(|_| protocol != Protocol::I2c).map(Some).into_iter().collect(),
            e: from(17, enables * parallel),
            rw: from(19, parallel),
            cs: match protocol {
                Protocol::Spi => vec![None],
                _ => from(5, select.line_count(self.chips) * parallel),
            },
            reset: vec![self.pins.reset.filter(|_| has_reset)],
            clock: from(12, self.needs_clock.into()),
            backlight: self.pins.backlight.map(Some).into_iter().collect(),
        }
    }

    /// The level of RES between resets.
    pub(crate) fn reset_rest(&self, protocol: Protocol) -> Level {
        self.controller.reset_rest(protocol)
    }

    /// Whether a chip takes E for /RD while RES is low. It can then drive the data lines even with R/W
    /// grounded.
    pub fn reads_during_reset(&self) -> bool {
        self.reset_rest(Protocol::I8080) == Level::Low
    }

    /// Whether its chips are busy for a while after each write.
    pub(crate) fn has_busy_time(&self) -> bool {
        !self.controller.timing(self.buses[0], Duration::MAX).busy.is_zero()
    }

    /// The picture in which no dot is driven.
    pub fn blank_picture(&self) -> Bitmap {
        Bitmap::from_fn(self.size, |_, _| self.glass == Glass::Positive)
    }

    /// The columns of glass that one chip drives.
    pub fn chip_width(&self) -> usize {
        self.size.width / self.chips
    }

    /// The columns of a chip's RAM that have no glass.
    pub fn spare_columns(&self) -> usize {
        self.controller.ram().width - self.chip_width()
    }

    /// Whether a dot has 16 greys.
    pub fn has_greys(&self) -> bool {
        matches!(self.controller.layout(), RamLayout::Rows(ram) if ram.has_greys())
    }

    /// The columns that can only be addressed together.
    pub fn column_step(&self) -> usize {
        match self.controller.layout() {
            RamLayout::Pages(_) => 1,
            RamLayout::Rows(ram) => ram.word_dots(),
        }
    }

    /// The cycles that set a page and a column, or a window.
    pub fn address_cycles(&self) -> usize {
        match self.controller.layout() {
            RamLayout::Pages(ram) => 1 + ram.column(0).bytes().len(),
            RamLayout::Rows(ram) => ram.address(Window::default()).bytes().len(),
        }
    }

    /// What a driver that compares nothing spends on a frame: every byte, with the addresses that it needs.
    pub fn whole_frame_cycles(&self) -> usize {
        let addresses = match self.controller.layout() {
            RamLayout::Pages(ram) if ram.is_sideways() => self.size.width / 8,
            RamLayout::Pages(_) => self.chips * self.size.height / 8,
            RamLayout::Rows(ram) if ram.has_windows() => 1,
            RamLayout::Rows(ram) => self.size.height / ram.folds(),
        };
        self.size.area() / if self.has_greys() { 2 } else { 8 } + addresses * self.address_cycles()
    }
}
