//! The error of a pattern of dots, as a blurring eye sees it.
//!
//! The cost of a pattern is the square of its blurred error. What a change to one dot does to that
//! cost can be read off the *glow*: the error, blurred twice. It is counted in 32nds of a level.

use crate::picture::grey::Grey;
use crate::picture::plane::{Dot, Plane, Step, WIDTH};

/// Nearly a Gaussian, and narrow enough that a moved dot touches one vector of eight in each row.
const TAPS: [i16; 7] = [2, 7, 14, 18, 14, 7, 2];
pub(super) const REACH: usize = TAPS.len() / 2;

/// What one light dot adds to totals of glow. Those are in quarters of a level, to fit 16 bits.
pub(super) const WHOLE_HALO: i32 = 255 * 4;
/// A light dot that may change is raised by this and a dark one lowered. No glow is as large, so
/// one comparison asks both "is it free?" and "would it pay?".
pub(super) const LIFT: i16 = 8192;

/// The glow of a light dot at a distance.
pub(super) const fn halo((dx, dy): Step) -> i16 {
    if dx.unsigned_abs() > REACH || dy.unsigned_abs() > REACH {
        return 0;
    }
    let (across, down) = (TAPS[REACH + dx.unsigned_abs()], TAPS[REACH + dy.unsigned_abs()]);
    ((255 * across as i32 * down as i32 + 64) >> 7) as i16
}

/// What a change does to the glow around it.
#[derive(Clone, Copy)]
pub(super) struct Stamp {
    corner: Step,
    rows: [[i16; 8]; 8],
}

impl Stamp {
    pub const LIGHTEN: Self = Self::empty((0, 0)).with((0, 0), 1);
    pub const DARKEN: Self = Self::empty((0, 0)).with((0, 0), -1);

    /// A light dot moves to a neighbour.
    pub const fn moving(step: Step) -> Self {
        Self::empty(step).with((0, 0), -1).with(step, 1)
    }

    const fn empty((dx, dy): Step) -> Self {
        let reach = REACH as isize;
        Self { corner: (-reach - (dx < 0) as isize, -reach - (dy < 0) as isize), rows: [[0; 8]; 8] }
    }

    const fn with(mut self, (x, y): Step, sign: i16) -> Self {
        let mut at = 0;
        while at < 64 {
            let (dx, dy) = (self.corner.0 + at as isize % 8 - x, self.corner.1 + at as isize / 8 - y);
            self.rows[at / 8][at % 8] +=
                sign * (halo((dx, dy)) + if dx == 0 && dy == 0 { 2 * LIFT } else { 0 });
            at += 1;
        }
        self
    }
}

pub(super) struct Glow {
    half_blurred: Plane<i16>,
    /// With the lift.
    pub values: Plane<i16>,
}

impl Glow {
    pub fn new() -> Self {
        Self { half_blurred: Plane::new(), values: Plane::new() }
    }

    /// The first half of the blur, for the `rows` that are set and those within reach of them.
    pub fn start(&mut self, wanted: &Grey, dots: &Plane<u8>, rows: u64) {
        self.values.clear();
        let rows = (0..REACH).fold(rows, |rows, _| rows | rows << 1 | rows >> 1);
        let mut errors = [0; WIDTH + 2 * REACH];
        for y in (0..wanted.size.height).filter(|y| rows >> y & 1 == 1) {
            subtract(dots.row(y), wanted.levels.row(y), &mut errors);
            blur_across(&errors, self.half_blurred.row_mut(y));
        }
    }

    /// The second half, for one row. Its glow is also added to `totals`, without the lift.
    pub fn finish_row(&mut self, y: usize, signs: &[i8; WIDTH], totals: &mut [i16; WIDTH]) {
        let rows = std::array::from_fn(|tap| self.half_blurred.beside(y, (0, tap as isize - REACH as isize)));
        blur_down(rows, signs, self.values.row_mut(y), totals);
    }

    #[inline]
    pub fn stamp(&mut self, dot: Dot, stamp: &Stamp) {
        for (glow, change) in self.values.square_mut::<8>(dot, stamp.corner).zip(&stamp.rows) {
            *glow = std::array::from_fn(|x| glow[x].wrapping_add(change[x]));
        }
    }
}

fn subtract(dots: &[u8; WIDTH], levels: &[u8; WIDTH], errors: &mut [i16; WIDTH + 2 * REACH]) {
    (0..WIDTH).for_each(|x| errors[REACH + x] = i16::from(dots[x]) - i16::from(levels[x]));
}

fn blur_across(errors: &[i16; WIDTH + 2 * REACH], blurred: &mut [i16; WIDTH]) {
    for x in 0..WIDTH {
        let pair = |tap: usize| TAPS[tap] * (errors[x + tap] + errors[x + 2 * REACH - tap]);
        blurred[x] = pair(0) + pair(1) + pair(2) + TAPS[REACH] * errors[x + REACH];
    }
}

fn blur_down(
    rows: [&[i16; WIDTH]; TAPS.len()],
    signs: &[i8; WIDTH],
    values: &mut [i16; WIDTH],
    totals: &mut [i16; WIDTH],
) {
    for x in 0..WIDTH {
        // The high half of a 16-bit product is a single instruction. The 2 makes up for its rounding.
        let share = |sum: i16, tap: usize| ((i32::from(sum) * i32::from(TAPS[tap] << 9)) >> 16) as i16;
        let pair = |tap: usize| share(rows[tap][x] + rows[2 * REACH - tap][x], tap);
        let glow = pair(0) + pair(1) + pair(2) + share(rows[REACH][x], REACH) + 2;
        values[x] = glow + LIFT * i16::from(signs[x]);
        totals[x] += (glow + 4) >> 3;
    }
}
