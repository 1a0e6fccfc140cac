//! The KS0108, and the SBN0064G that copies it: 64 columns by 8 pages.

use std::time::Duration;

use crate::bus::Timing;

#[derive(Clone, Copy, Debug)]
pub enum Command {
    Display { on: bool },
    Column(u8),
    Page(u8),
    StartLine(u8),
}

impl Command {
    pub fn byte(self) -> u8 {
        match self {
            Self::Display { on } => 0x3E | u8::from(on),
            Self::Column(column) => 0x40 | column,
            Self::Page(page) => 0xB8 | page,
            Self::StartLine(line) => 0xC0 | line,
        }
    }
}

/// The datasheet gives no figure for `busy`, and a write that comes too soon is lost.
pub fn timing(busy: Duration) -> Timing {
    let ns = Duration::from_nanos;
    Timing {
        cycle: ns(1000),
        active: ns(450),
        gap: ns(450),
        address: ns(140),
        data: ns(200),
        hold: ns(10),
        read: ns(450),
        release: ns(450),
        busy,
    }
}
