//! A module as the simulator knows it, and its datasheet's times.

use super::Time;
use crate::bus::Protocol;
use crate::picture::Size;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Sbn1661g,
    Ks0108,
    St7567,
}

#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub kind: Kind,
    pub size: Size,
    pub is_negative: bool,
    /// How many outputs each chip has before its leftmost dot.
    pub column_offset: [u8; 2],
    /// Whether a chip's last output is on the left.
    pub reverse_columns: [bool; 2],
    pub reverse_rows: bool,
    /// Whether the Pi is safe from the module's voltage during a read.
    pub may_be_read: bool,
}

/// In nanoseconds. `access` and `release` are the longest that a chip takes, and the rest the least
/// that it allows.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    pub cycle: Time,
    pub write_pulse: Time,
    pub read_pulse: Time,
    pub gap: Time,
    pub address_setup: Time,
    pub data_setup: Time,
    pub hold: Time,
    pub access: Time,
    pub release: Time,
    pub busy: Time,
}

/// For each level of RES, and from its last edge to the next cycle.
pub const RESET_LEVEL: Time = 1000;
pub const SPI_BIT: Time = 50;
pub const SPI_TRANSFER_BYTES: usize = 4096;

impl Kind {
    pub(super) fn columns(self) -> usize {
        match self {
            Self::Sbn1661g => 80,
            Self::Ks0108 => 64,
            Self::St7567 => 132,
        }
    }

    pub(super) fn rows(self) -> u32 {
        if self == Self::Sbn1661g { 32 } else { 64 }
    }

    pub(super) fn times(self, protocol: Protocol) -> Times {
        let is_8080 = protocol == Protocol::I8080;
        match self {
            Self::Sbn1661g => Times {
                cycle: 1000,
                write_pulse: if is_8080 { 200 } else { 80 },
                read_pulse: if is_8080 { 200 } else { 100 },
                gap: 0,
                address_setup: 20,
                data_setup: 80,
                hold: 10,
                access: 90,
                release: 60,
                busy: 0,
            },
            Self::Ks0108 => Times {
                cycle: 1000,
                write_pulse: 450,
                read_pulse: 450,
                gap: 450,
                address_setup: 140,
                data_setup: 200,
                hold: 10,
                access: 320,
                release: 20,
                // The worst of the second-hand figures.
                busy: 28_000,
            },
            Self::St7567 => Times {
                cycle: 240,
                write_pulse: 80,
                read_pulse: 140,
                gap: 80,
                address_setup: if protocol == Protocol::Spi { 20 } else { 0 },
                data_setup: 40,
                hold: if is_8080 { 20 } else { 10 },
                access: 70,
                release: 50,
                busy: 0,
            },
        }
    }
}
