//! Sets of dots, worked on a column at a time.

use std::ops::{BitAnd, BitOr, Sub};

use super::plane::{Dot, HEIGHT, Plane, WIDTH, choose, each};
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
    pub const ALL: Self = Self([u64::MAX; WIDTH]);

    pub fn whole(size: Size) -> Self {
        let rows = u64::MAX.checked_shr((HEIGHT - size.height) as u32).unwrap_or(0);
        Self(each(|x| if x < size.width { rows } else { 0 }))
    }

    /// The dots within `size` whose value is at least `least`.
    pub fn at_least(least: u8, values: &Plane<u8>, size: Size) -> Self {
        let mut pages = [[0; WIDTH]; HEIGHT / 8];
        for (top, page) in (0..size.height).step_by(8).zip(&mut pages) {
            let rows: [_; 8] = std::array::from_fn(|y| values.row(top + y));
            for (x, byte) in page.iter_mut().enumerate() {
                *byte = (0..8).fold(0, |byte, y| byte | choose(rows[y][x] >= least, 1 << y, 0));
            }
        }
        let mut columns = [[0; 8]; WIDTH];
        for (x, column) in columns.iter_mut().enumerate() {
            (0..8).for_each(|page| column[page] = pages[page][x]);
        }
        Self(each(|x| u64::from_le_bytes(columns[x]))) & Self::whole(size)
    }

    /// The dots within `size` that have `value`.
    pub fn equal_to(value: u8, values: &Plane<u8>, size: Size) -> Self {
        let above = value.checked_add(1).map_or(Self::EMPTY, |next| Self::at_least(next, values, size));
        Self::at_least(value, values, size) - above
    }

    /// These dots as the light ones of a panel, moved to `place`.
    pub fn to_bitmap(self, panel: Size, place: Rect) -> Bitmap {
        let column = |x: usize| x.checked_sub(place.x).map_or(0, |x| self.0[x] << place.y);
        Bitmap::from_columns(panel, column)
    }

    pub fn count(&self) -> usize {
        // Most sets are narrow, and few of these processors count bits in one step.
        let eights = self
            .0
            .as_chunks::<8>()
            .0
            .iter()
            .filter(|eight| eight.iter().fold(0, |any, column| any | column) != 0);
        eights.map(|eight| eight.iter().map(|column| column.count_ones() as usize).sum::<usize>()).sum()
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

    /// The rectangle of the rows and columns that are well filled, if the set nearly fills that.
    pub fn frame(&self) -> Option<Self> {
        let tallest = self.0.iter().map(|column| column.count_ones()).max()?;
        let is_filled = |column: &u64| 2 * column.count_ones() > tallest;
        let columns = self.0.iter().position(is_filled)?..self.0.iter().rposition(is_filled)? + 1;
        let is_filled = |y: &usize| {
            4 * self.0[columns.clone()].iter().filter(|&column| column >> y & 1 == 1).count()
                > 3 * columns.len()
        };
        let (top, bottom) = ((0..HEIGHT).find(is_filled)?, (0..HEIGHT).rfind(is_filled)?);
        let mut frame = Self::EMPTY;
        frame.0[columns].fill(u64::MAX << top & u64::MAX >> (HEIGHT - 1 - bottom));
        (16 * (*self & frame).count() >= 15 * frame.count()).then_some(frame)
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
        self.with_neighbours(|a, b, c| a | b | c)
    }

    /// Only the dots whose eight neighbours are in the set.
    pub fn shrunk(self) -> Self {
        self.with_neighbours(|a, b, c| a & b & c)
    }

    #[inline(always)]
    fn with_neighbours(&self, join: impl Fn(u64, u64, u64) -> u64) -> Self {
        let mut tall = [0; WIDTH + 2];
        (0..WIDTH).for_each(|x| tall[x + 1] = join(self.0[x] << 1, self.0[x], self.0[x] >> 1));
        Self(each(|x| join(tall[x], tall[x + 1], tall[x + 2])))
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

    /// Those in the middle of a line of three.
    pub fn straight(&self) -> Self {
        let Self { right, down } = *self;
        Self {
            right: right & right.moved_up() & right.moved_down(),
            down: down & down.moved_left() & down.moved_right(),
        }
    }

    pub fn for_each(&self, mut visit: impl FnMut(Dot, Dot)) {
        self.right.for_each(|(x, y)| visit((x, y), (x + 1, y)));
        self.down.for_each(|(x, y)| visit((x, y), (x, y + 1)));
    }

    /// The centres of the squares of three by three that these joints hold together.
    pub fn squares(&self) -> Mask {
        let across = self.right & self.right.moved_right();
        across & across.moved_up() & across.moved_down() & self.down & self.down.moved_down()
    }

    pub fn count(&self) -> usize {
        self.right.count() + self.down.count()
    }

    pub fn count_among(&self, others: &Self) -> usize {
        let shared = |x: usize| {
            (self.right.0[x] & others.right.0[x]).count_ones()
                + (self.down.0[x] & others.down.0[x]).count_ones()
        };
        (0..WIDTH).map(|x| shared(x) as usize).sum()
    }

    /// All that can be reached from `seed` across these joints.
    pub fn flood(&self, (x, y): Dot) -> Mask {
        let mut reached = Mask::EMPTY;
        reached.0[x] = 1 << y;
        let mut waiting = [0u32; WIDTH / 32];
        waiting[x / 32] = 1 << (x % 32);
        while let Some(word) = waiting.iter().position(|&word| word != 0) {
            let x = 32 * word + waiting[word].trailing_zeros() as usize;
            waiting[word] &= waiting[word] - 1;
            let column = flood_column(reached.0[x], self.down.0[x]);
            reached.0[x] = column;
            for (next, joint) in [(x.wrapping_sub(1), x.wrapping_sub(1)), (x + 1, x)] {
                if next < WIDTH && column & self.right.0[joint] & !reached.0[next] != 0 {
                    reached.0[next] |= column & self.right.0[joint];
                    waiting[next / 32] |= 1 << (next % 32);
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

impl BitAnd for Joints {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self { right: self.right & other.right, down: self.down & other.down }
    }
}

impl Sub for Joints {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { right: self.right - other.right, down: self.down - other.down }
    }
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
