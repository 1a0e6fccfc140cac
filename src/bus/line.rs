//! A module's lines, their levels, and the protocols that run over them.

use std::ops::Not;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Low,
    High,
}

impl From<bool> for Level {
    fn from(high: bool) -> Self {
        if high { Self::High } else { Self::Low }
    }
}

impl Not for Level {
    type Output = Self;

    fn not(self) -> Self {
        Self::from(self == Self::Low)
    }
}

/// A logic input of a module. On an 8080 bus `E1` is /RD and `Rw` is /WR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    D0,
    D1,
    D2,
    D3,
    D4,
    D5,
    D6,
    D7,
    A0,
    E1,
    E2,
    Rw,
    Cs1,
    Cs2,
    Cs3,
    Cs4,
    Reset,
}

impl Line {
    pub(crate) const COUNT: usize = Self::Reset as usize + 1;
    pub(crate) const DATA: [Self; 8] =
        [Self::D0, Self::D1, Self::D2, Self::D3, Self::D4, Self::D5, Self::D6, Self::D7];
    pub(crate) const ENABLES: [Self; 2] = [Self::E1, Self::E2];
    pub(crate) const SELECTS: [Self; 4] = [Self::Cs1, Self::Cs2, Self::Cs3, Self::Cs4];

    pub fn all() -> impl Iterator<Item = Self> {
        let control = [Self::A0, Self::E1, Self::E2, Self::Rw];
        Self::DATA.into_iter().chain(control).chain(Self::SELECTS).chain([Self::Reset])
    }

    pub fn name(self) -> &'static str {
        [
            "D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7", "A0", "E1", "E2", "RW", "CS1", "CS2", "CS3",
            "CS4", "RES",
        ][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// R/W gives the direction, and a chip latches as E falls.
    M6800,
    /// /RD and /WR are separate strobes, and a chip latches as /WR rises.
    I8080,
    Spi,
    I2c,
}

impl Protocol {
    pub(crate) const NAMES: &[(&str, Self)] =
        &[("6800", Self::M6800), ("8080", Self::I8080), ("spi", Self::Spi), ("i2c", Self::I2c)];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn is_parallel(self) -> bool {
        matches!(self, Self::M6800 | Self::I8080)
    }
}
