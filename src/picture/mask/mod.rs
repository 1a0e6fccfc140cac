//! Sets of dots, worked on a column at a time.

mod column;
mod pairs;
mod runs;
#[cfg(test)]
mod tests;

use std::ops::{BitAnd, BitOr, BitXor, Not, Range, Sub};

use super::plane::{Dot, MAX_HEIGHT, MAX_WIDTH, Row, columns};
use super::{Bitmap, Rect, Size};
use column::{Column, with_column};
pub(super) use pairs::{Classes, Pairs};

const WORD_ROWS: usize = u64::BITS as usize;

/// Room for 256 columns of up to 64 rows, or for 128 taller ones.
type Words = Row<u64>;

/// A set of a picture's dots: a word for each column, with bit 0 on top, or two words if it is taller than 64 rows.
/// No bit outside of the picture is ever set.
#[derive(Clone, Copy)]
pub(super) struct Mask {
    size: Size,
    words: Words,
}

impl Mask {
    /// Whether there is room for a picture of `size`.
    pub(super) fn can_hold(size: Size) -> bool {
        size.height <= MAX_HEIGHT && size.width * size.height.div_ceil(WORD_ROWS) <= MAX_WIDTH
    }

    pub(super) fn empty(size: Size) -> Self {
        Self { size, words: [0; MAX_WIDTH] }
    }

    pub(super) fn rectangle(size: Size, Rect { x, y, size: Size { width, height } }: Rect) -> Self {
        let mut mask = Self::empty(size);
        with_column!(size, C => {
            let rows = C::top_rows(height) << y;
            (x..x + width).for_each(|x| mask.set_column(x, rows));
        });
        mask
    }

    pub(super) fn size(&self) -> Size {
        self.size
    }

    /// The dots that pass a test. `test_for_row` takes a y and gives the test for each x, and both may lie just
    /// outside of the picture.
    #[inline(always)]
    pub(super) fn from_rows<T: Fn(usize) -> bool>(size: Size, test_for_row: impl Fn(usize) -> T) -> Self {
        let mut mask = Self::empty(size);
        for (band, top) in (0..size.height).step_by(WORD_ROWS).enumerate() {
            let (mut pages, height) = ([[0; MAX_WIDTH]; WORD_ROWS / 8], (size.height - top).min(WORD_ROWS));
            for (page, bytes) in pages.iter_mut().enumerate().take(height.div_ceil(8)) {
                // With the rows' bounds checked beforehand, the loop that makes a byte of each column can be vectorised.
                let tests: [T; 8] = std::array::from_fn(|y| test_for_row(top + 8 * page + y));
                for x in columns(size) {
                    bytes[x] = (0..8).fold(0, |byte, y| byte | u8::from(tests[y](x)) << y);
                }
            }
            let rows = u64::top_rows(height);
            mask.xs().for_each(|x| *mask.word_mut(x, band) = join_pages(|page| pages[page][x]) & rows);
        }
        mask
    }

    /// These dots as the light ones of a panel, moved to `place`.
    pub(super) fn to_bitmap(self, panel: Size, place: Rect) -> Bitmap {
        let mut bitmap = Bitmap::dark(panel);
        with_column!(panel, Panel => with_column!(self.size, C => {
            for band in 0..panel.height.div_ceil(WORD_ROWS) {
                for (x, word) in self.xs().zip(&mut bitmap.band_mut(band)[place.x..]) {
                    *word = ((self.column::<C>(x) as Panel) << place.y >> (WORD_ROWS * band)) as _;
                }
            }
        }));
        bitmap
    }

    #[inline(always)]
    pub(super) fn contains(&self, (x, y): Dot) -> bool {
        // ARMv6 takes several instructions to shift 64 bits.
        let word = self.words[self.index(x, y / WORD_ROWS)];
        let half = if y & 32 == 0 { word as u32 } else { (word >> 32) as u32 };
        half >> (y % 32) & 1 == 1
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, (x, y): Dot) {
        *self.word_mut(x, y / WORD_ROWS) |= 1 << (y % WORD_ROWS);
    }

    pub(super) fn insert_all(&mut self, others: &Self) {
        others.filled_words().for_each(|at| self.words[at] |= others.words[at]);
    }

    pub(super) fn remove_all(&mut self, others: &Self) {
        others.filled_words().for_each(|at| self.words[at] &= !others.words[at]);
    }

    /// The dots of the set that pass `test`.
    pub(super) fn filter(&self, test: impl Fn(Dot) -> bool) -> Self {
        let [passed] = self.partition(|dot| usize::from(!test(dot)));
        passed
    }

    /// Divides the dots among `N` sets. A dot whose `class` is `N` or more goes to none.
    #[inline(always)]
    pub(super) fn partition<const N: usize>(&self, mut class: impl FnMut(Dot) -> usize) -> [Self; N] {
        let mut sets = [Self::empty(self.size); N];
        for at in self.filled_words() {
            let (x, top) = self.first_dot_of(at);
            for shift in [0, 32] {
                let (mut rest, mut halves) = ((self.words[at] >> shift) as u32, [0u32; N]);
                if rest == 0 {
                    continue;
                }
                while rest != 0 {
                    if let Some(half) =
                        halves.get_mut(class((x, top + shift + rest.trailing_zeros() as usize)))
                    {
                        *half |= rest & rest.wrapping_neg();
                    }
                    rest &= rest - 1;
                }
                sets.iter_mut().zip(halves).for_each(|(set, half)| set.words[at] |= u64::from(half) << shift);
            }
        }
        sets
    }

    /// Every other dot of every other column.
    pub(super) fn thinned(self) -> Self {
        let odd_column = 1 << self.word_shift();
        self.map_words(|at, word| if at & odd_column == 0 { word & 0x5555_5555_5555_5555 } else { 0 })
    }

    /// Every third dot, in diagonals, so that a row and a column both come out dotted.
    pub(super) fn hatched(self) -> Self {
        with_column!(self.size, C => self.map(|x, column: C| column & (C::MAX / 7) << (x % 3)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.first().is_none()
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        self.all_words().any(|at| self.words[at] & other.words[at] != 0)
    }

    pub(super) fn count(&self) -> usize {
        // Most sets are narrow, and few of these processors count bits in one instruction.
        self.words[self.filled_words()].iter().map(|word| word.count_ones() as usize).sum()
    }

    /// How many of these dots are among `others`.
    pub(super) fn count_among(&self, others: &Self) -> usize {
        self.filled_words().map(|at| (self.words[at] & others.words[at]).count_ones() as usize).sum()
    }

    pub(super) fn count_within(&self, Rect { x, y, size }: Rect) -> usize {
        with_column!(self.size, C => {
            let rows = C::top_rows(size.height) << y;
            (x..x + size.width).map(|x| (self.column::<C>(x) & rows).count_ones() as usize).sum()
        })
    }

    /// The top dot of the leftmost column.
    pub(super) fn first(&self) -> Option<Dot> {
        let at = self.all_words().find(|&at| self.words[at] != 0)?;
        let (x, top) = self.first_dot_of(at);
        Some((x, top + self.words[at].trailing_zeros() as usize))
    }

    /// Visits the dots column by column.
    #[inline(always)]
    pub(super) fn for_each(&self, mut visit: impl FnMut(Dot)) {
        for at in self.all_words() {
            let (x, top) = self.first_dot_of(at);
            for shift in [0, 32] {
                let mut rest = (self.words[at] >> shift) as u32;
                while rest != 0 {
                    visit((x, top + shift + rest.trailing_zeros() as usize));
                    rest &= rest - 1;
                }
            }
        }
    }

    /// The smallest rectangle that holds the set.
    pub(super) fn bounds(&self) -> Rect {
        let xs = self.filled_xs();
        let (top, bottom) = with_column!(self.size, C => {
            let rows = xs.clone().fold(0, |rows, x| rows | self.column::<C>(x));
            (rows.trailing_zeros() % C::BITS, C::BITS - rows.leading_zeros())
        });
        Rect { x: xs.start, y: top as usize, size: Size::new(xs.len(), (bottom - top) as usize) }
    }

    pub(super) fn moved_left(&self) -> Self {
        let (mut moved, step, end) = (Self::empty(self.size), 1 << self.word_shift(), self.all_words().end);
        moved.words[..end - step].copy_from_slice(&self.words[step..end]);
        moved
    }

    pub(super) fn moved_right(&self) -> Self {
        let (mut moved, step, end) = (Self::empty(self.size), 1 << self.word_shift(), self.all_words().end);
        moved.words[step..end].copy_from_slice(&self.words[..end - step]);
        moved
    }

    pub(super) fn moved_up(self) -> Self {
        with_column!(self.size, C => self.map(|_, column: C| column >> 1))
    }

    pub(super) fn moved_down(self) -> Self {
        with_column!(self.size, C => {
            let rows = C::top_rows(self.size.height);
            self.map(|_, column: C| column << 1 & rows)
        })
    }

    /// The dilation: every dot within `reach` of the set, diagonals included.
    pub(super) fn grown(self, reach: usize) -> Self {
        self.with_neighbours::<true>(reach)
    }

    /// The erosion: the dots that have only dots of the set within `reach`.
    pub(super) fn shrunk(self, reach: usize) -> Self {
        self.with_neighbours::<false>(reach)
    }

    #[inline(always)]
    fn with_neighbours<const GROWS: bool>(mut self, reach: usize) -> Self {
        let filled = self.filled_xs();
        let xs = filled.start.saturating_sub(reach)..self.xs().end.min(filled.end + reach);
        with_column!(self.size, C => {
            let rows = C::top_rows(self.size.height);
            let join = |a: C, b: C, c: C| if GROWS { a | b | c } else { a & b & c };
            let tall = |column: C| join(column << 1, column, column >> 1) & rows;
            for _ in 0..reach {
                let (mut left, mut here) = (0, tall(self.column(xs.start)));
                for x in xs.clone() {
                    let right = if x + 1 < xs.end { tall(self.column(x + 1)) } else { 0 };
                    self.set_column(x, join(left, here, right));
                    (left, here) = (here, right);
                }
            }
        });
        self
    }

    #[inline(always)]
    fn column<C: Column>(&self, x: usize) -> C {
        C::load(&self.words, x)
    }

    #[inline(always)]
    fn set_column<C: Column>(&mut self, x: usize, column: C) {
        column.store(&mut self.words, x);
    }

    #[inline(always)]
    fn map<C: Column>(mut self, column_at: impl Fn(usize, C) -> C) -> Self {
        self.xs().for_each(|x| self.set_column(x, column_at(x, self.column(x))));
        self
    }

    #[inline(always)]
    fn map_words(mut self, word_at: impl Fn(usize, u64) -> u64) -> Self {
        self.all_words().for_each(|at| self.words[at] = word_at(at, self.words[at]));
        self
    }

    /// 1 if a column takes two words, and otherwise 0.
    #[inline(always)]
    fn word_shift(&self) -> usize {
        usize::from(self.size.height > WORD_ROWS)
    }

    /// The place of the word that holds a `band` of 64 rows of a column.
    #[inline(always)]
    fn index(&self, x: usize, band: usize) -> usize {
        ((x << self.word_shift()) + band) % MAX_WIDTH
    }

    #[inline(always)]
    fn word_mut(&mut self, x: usize, band: usize) -> &mut u64 {
        &mut self.words[self.index(x, band)]
    }

    #[inline(always)]
    fn first_dot_of(&self, index: usize) -> Dot {
        (index >> self.word_shift(), (index & self.word_shift()) * WORD_ROWS)
    }

    #[inline(always)]
    fn xs(&self) -> Range<usize> {
        0..self.size.width.min(MAX_WIDTH)
    }

    #[inline(always)]
    fn all_words(&self) -> Range<usize> {
        0..(self.size.width << self.word_shift()).min(MAX_WIDTH)
    }

    /// From the first word with a dot to the last.
    fn filled_words(&self) -> Range<usize> {
        let is_filled = |at: &usize| self.words[*at] != 0;
        let Some(first) = self.all_words().find(is_filled) else { return 0..0 };
        first..self.all_words().rfind(is_filled).unwrap_or(first) + 1
    }

    /// From the first column with a dot to the last.
    fn filled_xs(&self) -> Range<usize> {
        let (words, shift) = (self.filled_words(), self.word_shift());
        words.start >> shift..(words.end + shift) >> shift
    }
}

/// A word made of its `byte` in each page of eight rows.
#[inline(always)]
fn join_pages(byte: impl Fn(usize) -> u8) -> u64 {
    (0..8).fold(0, |word, page| word | u64::from(byte(page)) << (8 * page))
}

impl BitAnd for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitand(self, other: Self) -> Self {
        self.map_words(|at, word| word & other.words[at])
    }
}

impl BitOr for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        self.map_words(|at, word| word | other.words[at])
    }
}

impl BitXor for Mask {
    type Output = Self;

    #[inline(always)]
    fn bitxor(self, other: Self) -> Self {
        self.map_words(|at, word| word ^ other.words[at])
    }
}

impl Sub for Mask {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.map_words(|at, word| word & !other.words[at])
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        with_column!(self.size, C => {
            let rows = C::top_rows(self.size.height);
            self.map(|_, column: C| column ^ rows)
        })
    }
}
