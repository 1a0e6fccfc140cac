//! One value for each dot of the largest panel.

use std::ops::{Index, IndexMut};

use super::Bitmap;

pub(super) const WIDTH: usize = Bitmap::MAX.width;
pub(super) const HEIGHT: usize = Bitmap::MAX.height;
/// How far past the edge a filter may reach.
const BORDER: usize = 8;

/// A dot's x and y.
pub(super) type Dot = (usize, usize);

/// Rows have a fixed length and a border of zeros, so that a loop over one needs no case for the
/// edges and compiles to vector instructions.
#[derive(Clone)]
pub(super) struct Plane<T>(Box<[[T; WIDTH + 2 * BORDER]; HEIGHT + 2 * BORDER]>);

impl<T: Copy + Default> Plane<T> {
    pub fn new() -> Self {
        Self(Box::new([[T::default(); WIDTH + 2 * BORDER]; HEIGHT + 2 * BORDER]))
    }

    pub fn row(&self, y: usize) -> &[T; WIDTH] {
        self.beside(y, (0, 0))
    }

    pub fn row_mut(&mut self, y: usize) -> &mut [T; WIDTH] {
        self.0[BORDER + y][BORDER..].first_chunk_mut().expect("within the border")
    }

    /// For each dot of row `y`, the value `dx` to its right and `dy` below.
    #[inline(always)]
    pub fn beside(&self, y: usize, (dx, dy): (isize, isize)) -> &[T; WIDTH] {
        let row = &self.0[(BORDER + y).wrapping_add_signed(dy)];
        row[BORDER.wrapping_add_signed(dx)..].first_chunk().expect("within the border")
    }

    pub fn near(&self, (x, y): Dot, (dx, dy): (isize, isize)) -> T {
        self.0[(BORDER + y).wrapping_add_signed(dy)][(BORDER + x).wrapping_add_signed(dx)]
    }

    /// The rows from `reach` above a dot to `reach` below it: `N` values each, from `reach` left of it.
    pub fn patch_mut<const N: usize>(
        &mut self,
        (x, y): Dot,
        reach: usize,
    ) -> impl Iterator<Item = &mut [T; N]> {
        let rows = self.0[BORDER + y - reach..][..2 * reach + 1].iter_mut();
        rows.map(move |row| row[BORDER + x - reach..].first_chunk_mut().expect("within the border"))
    }
}

impl<T> Index<Dot> for Plane<T> {
    type Output = T;

    fn index(&self, (x, y): Dot) -> &T {
        &self.0[BORDER + y][BORDER + x]
    }
}

impl<T> IndexMut<Dot> for Plane<T> {
    fn index_mut(&mut self, (x, y): Dot) -> &mut T {
        &mut self.0[BORDER + y][BORDER + x]
    }
}

/// A row made dot by dot.
#[inline(always)]
pub(super) fn each<T: Copy + Default>(mut value_at: impl FnMut(usize) -> T) -> [T; WIDTH] {
    let mut row = [T::default(); WIDTH];
    row.iter_mut().enumerate().for_each(|(x, value)| *value = value_at(x));
    row
}

/// Where `row` is true, found eight dots at a time.
pub(super) fn picked(row: &[bool; WIDTH]) -> impl Iterator<Item = usize> + use<> {
    let mut rest = 0u128;
    for (byte, eight) in row.as_chunks::<8>().0.iter().enumerate() {
        // The product gathers the low bit of each byte in its top byte.
        let bits = u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        rest |= u128::from(bits) << (8 * byte);
    }
    std::iter::from_fn(move || {
        let x = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
        rest &= rest - 1;
        Some(x)
    })
}
