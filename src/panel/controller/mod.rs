//! The controllers, each in one file behind one trait. Only the rows of `modules` name them.

mod command;
pub(super) mod ks0108;
mod layout;
pub(super) mod pcd8544;
pub(super) mod sbn1661g;
mod script;
pub(super) mod sh1106;
pub(super) mod sh1107;
pub(super) mod ssd130x;
pub(super) mod ssd1322;
pub(super) mod ssd1327;
pub(super) mod st7565;
pub(super) mod st7920;

use std::fmt::Debug;
use std::time::Duration;

pub use self::command::Command;
pub use self::layout::{PagedRam, RamLayout, RowRam, Window};
pub use self::script::{Script, Step};
use crate::bus::{Level, Protocol, Timing};
use crate::picture::Size;

/// How long the supply of an OLED's glass takes to rise, or to fall before the logic's may go.
const OLED_SUPPLY_TIME: Duration = Duration::from_millis(100);

/// A display controller.
///
/// The driver starts one with `halt`, `configure`, a write of all RAM, `power_up` and `display`.
pub trait Controller: Debug + Sync {
    fn name(&self) -> &'static str;

    /// The dots of one chip's RAM that can be brought onto a glass, across and down that glass.
    fn ram(&self) -> Size;

    fn layout(&'static self) -> RamLayout;

    /// The minimum bus times. `busy` is the user's setting for a chip that is busy after each write; other
    /// chips ignore it. The default is for a chip with only serial buses, where the kernel clocks the bytes and
    /// D/C is all that is timed.
    fn timing(&self, _protocol: Protocol, _busy: Duration) -> Timing {
        Timing { address: Duration::from_nanos(150), hold: Duration::from_nanos(150), ..Timing::default() }
    }

    /// The fastest SPI clock that it takes, if it has that bus.
    fn max_spi_hz(&self) -> Option<u32> {
        None
    }

    /// The fastest SPI clock at which each byte outlasts its busy time, if it has one on that bus.
    fn busy_spi_hz(&self) -> Option<u32> {
        None
    }

    /// The level of RES between resets.
    fn reset_rest(&self, _protocol: Protocol) -> Level {
        Level::High
    }

    /// Whether it starts only after a pulse on RES, so that the pin cannot be tied high.
    fn needs_reset(&self) -> bool {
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

    /// The voltage across the glass, if it makes that from a contrast and perhaps a ratio.
    fn glass_volts(&self, _ratio: u8, _contrast: u8) -> Option<f32> {
        None
    }

    /// The command that turns the display on or off. The default is the one that most chips have.
    fn display(&self, on: bool) -> Command {
        Command::new([0xAE | u8::from(on)])
    }

    /// The command that picks the line of RAM that shows first, if it can scroll.
    fn start_line(&self, _line: u8) -> Option<Command> {
        None
    }

    /// No-ops that complete any command which was cut short and still waits for arguments.
    fn end_cut_command(&self, _script: &mut Script) {}

    /// Turns the display off, from any state.
    fn halt(&self, script: &mut Script) {
        self.end_cut_command(script);
        script.command(self.display(false));
    }

    /// Sets every register but the address and the start line, while the display is off.
    fn configure(&self, _options: &ChipOptions, _script: &mut Script) {}

    /// Readies the glass's supply, once RAM is filled.
    fn power_up(&self, _script: &mut Script) {}

    /// Sets the registers that decide which dots show, without disturbing a good picture.
    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        self.configure(options, script);
    }

    /// Follows `heal` with the registers of the glass's supply and drive, which may blink a lit display.
    /// Together they bring a chip that has lost its registers to where `power_up` leaves it.
    fn heal_power(&self, _options: &ChipOptions, _script: &mut Script) {}

    /// Whether a lit display is known to blink for `heal_power` and `display`.
    fn blinks_when_healed(&self) -> bool {
        false
    }

    /// A command that decides where data lands in RAM, if there is one. Healing repeats it before it writes.
    fn write_mode(&self, _options: &ChipOptions) -> Option<Command> {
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
    pub com_pins: ComPins,
}

/// How an OLED's rows are joined to the chip's COM pins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ComPins {
    /// From the chip's two sides in turn.
    #[default]
    Alternating,
    /// All of one side first.
    Sequential,
}

impl ComPins {
    /// The command that tells an SSD130x or an SH1106.
    fn command(self) -> [u8; 2] {
        [0xDA, if self == Self::Alternating { 0x12 } else { 0x02 }]
    }
}

/// How a controller that makes the voltage for an LCD is to make it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Voltage {
    /// Which of its two biases it uses: 0, or 1 for the larger fraction.
    pub bias: u8,
    /// The regulator's step, from 0 to 7.
    pub ratio: u8,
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
