//! How a cycle picks its chip.

use super::{Chips, Level, Line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Select {
    /// Each chip has a select line, active at this level, and they share the strobe.
    ChipSelect(Level),
    /// The module decodes the levels of all its select lines, and so reaches one chip at a time.
    Decoded(SelectCodes),
    /// The chips are always selected, and each has an E of its own.
    Enable,
}

/// The levels of the select lines for each chip. In a code, bit 0 is set if CS1 is high, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SelectCodes {
    pub lines: usize,
    pub of_chip: [u8; Chips::MAX],
    /// The code between bursts. It selects no chip, if the lines leave such a code.
    pub idle: u8,
}

impl Select {
    /// The scheme in which chip `n` is selected by `codes[n]` on `lines` lines. With two lines the codes fit
    /// active-high and active-low alike, so `active` decides.
    pub(crate) fn from_codes(codes: &[u8], lines: usize, active: Level) -> Self {
        let fits = |select: &Self| {
            lines == codes.len()
                && (0..).zip(codes).all(|(chip, &code)| select.code(Chips::only(chip), lines) == code)
        };
        let levels = [Some(active), (lines > 2).then_some(!active)];
        levels.into_iter().flatten().map(Self::ChipSelect).find(fits).unwrap_or_else(|| {
            let inactive = Self::ChipSelect(active).code(Chips::NONE, lines);
            let unused =
                [inactive].into_iter().chain((0..1 << lines).rev()).find(|code| !codes.contains(code));
            let of_chip = std::array::from_fn(|chip| codes.get(chip).copied().unwrap_or(0));
            Self::Decoded(SelectCodes { lines, of_chip, idle: unused.unwrap_or(inactive) })
        })
    }

    /// Whether the chips have no select lines, but an E each.
    pub(crate) fn uses_enables(self) -> bool {
        self == Self::Enable
    }

    /// Whether one cycle can go to several chips.
    pub(crate) fn can_share_cycles(self) -> bool {
        !matches!(self, Self::Decoded(_))
    }

    /// How many select lines a module of `chips` chips has.
    pub(crate) fn line_count(self, chips: usize) -> usize {
        match self {
            Self::ChipSelect(_) => chips,
            Self::Decoded(codes) => codes.lines,
            Self::Enable => 0,
        }
    }

    /// The level of a select line while exactly `chips` are selected. `None` if there is no such line.
    pub(crate) fn level(self, line: Line, chips: Chips) -> Option<Level> {
        let index = Line::SELECTS.iter().position(|&select| select == line)?;
        match self {
            Self::ChipSelect(active) => Some(if chips.has(index) { active } else { !active }),
            Self::Decoded(codes) => {
                let code = chips.iter().next().map_or(codes.idle, |chip| codes.of_chip[chip]);
                (index < codes.lines).then_some(Level::from(code >> index & 1 == 1))
            }
            Self::Enable => None,
        }
    }

    /// The levels of the first `lines` select lines while exactly `chips` are selected, as a code.
    pub(crate) fn code(self, chips: Chips, lines: usize) -> u8 {
        let is_high = |index: &usize| self.level(Line::SELECTS[*index], chips) == Some(Level::High);
        (0..lines).filter(is_high).map(|index| 1 << index).sum()
    }
}
