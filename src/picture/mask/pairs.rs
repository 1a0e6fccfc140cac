//! Sets of pairs of neighbouring dots.

use std::ops::{Range, RangeInclusive};

use super::{Mask, join_pages, top_rows};
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{Dot, LOOPS_VECTORISE, MAX_HEIGHT, MAX_WIDTH, vectorised};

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
        let Size { width, height } = picture.size;
        for (set, range) in sets.into_iter().zip(&classes.ranges) {
            compare(picture, range, set);
            set.across.columns[width - 1] = 0;
            set.down = set.down.map(|_, column| column & top_rows(height - 1));
        }
    }

    /// Takes one pass, with a look-up for each pair.
    pub(super) fn classify_by_table(picture: &Grey, classes: &Classes, mut sets: [&mut Self; 3]) {
        let Grey { size, levels } = picture;
        let (rows, rows_but_last) = (top_rows(size.height), top_rows(size.height - 1));
        for x in sets[0].down.xs() {
            // A word holds eight rows of all three sets, a byte for each.
            let (mut across, mut down) = ([0; MAX_HEIGHT / 8], [0; MAX_HEIGHT / 8]);
            for page in 0..size.height.div_ceil(8).min(MAX_HEIGHT / 8) {
                for y in 0..8 {
                    let level = |dx, dy: isize| levels.near((x, 8 * page), (dx, y + dy));
                    across[page] |= classes.of(level(0, 0), level(1, 0)) << y;
                    down[page] |= classes.of(level(0, 0), level(0, 1)) << y;
                }
            }
            for (byte, set) in sets.iter_mut().enumerate() {
                let column = |pages: &[u32; 8]| join_pages(|page| (pages[page] >> (8 * byte)) as u8);
                set.across.columns[x] = if x + 1 < size.width { column(&across) & rows } else { 0 };
                set.down.columns[x] = column(&down) & rows_but_last;
            }
        }
    }

    /// The pairs with both dots in `set`.
    pub(crate) fn within(set: &Mask) -> Self {
        Self::joining(set, |one, other| one & other)
    }

    /// The pairs with one dot in `set` and one outside of it: its outline.
    pub(crate) fn around(set: &Mask) -> Self {
        Self::joining(set, |one, other| one ^ other)
    }

    #[inline(always)]
    fn joining(set: &Mask, join: impl Fn(u64, u64) -> u64) -> Self {
        let (mut pairs, rows_but_last) = (Self::empty(set.size), top_rows(set.size.height - 1));
        let filled = set.filled_xs();
        for x in filled.start.saturating_sub(1)..filled.end {
            let column = set.columns[x];
            pairs.down.columns[x] = join(column, column >> 1) & rows_but_last;
            if x + 1 < set.xs().end {
                pairs.across.columns[x] = join(column, set.columns[x + 1]);
            }
        }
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
        self.across.moved_right().map(|x, left| {
            let (across, down) = (left & self.across.columns[x], self.down.columns[x]);
            across & across >> 1 & across << 1 & down & down << 1
        })
    }

    /// Every dot that a chain of these pairs connects to one dot.
    pub(crate) fn flood_from(&self, (x, y): Dot) -> Mask {
        self.flood_columns(x..x + 1, |column| if column == x { 1 << y } else { 0 })
    }

    /// Every dot that a chain of these pairs connects to one of `seeds`.
    pub(crate) fn flood(&self, seeds: &Mask) -> Mask {
        self.flood_columns(seeds.filled_xs(), |x| seeds.columns[x])
    }

    #[inline(always)]
    fn flood_columns(&self, seeded: Range<usize>, seeds_at: impl Fn(usize) -> u64) -> Mask {
        let mut reached = Mask::empty(self.across.size);
        let Range { start: mut x, mut end } = seeded;
        while x < end.min(reached.xs().end) {
            let mut entering = seeds_at(x) | reached.columns[(x + 1) % MAX_WIDTH] & self.across.columns[x];
            if x > 0 {
                entering |= reached.columns[x - 1] & self.across.columns[x - 1];
            }
            let new = entering & !reached.columns[x];
            if new != 0 {
                reached.columns[x] |= flood_column(new, self.down.columns[x]);
                end = end.max(x + 2);
            }
            // What is new here may flow back to the left.
            let flows_back = new != 0
                && x > 0
                && reached.columns[x] & self.across.columns[x - 1] & !reached.columns[x - 1] != 0;
            x = if flows_back { x - 1 } else { x + 1 };
        }
        reached
    }
}

vectorised! {
    /// Finds the pairs whose difference lies in `range`. The caller must clear those past the picture's edge.
    fn compare(picture: &Grey, range: &RangeInclusive<u8>, pairs: &mut Pairs) {
        let (least, span) = (*range.start(), range.end() - range.start());
        let is_in_range = |dot, offset| {
            let (here, there) = (picture.levels.near(dot, (0, 0)), picture.levels.near(dot, offset));
            (here.max(there) - here.min(there)).wrapping_sub(least) <= span
        };
        pairs.across = Mask::from_fn(picture.size, |dot| is_in_range(dot, (1, 0)));
        pairs.down = Mask::from_fn(picture.size, |dot| is_in_range(dot, (0, 1)));
    }
}

/// Spreads `reached` up and down a column, through the pairs in `joined`.
fn flood_column(mut reached: u64, mut joined: u64) -> u64 {
    // Bit 0 is the top row, so the carry of a sum runs down to the end of each chain.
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
