//! What crosses the bus at one strobe.

use std::ops::BitOr;

/// A set of a module's chips. Chip 0 is the leftmost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Chips(u8);

impl Chips {
    pub(crate) const MAX: usize = 4;
    pub(crate) const NONE: Self = Self(0);

    pub(crate) const fn only(chip: usize) -> Self {
        Self(1 << chip)
    }

    pub(crate) const fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    /// Those of this set for which `keep` holds.
    pub(crate) fn filter(self, keep: impl Fn(usize) -> bool) -> Self {
        self.iter().filter(|&chip| keep(chip)).map(Self::only).fold(Self::NONE, BitOr::bitor)
    }

    pub(crate) fn has(self, chip: usize) -> bool {
        self.0 >> chip & 1 == 1
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// From left to right.
    pub(crate) fn iter(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let chip = (rest != 0).then(|| rest.trailing_zeros() as usize);
            rest &= rest.wrapping_sub(1);
            chip
        })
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

/// One byte, written to one chip or to several at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cycle {
    pub chips: Chips,
    pub register: Register,
    pub byte: u8,
}

impl Cycle {
    pub(crate) fn command(chips: Chips, byte: u8) -> Self {
        Self { chips, register: Register::Command, byte }
    }

    pub(crate) fn data(chips: Chips, byte: u8) -> Self {
        Self { chips, register: Register::Data, byte }
    }
}
