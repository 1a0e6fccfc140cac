//! One value for each dot of a picture.

mod vector;

use std::ops::{Index, IndexMut, Range};

use super::{Bitmap, Size};
pub(super) use vector::{Int, LOOPS_VECTORISE, scaled, vectorised};

pub(super) const MAX_WIDTH: usize = Bitmap::MAX.width;
pub(super) const MAX_HEIGHT: usize = 128;
/// How far past the edge a filter may reach.
const BORDER: usize = 8;
/// The most rows that a loop takes at once.
const ROW_BLOCK: usize = 16;
/// The bytes in a vector register.
const VECTOR_BYTES: usize = 16;

/// A dot's x and y.
pub(super) type Dot = (usize, usize);
/// A distance to the right and down.
pub(super) type Offset = (isize, isize);
/// Room for the widest row. Loops touch only the `columns` of the picture.
pub(super) type Row<T> = [T; MAX_WIDTH];

/// The columns to loop over for a picture of `size`: its own, rounded up to whole vectors.
/// The compiler can see that they lie within a [`Row`], so it drops the bounds checks.
#[inline(always)]
pub(super) fn columns(size: Size) -> Range<usize> {
    0..size.width.div_ceil(VECTOR_BYTES).min(MAX_WIDTH / VECTOR_BYTES) * VECTOR_BYTES
}

/// Visits the [`columns`] in a loop that is vectorised, or else unrolled.
#[inline(always)]
pub(super) fn for_each_column(size: Size, mut visit: impl FnMut(usize)) {
    const UNROLLED: usize = if LOOPS_VECTORISE { 1 } else { 8 };
    for group in 0..columns(size).end / UNROLLED {
        for x in 0..UNROLLED {
            visit(UNROLLED * group + x);
        }
    }
}

/// A grid of values with a border of zeros, so that a filter needs no case for the edges.
///
/// Rows are a constant distance apart whatever the picture's width. One register then reaches all of
/// a dot's neighbours, which matters on ARMv6.
pub(super) struct Plane<T>(Box<[BorderedRow<T>]>);

#[derive(Clone, Copy)]
#[repr(align(16))]
struct BorderedRow<T>([T; MAX_WIDTH + 2 * BORDER]);

impl<T: Copy + Default> Plane<T> {
    /// It has the rows for a picture of `size`, rounded up to whole blocks.
    pub(super) fn new(size: Size) -> Self {
        let rows = size.height.next_multiple_of(ROW_BLOCK) + 2 * BORDER;
        Self(vec![BorderedRow([T::default(); MAX_WIDTH + 2 * BORDER]); rows].into())
    }

    #[inline(always)]
    pub(super) fn row(&self, y: usize) -> &Row<T> {
        self.shifted_row(y, (0, 0))
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, y: usize) -> &mut Row<T> {
        self.0[BORDER + y].0[BORDER..].first_chunk_mut().expect("within the border")
    }

    /// For each dot of row `y`, the value `dx` to its right and `dy` below.
    #[inline(always)]
    pub(super) fn shifted_row(&self, y: usize, (dx, dy): Offset) -> &Row<T> {
        // The check of the bounds is the same for every offset, so a filter makes it once.
        let rows: &[_; 2 * BORDER + 1] = self.0[y..].first_chunk().expect("within the picture");
        let row = &rows[BORDER.wrapping_add_signed(dy)].0;
        row[BORDER.wrapping_add_signed(dx)..].first_chunk().expect("within the border")
    }

    /// The value at an offset from a dot.
    #[inline(always)]
    pub(super) fn near(&self, (x, y): Dot, offset: Offset) -> T {
        self.shifted_row(y, offset)[x % MAX_WIDTH]
    }

    /// The rows of the block whose top left corner is a dot. Its x and y are multiples of `SIDE`.
    #[inline(always)]
    pub(super) fn block<const SIDE: usize>(&self, (x, y): Dot) -> [&[T; SIDE]; SIDE] {
        let rows: &[_; SIDE] = self.0[BORDER + y..].first_chunk().expect("within the picture");
        rows.each_ref().map(|row| row.0[BORDER + x..].first_chunk().expect("within the picture"))
    }

    /// The rows of a square whose top left corner is at an offset from a dot.
    #[inline(always)]
    pub(super) fn square_mut<const SIDE: usize>(
        &mut self,
        (x, y): Dot,
        (dx, dy): Offset,
    ) -> impl Iterator<Item = &mut [T; SIDE]> {
        let (left, top) = ((BORDER + x).wrapping_add_signed(dx), (BORDER + y).wrapping_add_signed(dy));
        let rows = self.0[top..][..SIDE].iter_mut();
        rows.map(move |row| row.0[left..].first_chunk_mut().expect("within the border"))
    }

    /// Sets the start of row `y`, and repeats the first and the last of the `values` beyond its ends.
    pub(super) fn set_row_repeating_ends(&mut self, y: usize, values: &[T]) {
        let row = &mut self.0[BORDER + y].0;
        row[..BORDER].fill(values[0]);
        row[BORDER..][..values.len()].copy_from_slice(values);
        row[BORDER + values.len()..][..BORDER].fill(values[values.len() - 1]);
    }

    /// Repeats the first row of a picture of `size` above it, and the last one below it.
    pub(super) fn repeat_first_and_last_rows(&mut self, size: Size) {
        let (rows, last) = (&mut self.0, BORDER + size.height - 1);
        (rows[BORDER - 1], rows[last + 1]) = (rows[BORDER], rows[last]);
    }

    /// Zeroes a picture of `size` and the border around it.
    pub(super) fn clear(&mut self, size: Size) {
        self.clear_except(size, |_| false);
    }

    /// The same, but for the `columns` of the rows that are about to be overwritten.
    #[inline(always)]
    pub(super) fn clear_except(&mut self, size: Size, is_overwritten: impl Fn(usize) -> bool) {
        let end = columns(size).end + BORDER;
        for (index, BorderedRow(row)) in self.0[..size.height + 2 * BORDER].iter_mut().enumerate() {
            if (BORDER..BORDER + size.height).contains(&index) && is_overwritten(index - BORDER) {
                row[..BORDER].fill(T::default());
                row[end..][..BORDER].fill(T::default());
            } else {
                row[..end + BORDER].fill(T::default());
            }
        }
    }
}

/// A coordinate that has wrapped below zero lies in the border.
impl<T> Index<Dot> for Plane<T> {
    type Output = T;

    fn index(&self, (x, y): Dot) -> &T {
        &self.0[BORDER.wrapping_add(y)].0[BORDER.wrapping_add(x)]
    }
}

impl<T> IndexMut<Dot> for Plane<T> {
    fn index_mut(&mut self, (x, y): Dot) -> &mut T {
        &mut self.0[BORDER + y].0[BORDER + x]
    }
}
