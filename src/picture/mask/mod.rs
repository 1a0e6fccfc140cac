//! Sets of dots, worked on a column at a time.

mod pairs;
#[cfg(test)]
mod tests;

use std::ops::{BitAnd, BitOr, BitXor, Not, Range, Sub};

use super::plane::{Dot, MAX_HEIGHT, MAX_WIDTH, Row, columns};
use super::{Bitmap, Rect, Size};
pub(super) use pairs::{Classes, Pairs};

/// A set of a picture's dots, laid out like a [`Bitmap`]: a word for each column, with bit 0 on top.
/// No bit outside of the picture is ever set.
#[derive(Clone, Copy)]
pub(super) struct Mask {
    size: Size,
    columns: Row<u64>,
}

impl Mask {
    pub(super) fn empty(size: Size) -> Self {
        Self { size, columns: [0; MAX_WIDTH] }
    }

    pub(super) fn rectangle(size: Size, Rect { x, y, size: Size { width, height } }: Rect) -> Self {
        let mut mask = Self::empty(size);
        mask.columns[x..x + width].fill(top_rows(height) << y);
        mask
    }

    /// The dots that pass `test`, which is also asked about some dots just outside of the picture.
    #[inline(always)]
    pub(super) fn from_fn(size: Size, test: impl Fn(Dot) -> bool) -> Self {
        let mut pages = [[0; MAX_WIDTH]; MAX_HEIGHT / 8];
        for (page, bytes) in pages.iter_mut().enumerate().take(size.height.div_ceil(8)) {
            // Eight rows at a time make a byte for each column, in a loop that can be vectorised.
            for x in columns(size) {
                bytes[x] = (0..8).fold(0, |byte, y| byte | u8::from(test((x, 8 * page + y))) << y);
            }
        }
        Self::empty(size).map(|x, _| join_pages(|page| pages[page][x]) & top_rows(size.height))
    }

    /// These dots as the light ones of a panel, moved to `place`.
    pub(super) fn to_bitmap(self, panel: Size, place: Rect) -> Bitmap {
        let column = |x: usize| x.checked_sub(place.x).map_or(0, |x| self.columns[x] << place.y);
        Bitmap::from_columns(panel, column)
    }

    #[inline(always)]
    pub(super) fn contains(&self, (x, y): Dot) -> bool {
        // ARMv6 takes several instructions to shift 64 bits.
        let column = self.columns[x % MAX_WIDTH];
        let half = if y < 32 { column as u32 } else { (column >> 32) as u32 };
        half >> (y % 32) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, (x, y): Dot) {
        self.columns[x] |= 1 << y;
    }

    pub(super) fn remove_all(&mut self, others: &Self) {
        others.filled_xs().for_each(|x| self.columns[x] &= !others.columns[x]);
    }

    /// The dots of the set that pass `test`.
    pub(super) fn filter(&self, test: impl Fn(Dot) -> bool) -> Self {
        let mut passed = Self::empty(self.size);
        self.for_each(|dot| {
            if test(dot) {
                passed.insert(dot);
            }
        });
        passed
    }

    /// Every other dot of every other column.
    pub(super) fn thinned(self) -> Self {
        self.map(|x, column| if x % 2 == 0 { column & 0x5555_5555_5555_5555 } else { 0 })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.first().is_none()
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.xs().any(|x| self.columns[x] & other.columns[x] != 0)
    }

    pub(super) fn count(&self) -> usize {
        // Most sets are narrow, and few of these processors count bits in one instruction.
        let filled = &self.columns[self.filled_xs()];
        filled.iter().map(|column| column.count_ones() as usize).sum()
    }

    /// How many of these dots are among `others`.
    pub(super) fn count_among(&self, others: &Self) -> usize {
        self.filled_xs().map(|x| (self.columns[x] & others.columns[x]).count_ones() as usize).sum()
    }

    /// The top dot of the leftmost column.
    pub(super) fn first(&self) -> Option<Dot> {
        let x = self.xs().find(|&x| self.columns[x] != 0)?;
        Some((x, self.columns[x].trailing_zeros() as usize))
    }

    /// Visits the dots column by column.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(Dot)) {
        for x in self.xs() {
            for top in [0, 32] {
                let mut rest = (self.columns[x] >> top) as u32;
                while rest != 0 {
                    visit((x, top + rest.trailing_zeros() as usize));
                    rest &= rest - 1;
                }
            }
        }
    }

    /// The smallest rectangle that holds the set.
    pub(super) fn bounds(&self) -> Rect {
        let (xs, rows) = (self.filled_xs(), self.xs().fold(0, |rows, x| rows | self.columns[x]));
        let top = rows.trailing_zeros() % u64::BITS;
        let height = u64::BITS - rows.leading_zeros() - top;
        Rect { x: xs.start, y: top as usize, size: Size::new(xs.len(), height as usize) }
    }

    pub(super) fn moved_left(&self) -> Self {
        self.map(|x, _| self.columns.get(x + 1).copied().unwrap_or(0))
    }

    pub(super) fn moved_right(&self) -> Self {
        self.map(|x, _| self.columns.get(x.wrapping_sub(1)).copied().unwrap_or(0))
    }

    pub(super) fn moved_up(self) -> Self {
        self.map(|_, column| column >> 1)
    }

    pub(super) fn moved_down(self) -> Self {
        let rows = top_rows(self.size.height);
        self.map(|_, column| column << 1 & rows)
    }

    /// The dilation: every dot within `reach` of the set, diagonals included.
    pub(super) fn grown(self, reach: usize) -> Self {
        self.with_neighbours(reach, |a, b, c| a | b | c)
    }

    /// The erosion: the dots that have only dots of the set within `reach`.
    pub(super) fn shrunk(self, reach: usize) -> Self {
        self.with_neighbours(reach, |a, b, c| a & b & c)
    }

    #[inline(always)]
    fn with_neighbours(mut self, reach: usize, join: impl Fn(u64, u64, u64) -> u64) -> Self {
        let (rows, filled) = (top_rows(self.size.height), self.filled_xs());
        let tall = |column: u64| join(column << 1, column, column >> 1) & rows;
        let columns =
            &mut self.columns[filled.start.saturating_sub(reach)..self.size.width.min(filled.end + reach)];
        for _ in 0..reach {
            let (mut left, mut here) = (0, columns.first().map_or(0, |&column| tall(column)));
            for x in 0..columns.len() {
                let right = columns.get(x + 1).map_or(0, |&column| tall(column));
                columns[x] = join(left, here, right);
                (left, here) = (here, right);
            }
        }
        self
    }

    #[inline(always)]
    fn map(mut self, column_at: impl Fn(usize, u64) -> u64) -> Self {
        self.xs().for_each(|x| self.columns[x] = column_at(x, self.columns[x]));
        self
    }

    #[inline(always)]
    fn xs(&self) -> Range<usize> {
        0..self.size.width.min(MAX_WIDTH)
    }

    /// From the first column with a dot to the last.
    fn filled_xs(&self) -> Range<usize> {
        let is_filled = |x: &usize| self.columns[*x] != 0;
        let Some(first) = self.xs().find(is_filled) else { return 0..0 };
        first..self.xs().rfind(is_filled).unwrap_or(first) + 1
    }
}

/// A column made of its `byte` in each page of eight rows.
#[inline(always)]
fn join_pages(byte: impl Fn(usize) -> u8) -> u64 {
    (0..8).fold(0, |column, page| column | u64::from(byte(page)) << (8 * page))
}

/// A column whose first `count` bits are set.
fn top_rows(count: usize) -> u64 {
    u64::MAX.checked_shr((MAX_HEIGHT - count) as u32).unwrap_or(0)
}

impl BitAnd for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        self.map(|x, column| column & other.columns[x])
    }
}

impl BitOr for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        self.map(|x, column| column | other.columns[x])
    }
}

impl BitXor for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        self.map(|x, column| column ^ other.columns[x])
    }
}

impl Sub for Mask {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.map(|x, column| column & !other.columns[x])
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        let rows = top_rows(self.size.height);
        self.map(|_, column| column ^ rows)
    }
}
