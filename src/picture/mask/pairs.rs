//! Sets of pairs of neighbouring dots.

use std::ops::{Range, RangeInclusive};

use super::column::{Column, with_column};
use super::{Mask, WORD_ROWS, join_pages};
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{Dot, LOOPS_VECTORISE, vectorised};

/// A set of pairs of neighbouring dots. Each pair is kept at its left or upper dot.
#[derive(Clone, Copy)]
pub(in crate::picture) struct Pairs {
    pub across: Mask,
    pub down: Mask,
}

/// Three ranges of differences between two levels.
pub(in crate::picture) struct Classes {
    ranges: [RangeInclusive<u8>; 3],
    /// For each signed difference, a byte for each range: 1 if it lies within.
    table: [u32; 511],
}

impl Classes {
    pub(crate) const fn new(ranges: [RangeInclusive<u8>; 3]) -> Self {
        let (mut table, mut at) = ([0; 511], 0);
        while at < 3 * table.len() {
            let (entry, class) = (at / 3, at % 3);
            let difference = entry.abs_diff(255) as u8;
            if *ranges[class].start() <= difference && difference <= *ranges[class].end() {
                table[entry] |= 1 << (8 * class);
            }
            at += 1;
        }
        Self { ranges, table }
    }

    #[inline(always)]
    fn of(&self, one: u8, other: u8) -> u32 {
        self.table[255 + usize::from(one) - usize::from(other)]
    }
}

impl Pairs {
    pub(crate) fn empty(size: Size) -> Self {
        Self { across: Mask::empty(size), down: Mask::empty(size) }
    }

    /// Fills three `sets` of `picture`'s size with the pairs whose difference in level lies in each class.
    pub(crate) fn classify(picture: &Grey, classes: &Classes, sets: [&mut Self; 3]) {
        if LOOPS_VECTORISE {
            Self::classify_by_comparing(picture, classes, sets);
        } else {
            Self::classify_by_table(picture, classes, sets);
        }
    }

    /// Takes a pass over the picture for each mask, which vectors make cheap.
    pub(super) fn classify_by_comparing(picture: &Grey, classes: &Classes, sets: [&mut Self; 3]) {
        for (set, range) in sets.into_iter().zip(&classes.ranges) {
            compare(picture, range, set);
            set.trim();
        }
    }

    /// Takes one pass, with a look-up for each pair.
    pub(super) fn classify_by_table(picture: &Grey, classes: &Classes, mut sets: [&mut Self; 3]) {
        let Grey { size, levels } = picture;
        for (band, top) in (0..size.height).step_by(WORD_ROWS).enumerate() {
            let height = (size.height - top).min(WORD_ROWS);
            let rows = u64::top_rows(height);
            for x in sets[0].down.xs() {
                // A word holds eight rows of all three sets, a byte for each.
                let (mut across, mut down) = ([0; WORD_ROWS / 8], [0; WORD_ROWS / 8]);
                for page in 0..height.div_ceil(8).min(WORD_ROWS / 8) {
                    for y in 0..8 {
                        let level = |dx, dy: isize| levels.near((x, top + 8 * page), (dx, y + dy));
                        across[page] |= classes.of(level(0, 0), level(1, 0)) << y;
                        down[page] |= classes.of(level(0, 0), level(0, 1)) << y;
                    }
                }
                for (byte, set) in sets.iter_mut().enumerate() {
                    let word = |pages: &[u32; 8]| join_pages(|page| (pages[page] >> (8 * byte)) as u8) & rows;
                    (*set.across.word_mut(x, band), *set.down.word_mut(x, band)) =
                        (word(&across), word(&down));
                }
            }
        }
        sets.into_iter().for_each(Self::trim);
    }

    /// Drops the pairs whose second dot lies past the picture's edge.
    fn trim(&mut self) {
        let Size { width, height } = self.down.size;
        with_column!(self.down.size, C => {
            let rows = C::top_rows(height - 1);
            self.across.set_column::<C>(width - 1, 0);
            self.down.xs().for_each(|x| self.down.set_column(x, self.down.column::<C>(x) & rows));
        });
    }

    /// The pairs with both dots in `set`.
    pub(crate) fn within(set: &Mask) -> Self {
        Self::joining::<true>(set)
    }

    /// The pairs with one dot in `set` and one outside of it: its outline.
    pub(crate) fn around(set: &Mask) -> Self {
        Self::joining::<false>(set)
    }

    #[inline(always)]
    fn joining<const BOTH: bool>(set: &Mask) -> Self {
        let (mut pairs, filled) = (Self::empty(set.size), set.filled_xs());
        with_column!(set.size, C => {
            let (rows_but_last, join) = (C::top_rows(set.size.height - 1), |a: C, b: C| if BOTH { a & b } else { a ^ b });
            for x in filled.start.saturating_sub(1)..filled.end {
                let column: C = set.column(x);
                pairs.down.set_column(x, join(column, column >> 1) & rows_but_last);
                if x + 1 < set.xs().end {
                    pairs.across.set_column(x, join(column, set.column(x + 1)));
                }
            }
        });
        pairs
    }

    /// How many of these pairs are among `others`.
    pub(crate) fn count_among(&self, others: &Self) -> usize {
        self.across.count_among(&others.across) + self.down.count_among(&others.down)
    }

    pub(crate) fn intersection(self, other: &Self) -> Self {
        Self { across: self.across & other.across, down: self.down & other.down }
    }

    /// Those that do not lie in the middle of a line of three: the corners of an outline.
    pub(crate) fn ragged(self) -> Self {
        let Self { across, down } = self;
        Self {
            across: across - (across.moved_up() & across.moved_down()),
            down: down - (down.moved_left() & down.moved_right()),
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.across.count() + self.down.count()
    }

    /// The centres of the squares of three by three dots that these pairs hold together.
    pub(crate) fn squares(&self) -> Mask {
        with_column!(self.down.size, C => self.across.moved_right().map(|x, left: C| {
            let (across, down) = (left & self.across.column::<C>(x), self.down.column::<C>(x));
            across & across >> 1 & across << 1 & down & down << 1
        }))
    }

    /// Every dot that a chain of these pairs connects to one dot.
    pub(crate) fn flood_from(&self, (x, y): Dot) -> Mask {
        let seed = 1 << y;
        self.flood_columns(x..x + 1, |column| if column == x { seed } else { 0 })
    }

    /// Every dot that a chain of these pairs connects to one of `seeds`.
    pub(crate) fn flood(&self, seeds: &Mask) -> Mask {
        self.flood_columns(seeds.filled_xs(), |x| with_column!(seeds.size, C => seeds.column::<C>(x) as _))
    }

    #[inline(always)]
    fn flood_columns(&self, seeded: Range<usize>, seeds_at: impl Fn(usize) -> u128) -> Mask {
        let mut reached = Mask::empty(self.across.size);
        let Range { start: mut x, mut end } = seeded;
        with_column!(reached.size, C => while x < end.min(reached.xs().end) {
            let (here, across): (C, C) = (reached.column(x), self.across.column(x));
            let (left, from_left): (C, C) = if x > 0 { (reached.column(x - 1), self.across.column(x - 1)) } else { (0, 0) };
            let mut new = (seeds_at(x) as C | reached.column::<C>(x + 1) & across | left & from_left) & !here;
            if new != 0 {
                let mut joined: C = self.down.column(x);
                // Bit 0 is the top row, so the carry of a sum runs down to the end of each chain.
                new |= joined.wrapping_add(new & joined) ^ joined;
                if new >> 1 & joined & !new != 0 {
                    for step in 0..C::BITS.ilog2() {
                        new |= new >> (1 << step) & joined;
                        joined &= joined >> (1 << step);
                    }
                }
                reached.set_column(x, here | new);
                end = end.max(x + 2);
            }
            // What is new here may flow back to the left.
            x = if new & from_left & !left != 0 { x - 1 } else { x + 1 };
        });
        reached
    }
}

vectorised! {
    /// Finds the pairs whose difference lies in `range`. The caller must clear those past the picture's edge.
    fn compare(picture: &Grey, range: &RangeInclusive<u8>, pairs: &mut Pairs) {
        let (least, span) = (*range.start(), range.end() - range.start());
        let is_in_range = |y, offset| {
            let (here, there) = (picture.levels.row(y), picture.levels.shifted_row(y, offset));
            move |x: usize| (here[x].max(there[x]) - here[x].min(there[x])).wrapping_sub(least) <= span
        };
        pairs.across = Mask::from_rows(picture.size, |y| is_in_range(y, (1, 0)));
        pairs.down = Mask::from_rows(picture.size, |y| is_in_range(y, (0, 1)));
    }
}
