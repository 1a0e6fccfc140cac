//! The ST7567: 132 columns by 8 pages, of which 32 rows show. It makes the glass's voltage itself.

use std::time::Duration;

use crate::bus::{Protocol, Timing};

/// The booster, then the regulator, then the follower. Any but the last blanks the glass.
pub const POWER_STAGES: [Command; 3] = [Command::Power(0b100), Command::Power(0b110), FULL_POWER];
pub const FULL_POWER: Command = Command::Power(0b111);
pub const POWER_STAGE_TIME: Duration = Duration::from_millis(50);
/// With the display off, this stops the voltage circuits.
pub const POWER_SAVE: Command = Command::AllDots { on: true };
/// How long the glass takes to discharge, before the supply may go.
pub const DISCHARGE_TIME: Duration = Duration::from_millis(250);

/// Reset (`E2`) is left out: on a module that is powered up, it would put 8.5 V across the glass.
#[derive(Clone, Copy, Debug)]
pub enum Command {
    Display {
        on: bool,
    },
    StartLine(u8),
    Page(u8),
    /// Each takes the whole column, and sends its half.
    ColumnHigh(u8),
    ColumnLow(u8),
    ReverseColumns(bool),
    RowsUpright,
    InverseOff,
    AllDots {
        on: bool,
    },
    /// 1/6 at this glass's duty of 1/33.
    Bias,
    EndReadModifyWrite,
    Power(u8),
    /// V0 is 4 x (99 + volume) / 162 x 2.1 V. The ratio of 5 after a reset is too much for the glass.
    Ratio4,
    VolumeFollows,
    Volume(u8),
}

impl Command {
    pub fn byte(self) -> u8 {
        match self {
            Self::Display { on } => 0xAE | u8::from(on),
            Self::StartLine(line) => 0x40 | line,
            Self::Page(page) => 0xB0 | page,
            Self::ColumnHigh(column) => 0x10 | column >> 4,
            Self::ColumnLow(column) => column & 0x0F,
            Self::ReverseColumns(reversed) => 0xA0 | u8::from(reversed),
            Self::RowsUpright => 0xC0,
            Self::InverseOff => 0xA6,
            Self::AllDots { on } => 0xA4 | u8::from(on),
            Self::Bias => 0xA2,
            Self::EndReadModifyWrite => 0xEE,
            Self::Power(stages) => 0x28 | stages,
            Self::Ratio4 => 0x22,
            Self::VolumeFollows => 0x81,
            Self::Volume(volume) => volume,
        }
    }
}

/// The voltage comes last, so that a power command can follow it in the same burst.
pub fn modes(reversed: bool, contrast: u8) -> [Command; 9] {
    [
        Command::EndReadModifyWrite,
        Command::Bias,
        Command::ReverseColumns(reversed),
        Command::RowsUpright,
        Command::InverseOff,
        Command::AllDots { on: false },
        Command::Ratio4,
        Command::VolumeFollows,
        Command::Volume(contrast),
    ]
}

pub fn timing(protocol: Protocol) -> Timing {
    let ns = Duration::from_nanos;
    Timing {
        cycle: ns(240),
        active: ns(80),
        gap: ns(80),
        address: ns(if protocol == Protocol::Spi { 20 } else { 0 }),
        data: ns(40),
        hold: ns(if protocol == Protocol::I8080 { 20 } else { 10 }),
        read: ns(140),
        release: ns(50),
        busy: Duration::ZERO,
    }
}
