//! One value for each dot of the largest panel.

use std::ops::{Index, IndexMut};

use super::Bitmap;

pub(super) const WIDTH: usize = Bitmap::MAX.width;
pub(super) const HEIGHT: usize = Bitmap::MAX.height;
/// How far past the edge a filter may reach.
const BORDER: usize = 8;

/// A dot's x and y.
pub(super) type Dot = (usize, usize);
/// A way right and down.
pub(super) type Step = (isize, isize);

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
    pub fn beside(&self, y: usize, (dx, dy): Step) -> &[T; WIDTH] {
        let row = &self.0[(BORDER + y).wrapping_add_signed(dy)];
        row[BORDER.wrapping_add_signed(dx)..].first_chunk().expect("within the border")
    }

    /// The square of three by three with a dot at its centre.
    #[inline(always)]
    pub fn around(&self, (x, y): Dot) -> [&[T; 3]; 3] {
        let three = |y: usize| self.0[y][BORDER + x - 1..].first_chunk().expect("within the border");
        [three(BORDER + y - 1), three(BORDER + y), three(BORDER + y + 1)]
    }

    /// The rows of a square whose top left is a step from a dot.
    #[inline(always)]
    pub fn square_mut<const SIDE: usize>(
        &mut self,
        (x, y): Dot,
        (dx, dy): Step,
    ) -> impl Iterator<Item = &mut [T; SIDE]> {
        let (left, top) = ((BORDER + x).wrapping_add_signed(dx), (BORDER + y).wrapping_add_signed(dy));
        self.0[top..][..SIDE]
            .iter_mut()
            .map(move |row| row[left..].first_chunk_mut().expect("within the border"))
    }

    pub fn clear(&mut self) {
        self.0.as_flattened_mut().fill(T::default());
    }
}

/// A coordinate that has wrapped below zero lies in the border.
impl<T> Index<Dot> for Plane<T> {
    type Output = T;

    fn index(&self, (x, y): Dot) -> &T {
        &self.0[BORDER.wrapping_add(y)][BORDER.wrapping_add(x)]
    }
}

impl<T> IndexMut<Dot> for Plane<T> {
    fn index_mut(&mut self, (x, y): Dot) -> &mut T {
        &mut self.0[BORDER + y][BORDER + x]
    }
}

/// A row made dot by dot.
#[inline(always)]
pub(super) fn each<T>(value_at: impl FnMut(usize) -> T) -> [T; WIDTH] {
    std::array::from_fn(value_at)
}

/// An `if` in arithmetic, which the compiler neither turns into a branch nor fails to vectorise.
#[inline(always)]
pub(super) fn choose(condition: bool, if_so: u8, otherwise: u8) -> u8 {
    otherwise ^ (if_so ^ otherwise) & u8::from(condition).wrapping_neg()
}

/// Where `row` is true, found eight dots at a time.
pub(super) fn picked(row: &[bool; WIDTH]) -> impl Iterator<Item = usize> + use<> {
    // The product gathers the low bit of each byte in its top byte.
    let gather =
        |eight: &[bool; 8]| u64::from_le_bytes(eight.map(u8::from)).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    let eights = row.as_chunks().0;
    let bytes: [u8; WIDTH / 8] = std::array::from_fn(|byte| gather(&eights[byte]) as u8);
    (0..).step_by(8).zip(bytes).flat_map(|(left, mut rest)| {
        std::iter::from_fn(move || {
            let x = (rest != 0).then(|| left + rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(x)
        })
    })
}
