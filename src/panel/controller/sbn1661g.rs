//! The SBN1661G, a copy of the SED1520: 80 columns by 4 pages, of which 61 columns have glass.

use std::time::Duration;

use crate::bus::{Protocol, Timing};

/// Reset (`E2`) is left out: it moves the start line, and the others cover all that it does.
#[derive(Clone, Copy, Debug)]
pub enum Command {
    Display { on: bool },
    StartLine(u8),
    Page(u8),
    Column(u8),
    ReverseColumns(bool),
    StaticDriveOff,
    Duty32,
    EndReadModifyWrite,
}

impl Command {
    pub fn byte(self) -> u8 {
        match self {
            Self::Display { on } => 0xAE | u8::from(on),
            Self::StartLine(line) => 0xC0 | line,
            Self::Page(page) => 0xB8 | page,
            Self::Column(column) => column,
            Self::ReverseColumns(reversed) => 0xA0 | u8::from(reversed),
            Self::StaticDriveOff => 0xA4,
            Self::Duty32 => 0xA9,
            Self::EndReadModifyWrite => 0xEE,
        }
    }
}

pub fn modes(reversed: bool) -> [Command; 4] {
    [Command::EndReadModifyWrite, Command::StaticDriveOff, Command::Duty32, Command::ReverseColumns(reversed)]
}

pub fn timing(protocol: Protocol) -> Timing {
    let ns = Duration::from_nanos;
    Timing {
        cycle: ns(1000),
        active: ns(if protocol == Protocol::I8080 { 200 } else { 80 }),
        gap: Duration::ZERO,
        address: ns(20),
        data: ns(80),
        hold: ns(10),
        read: ns(200),
        release: ns(60),
        busy: Duration::ZERO,
    }
}
