//! Two unsharp masks and the stretch, in one pass.
//!
//! An unsharp mask adds to each dot a share of its difference from the mean around it. A narrow one, of
//! the four nearest dots, brings out edges, and a wide one features such as eyes.

use super::stretch::LevelRange;
use crate::picture::grey::Grey;
use crate::picture::plane::{
    Int, LOOPS_VECTORISE, MAX_WIDTH, Plane, Row, for_each_column, scaled, vectorised,
};
use crate::picture::{Rect, Size};

/// The wide mean is taken over a square, the largest whose sum fits 16 bits.
const WIDE_SIDE: usize = 11;
const WIDE_AREA: Int = (WIDE_SIDE * WIDE_SIDE) as Int;
const REACH: usize = WIDE_SIDE / 2;
/// The share of each difference that is added at `DETAIL=100`, in percent.
const NARROW_AMOUNT: u32 = 90;
const WIDE_AMOUNT: u32 = 50;

pub(super) struct Sharpener {
    percent: u32,
    /// The photo alone, with its edges repeated so that the page around it leaves no halo in it.
    photo: Plane<u8>,
    /// Each dot of that, added up with those within `REACH` to its left and right.
    row_sums: Plane<Int>,
}

/// The fixed-point factors of a dot's level and of its differences from the two means. The products are in
/// quarters of a level.
struct Gains {
    /// Takes the low end of the range to black, and rounds.
    offset: Int,
    level: Int,
    narrow: Int,
    wide: Int,
}

impl Sharpener {
    pub(super) fn new(size: Size, percent: u8) -> Self {
        Self { percent: percent.into(), photo: Plane::new(size), row_sums: Plane::new(size) }
    }

    /// Writes the part of `picture` within `bounds` to `enhanced`, with `range` stretched.
    pub(super) fn run(&mut self, picture: &Grey, bounds: Rect, range: LevelRange, enhanced: &mut Grey) {
        let Rect { x: left, y: top, size } = bounds;
        for y in 0..size.height {
            self.photo.set_row_repeating_ends(y, &picture.levels.row(top + y)[left..][..size.width]);
            sum_across(size, &self.photo, y, self.row_sums.row_mut(y));
        }
        self.photo.repeat_first_and_last_rows(size);
        let (gains, reach) = (Gains::new(range, self.percent), REACH as isize);
        let nearest = |y: usize, dy: isize| y.saturating_add_signed(dy).min(size.height - 1);
        let (mut square_sums, mut levels) = ([0; MAX_WIDTH], [0; MAX_WIDTH]);
        for dy in -reach - 1..reach {
            let entering = self.row_sums.row(nearest(0, dy));
            for_each_column(size, |x| square_sums[x] += entering[x]);
        }
        for y in 0..size.height {
            let (leaving, entering) =
                (self.row_sums.row(nearest(y, -reach - 1)), self.row_sums.row(nearest(y, reach)));
            for_each_column(size, |x| square_sums[x] += entering[x] - leaving[x]);
            enhance(size, &gains, &self.photo, y, &square_sums, &mut levels);
            enhanced.levels.row_mut(top + y)[left..][..size.width].copy_from_slice(&levels[..size.width]);
        }
    }
}

impl Gains {
    fn new(range: LevelRange, percent: u32) -> Self {
        // In 1024ths, rounded up so that white stays white.
        let stretch = (255 * 1024u32).div_ceil(range.span());
        let amount = |amount: u32| stretch * amount * percent / (100 * 100);
        Self {
            offset: 2 - (u32::from(range.low) * stretch / 256) as Int,
            level: (2 * stretch) as Int,
            narrow: (2 * amount(NARROW_AMOUNT)) as Int,
            wide: (256 * amount(WIDE_AMOUNT) / WIDE_AREA as u32) as Int,
        }
    }
}

vectorised! {
    /// Enhances row `y`.
    fn enhance(
        size: Size,
        gains: &Gains,
        photo: &Plane<u8>,
        y: usize,
        square_sums: &Row<Int>,
        enhanced: &mut Row<u8>,
    ) {
        for_each_column(size, |x| {
            let at = |offset| Int::from(photo.near((x, y), offset));
            let (level, neighbours) = (at((0, 0)), at((0, -1)) + at((-1, 0)) + at((1, 0)) + at((0, 1)));
            let quarters = scaled::<16>(128 * level, gains.level)
                + scaled::<16>(32 * (4 * level - neighbours), gains.narrow)
                + scaled::<16>(WIDE_AREA * level - square_sums[x], gains.wide);
            enhanced[x] = ((quarters + gains.offset) >> 2).clamp(0, 255) as u8;
        });
    }
}

vectorised! {
    /// Adds up each dot of row `y` with those within `REACH` to its left and right.
    fn sum_across(size: Size, photo: &Plane<u8>, y: usize, sums: &mut Row<Int>) {
        let (reach, at) = (REACH as isize, |x, dx| Int::from(photo.near((x, y), (dx, 0))));
        if LOOPS_VECTORISE {
            for_each_column(size, |x| {
                sums[x] = (-reach..reach + 1).fold(0, |sum, dx| sum + at(x, dx));
            });
            return;
        }
        let mut sum: Int = (-reach - 1..reach).map(|dx| at(0, dx)).sum();
        for_each_column(size, |x| {
            sum += at(x, reach) - at(x, -reach - 1);
            sums[x] = sum;
        });
    }
}
