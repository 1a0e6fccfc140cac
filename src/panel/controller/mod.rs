//! The three controllers behind one face. Each one's file reads like its datasheet.

pub mod ks0108;
pub mod sbn1661g;
pub mod st7567;

use std::time::Duration;

use crate::bus::{Level, Protocol, Timing};
use crate::picture::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Controller {
    Sbn1661g,
    Ks0108,
    St7567,
}

/// The status byte, whose flags all three keep in the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status(pub u8);

impl Status {
    pub fn is_busy(self) -> bool {
        self.0 & 0x80 != 0
    }

    /// Whether the display is on and the chip is not in reset.
    pub fn is_showing(self) -> bool {
        self.0 & 0x30 == 0
    }
}

impl Controller {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sbn1661g => "SBN1661G",
            Self::Ks0108 => "KS0108",
            Self::St7567 => "ST7567",
        }
    }

    pub fn ram(self) -> Size {
        match self {
            Self::Sbn1661g => Size::new(80, 32),
            Self::Ks0108 => Size::new(64, 64),
            Self::St7567 => Size::new(132, 64),
        }
    }

    pub(super) fn timing(self, protocol: Protocol, busy: Duration) -> Timing {
        match self {
            Self::Sbn1661g => sbn1661g::timing(protocol),
            Self::Ks0108 => ks0108::timing(busy),
            Self::St7567 => st7567::timing(protocol),
        }
    }

    /// The level at which RES rests also picks an SBN1661G's bus.
    pub(super) fn reset_rest(self, protocol: Protocol) -> Level {
        Level::from((self, protocol) != (Self::Sbn1661g, Protocol::I8080))
    }

    /// Whether the column goes from the last to the first, rather than stopping.
    pub(super) fn column_wraps(self) -> bool {
        self == Self::Ks0108
    }

    /// Whether it has a command that reverses its columns.
    pub(super) fn can_reverse(self) -> bool {
        self != Self::Ks0108
    }

    pub(super) fn display(self, on: bool) -> u8 {
        match self {
            Self::Sbn1661g => sbn1661g::Command::Display { on }.byte(),
            Self::Ks0108 => ks0108::Command::Display { on }.byte(),
            Self::St7567 => st7567::Command::Display { on }.byte(),
        }
    }

    pub(super) fn start_line(self, line: u8) -> u8 {
        match self {
            Self::Sbn1661g => sbn1661g::Command::StartLine(line).byte(),
            Self::Ks0108 => ks0108::Command::StartLine(line).byte(),
            Self::St7567 => st7567::Command::StartLine(line).byte(),
        }
    }

    pub(super) fn page(self, page: u8) -> u8 {
        match self {
            Self::Sbn1661g => sbn1661g::Command::Page(page).byte(),
            Self::Ks0108 => ks0108::Command::Page(page).byte(),
            Self::St7567 => st7567::Command::Page(page).byte(),
        }
    }

    pub(super) fn column(self, column: u8) -> impl Iterator<Item = u8> {
        let (first, second) = match self {
            Self::Sbn1661g => (sbn1661g::Command::Column(column).byte(), None),
            Self::Ks0108 => (ks0108::Command::Column(column).byte(), None),
            Self::St7567 => {
                (st7567::Command::ColumnHigh(column).byte(), Some(st7567::Command::ColumnLow(column).byte()))
            }
        };
        [first].into_iter().chain(second)
    }

    /// The commands that set every mode but the address, the start line and the power. None of them
    /// disturbs a good picture.
    pub(super) fn modes(self, reversed: bool, contrast: u8) -> impl Iterator<Item = u8> {
        let sbn1661g =
            (self == Self::Sbn1661g).then(|| sbn1661g::modes(reversed).map(sbn1661g::Command::byte));
        let st7567 =
            (self == Self::St7567).then(|| st7567::modes(reversed, contrast).map(st7567::Command::byte));
        sbn1661g.into_iter().flatten().chain(st7567.into_iter().flatten())
    }
}
