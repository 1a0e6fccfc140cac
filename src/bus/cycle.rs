//! What crosses the bus at one strobe.

use std::ops::BitOr;

/// A set of a module's chips. Chip 0 is the left half.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chips(u8);

impl Chips {
    pub const MAX: usize = 2;
    pub const NONE: Self = Self(0);
    pub const BOTH: Self = Self(0b11);

    pub const fn only(chip: usize) -> Self {
        Self(1 << chip)
    }

    pub const fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    /// Those of this set for which `keep` holds.
    pub fn filter(self, keep: impl Fn(usize) -> bool) -> Self {
        self.iter().filter(|&chip| keep(chip)).map(Self::only).fold(Self::NONE, BitOr::bitor)
    }

    pub fn has(self, chip: usize) -> bool {
        self.0 >> chip & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..Self::MAX).filter(move |&chip| self.has(chip))
    }
}

impl BitOr for Chips {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What A0 picks. Reading `Command` gives the status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Register {
    Command,
    Data,
}

/// One byte, written to one chip or to both at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub chips: Chips,
    pub register: Register,
    pub byte: u8,
}

impl Cycle {
    pub fn command(chips: Chips, byte: u8) -> Self {
        Self { chips, register: Register::Command, byte }
    }

    pub fn data(chips: Chips, byte: u8) -> Self {
        Self { chips, register: Register::Data, byte }
    }
}
