//! Sets of dots, worked on a column at a time.

use std::ops::{BitAnd, BitOr, Sub};

use super::plane::{Dot, HEIGHT, WIDTH, each};
use super::{Bitmap, Rect, Size};

/// Laid out like a [`Bitmap`]: a word for each column, with bit 0 on top.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mask([u64; WIDTH]);

/// A mark on the joints between neighbours, kept at the left or upper dot of each pair.
#[derive(Clone, Copy)]
pub(super) struct Joints {
    pub right: Mask,
    pub down: Mask,
}

impl Mask {
    pub const EMPTY: Self = Self([0; WIDTH]);

    pub fn whole(size: Size) -> Self {
        let rows = u64::MAX.checked_shr((HEIGHT - size.height) as u32).unwrap_or(0);
        Self(each(|x| if x < size.width { rows } else { 0 }))
    }

    /// The dots within `size` that `row_at` picks, given each y.
    #[inline(always)]
    pub fn from_rows(size: Size, mut row_at: impl FnMut(usize) -> [bool; WIDTH]) -> Self {
        let mut columns = [[0; 8]; WIDTH];
        for page in 0..size.height.div_ceil(8) {
            let mut bytes = [0; WIDTH];
            for y in page * 8..size.height.min(page * 8 + 8) {
                let (row, bit) = (row_at(y), 1 << (y % 8));
                bytes = each(|x| bytes[x] | if row[x] { bit } else { 0 });
            }
            columns.iter_mut().zip(bytes).for_each(|(column, byte)| column[page] = byte);
        }
        Self(each(|x| if x < size.width { u64::from_le_bytes(columns[x]) } else { 0 }))
    }

    /// These dots as the light ones of a panel, moved to `place`.
    pub fn to_bitmap(self, panel: Size, place: Rect) -> Bitmap {
        let column = |x: usize| x.checked_sub(place.x).map_or(0, |x| self.0[x] << place.y);
        Bitmap::from_columns(panel, column)
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(|column| column.count_ones() as usize).sum()
    }

    pub fn first(&self) -> Option<Dot> {
        let x = self.0.iter().position(|&column| column != 0)?;
        Some((x, self.0[x].trailing_zeros() as usize))
    }

    pub fn for_each(&self, mut visit: impl FnMut(Dot)) {
        for (x, mut rest) in self.0.into_iter().enumerate() {
            while rest != 0 {
                visit((x, rest.trailing_zeros() as usize));
                rest &= rest - 1;
            }
        }
    }

    /// The dots whose right neighbour is in the set.
    pub fn moved_left(&self) -> Self {
        let mut columns = [0; WIDTH];
        columns[..WIDTH - 1].copy_from_slice(&self.0[1..]);
        Self(columns)
    }

    pub fn moved_right(&self) -> Self {
        let mut columns = [0; WIDTH];
        columns[1..].copy_from_slice(&self.0[..WIDTH - 1]);
        Self(columns)
    }

    pub fn moved_up(&self) -> Self {
        Self(each(|x| self.0[x] >> 1))
    }

    pub fn moved_down(&self) -> Self {
        Self(each(|x| self.0[x] << 1))
    }

    /// With the eight neighbours of each dot.
    pub fn grown(self) -> Self {
        let wide = self | self.moved_left() | self.moved_right();
        wide | wide.moved_up() | wide.moved_down()
    }

    /// Only the dots whose eight neighbours are in the set.
    pub fn shrunk(self) -> Self {
        let narrow = self & self.moved_left() & self.moved_right();
        narrow & narrow.moved_up() & narrow.moved_down()
    }
}

impl Joints {
    /// The joints with both of their dots in `set`.
    pub fn within(set: Mask) -> Self {
        Self { right: set & set.moved_left(), down: set & set.moved_up() }
    }

    /// The joints with just one of their dots in `set`.
    pub fn around(set: Mask) -> Self {
        let differs = |other: Mask| Mask(each(|x| set.0[x] ^ other.0[x]));
        Self { right: differs(set.moved_left()), down: differs(set.moved_up()) }
    }

    pub fn count_among(&self, others: &Self) -> usize {
        (self.right & others.right).count() + (self.down & others.down).count()
    }

    /// All that can be reached from `seed` across these joints.
    pub fn flood(&self, (x, y): Dot) -> Mask {
        let mut reached = Mask::EMPTY;
        reached.0[x] = 1 << y;
        let mut waiting = 1u128 << x;
        while waiting != 0 {
            let x = waiting.trailing_zeros() as usize;
            waiting &= waiting - 1;
            let column = flood_column(reached.0[x], self.down.0[x]);
            reached.0[x] = column;
            for (next, joint) in [(x.wrapping_sub(1), x.wrapping_sub(1)), (x + 1, x)] {
                if next < WIDTH && column & self.right.0[joint] & !reached.0[next] != 0 {
                    reached.0[next] |= column & self.right.0[joint];
                    waiting |= 1 << next;
                }
            }
        }
        reached
    }
}

/// Spreads `reached` up and down a column, twice as far with each step.
fn flood_column(mut reached: u64, mut joined: u64) -> u64 {
    for span in [1, 2, 4, 8, 16, 32] {
        reached |= (reached & joined) << span | (reached >> span) & joined;
        joined &= joined >> span;
    }
    reached
}

impl BitAnd for Mask {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(each(|x| self.0[x] & other.0[x]))
    }
}

impl BitOr for Mask {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(each(|x| self.0[x] | other.0[x]))
    }
}

impl Sub for Mask {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(each(|x| self.0[x] & !other.0[x]))
    }
}
