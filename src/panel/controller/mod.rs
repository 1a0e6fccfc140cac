//! The controllers, each in one file behind one trait. Only the rows of `modules` name them.

pub(super) mod ks0108;
pub(super) mod sbn1661g;
mod script;
pub(super) mod sh1106;
pub(super) mod ssd130x;
pub(super) mod st7565;

use std::fmt::Debug;
use std::time::Duration;

pub use self::script::{Script, Step};
use crate::bus::{Level, Protocol, Timing};
use crate::picture::Size;

/// A display controller whose RAM is pages of 8 rows, with a byte for each column.
///
/// The driver starts one with `halt`, `configure`, a write of all RAM, `power_up` and `display`.
pub trait Controller: Debug + Sync {
    fn name(&self) -> &'static str;

    /// The columns and rows of one chip's RAM.
    fn ram(&self) -> Size;

    /// The minimum bus times. `busy` is the user's setting for a chip that is busy after each write; other
    /// chips ignore it.
    fn timing(&self, protocol: Protocol, busy: Duration) -> Timing;

    /// The fastest SPI clock that it takes, if it has that bus.
    fn max_spi_hz(&self) -> Option<u32> {
        None
    }

    /// The level of RES between resets.
    fn reset_rest(&self, _protocol: Protocol) -> Level {
        Level::High
    }

    /// Whether the column can be relied on to go from the last to the first.
    fn column_wraps(&self) -> bool {
        false
    }

    /// Whether it has a command that reverses its columns.
    fn can_reverse_columns(&self) -> bool {
        true
    }

    /// The highest contrast, if a command sets it.
    fn max_contrast(&self) -> Option<u8> {
        None
    }

    /// The voltage across the glass, if it makes that from a ratio and a contrast.
    fn glass_volts(&self, _ratio: u8, _contrast: u8) -> Option<f32> {
        None
    }

    /// The command that turns the display on or off.
    fn display(&self, on: bool) -> u8;

    /// The command that picks the row of RAM that shows at the top.
    fn start_line(&self, line: u8) -> u8;

    fn page(&self, page: u8) -> u8;

    fn column(&self, column: u8) -> ColumnAddress;

    /// Turns the display off, from any state.
    fn halt(&self, script: &mut Script) {
        script.push([self.display(false)]);
    }

    /// Sets every register but the address and the start line, while the display is off.
    fn configure(&self, _options: &ChipOptions, _script: &mut Script) {}

    /// Readies the glass's supply, once RAM is filled.
    fn power_up(&self, _script: &mut Script) {}

    /// Brings a chip that has lost its registers to where `power_up` leaves it. It must not disturb a
    /// good picture.
    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        self.configure(options, script);
    }

    /// A command that decides where data lands in RAM, if there is one. Healing repeats it before it writes.
    fn write_mode(&self, _options: &ChipOptions) -> Option<u8> {
        None
    }

    fn set_contrast(&self, _contrast: u8, _script: &mut Script) {}

    /// Makes it safe for the supply or the clock to go, once the display is off.
    fn power_down(&self, _script: &mut Script) {}
}

/// The values for one chip's registers, from the module's row and the settings.
#[derive(Clone, Copy, Debug)]
pub struct ChipOptions {
    /// The rows of the glass.
    pub rows: u8,
    pub reverse_columns: bool,
    pub reverse_rows: bool,
    pub contrast: u8,
    pub voltage: Voltage,
}

/// How a controller that makes the voltage for an LCD is to make it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Voltage {
    /// Which of its two biases it uses: 0, or 1 for the larger fraction.
    pub bias: u8,
    /// The regulator's step, from 0 to 7.
    pub ratio: u8,
}

/// The one or two commands that set the column.
#[derive(Clone, Copy, Debug)]
pub struct ColumnAddress(u8, Option<u8>);

impl ColumnAddress {
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        [self.0].into_iter().chain(self.1)
    }
}

/// The status byte. Every controller that can be read keeps its flags in the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct StatusByte(pub u8);

impl StatusByte {
    pub(super) fn is_busy(self) -> bool {
        self.0 & 0x80 != 0
    }

    /// Whether the display is on and the chip is not in reset.
    pub(super) fn is_showing(self) -> bool {
        self.0 & 0x30 == 0
    }
}
