//! Sets of pairs of neighbouring dots.

use std::ops::Range;

use super::{Mask, top_rows};
use crate::picture::grey::Grey;
use crate::picture::plane::Dot;

/// A set of pairs of neighbouring dots. Each pair is kept at its left or upper dot.
#[derive(Clone, Copy)]
pub(in crate::picture) struct Pairs {
    pub across: Mask,
    pub down: Mask,
}

impl Pairs {
    /// The pairs whose two levels pass `test`.
    #[inline(always)]
    pub fn from_levels(picture: &Grey, test: impl Fn(u8, u8) -> bool) -> Self {
        let Grey { size, levels } = picture;
        let passes = |dot, offset| test(levels.near(dot, (0, 0)), levels.near(dot, offset));
        let mut across = Mask::from_fn(*size, |dot| passes(dot, (1, 0)));
        across.columns[size.width - 1] = 0;
        let down = Mask::from_fn(*size, |dot| passes(dot, (0, 1)));
        Self { across, down: down.map(|_, column| column & top_rows(size.height - 1)) }
    }

    /// The pairs with both dots in `set`.
    pub fn within(set: &Mask) -> Self {
        Self { across: set.moved_left() & *set, down: set.map(|_, column| column & column >> 1) }
    }

    /// The pairs with one dot in `set` and one outside of it: its outline.
    pub fn around(set: &Mask) -> Self {
        let mut across = set.moved_left() ^ *set;
        across.columns[set.size.width - 1] = 0;
        let rows = top_rows(set.size.height - 1);
        Self { across, down: set.map(|_, column| (column ^ column >> 1) & rows) }
    }

    pub fn intersection(self, other: &Self) -> Self {
        Self { across: self.across & other.across, down: self.down & other.down }
    }

    /// Those that do not lie in the middle of a line of three: the corners of an outline.
    pub fn ragged(self) -> Self {
        let Self { across, down } = self;
        Self {
            across: across - (across.moved_up() & across.moved_down()),
            down: down - (down.moved_left() & down.moved_right()),
        }
    }

    pub fn count(&self) -> usize {
        self.across.count() + self.down.count()
    }

    /// The centres of the squares of three by three dots that these pairs hold together.
    pub fn squares(&self) -> Mask {
        self.across.moved_right().map(|x, left| {
            let (across, down) = (left & self.across.columns[x], self.down.columns[x]);
            across & across >> 1 & across << 1 & down & down << 1
        })
    }

    /// Every dot that a chain of these pairs connects to `seed`.
    pub fn flood_from(&self, seed: Dot) -> Mask {
        let mut seeds = Mask::empty(self.across.size);
        seeds.insert(seed);
        self.flood(&seeds)
    }

    /// Every dot that a chain of these pairs connects to one of `seeds`.
    pub fn flood(&self, seeds: &Mask) -> Mask {
        let mut reached = Mask::empty(seeds.size);
        let inflow = |reached: &Mask, from: usize, pairs: usize| match reached.columns.get(from) {
            Some(column) => column & self.across.columns[pairs],
            None => 0,
        };
        let Range { start: mut x, mut end } = seeds.filled_xs();
        while x < end.min(seeds.xs().end) {
            let left = x.wrapping_sub(1);
            let entering = seeds.columns[x] | inflow(&reached, left, left) | inflow(&reached, x + 1, x);
            let new = entering & !reached.columns[x];
            if new == 0 {
                x += 1;
            } else {
                reached.columns[x] |= flood_column(new, self.down.columns[x]);
                // What is new here may flow on to either side.
                (x, end) = (x.saturating_sub(1), end.max(x + 2));
            }
        }
        reached
    }
}

/// Spreads `reached` up and down a column, through the pairs in `joined`.
fn flood_column(mut reached: u64, mut joined: u64) -> u64 {
    // The carry of a sum runs down to the end of each chain.
    reached |= joined.wrapping_add(reached & joined) ^ joined;
    if reached >> 1 & joined & !reached == 0 {
        return reached;
    }
    for span in [1, 2, 4, 8, 16, 32] {
        reached |= reached >> span & joined;
        joined &= joined >> span;
    }
    reached
}
