//! The error of a pattern of dots, as a blurring eye sees it.
//!
//! The cost of a pattern is the square of its blurred error. What a change to one dot does to that
//! cost can be read off the *filtered error*: the error, blurred twice. It is in 32nds of a level.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{Dot, Int, MAX_WIDTH, Offset, Plane, Row, for_each_column, scaled, vectorised};

/// The filter's weights: nearly a Gaussian, and narrow enough that a moved dot touches one vector of eight in
/// each row.
const TAPS: [Int; 7] = [2, 7, 14, 18, 14, 7, 2];
const REACH: usize = TAPS.len() / 2;

/// What one light dot adds to totals of the filtered error. Those are in quarters of a level, to fit 16 bits.
pub(super) const TOTAL_OF_A_DOT: i32 = 255 * 4;
/// An offset that is added to the filtered error of a light dot that may change, and subtracted for a dark
/// one. No error is as large, so one comparison asks both "may it change?" and "would that pay?".
pub(super) const BIAS: Int = 8192;

/// What a light dot adds to the filtered error at an offset from it.
pub(super) const fn kernel((dx, dy): Offset) -> Int {
    if dx.unsigned_abs() > REACH || dy.unsigned_abs() > REACH {
        return 0;
    }
    let (across, down) = (TAPS[REACH + dx.unsigned_abs()], TAPS[REACH + dy.unsigned_abs()]);
    ((255 * across as i32 * down as i32 + 64) >> 7) as Int
}

/// What a change of dots does to the filtered error around them.
#[derive(Clone, Copy)]
pub(super) struct ErrorDelta {
    corner: Offset,
    rows: [[Int; 8]; 8],
}

impl ErrorDelta {
    pub(super) const LIGHTEN: Self = Self::empty((0, 0)).with((0, 0), 1);
    pub(super) const DARKEN: Self = Self::empty((0, 0)).with((0, 0), -1);

    /// A light dot moves to a neighbour.
    pub(super) const fn moving(step: Offset) -> Self {
        Self::empty(step).with((0, 0), -1).with(step, 1)
    }

    const fn empty((dx, dy): Offset) -> Self {
        let reach = REACH as isize;
        Self { corner: (-reach - (dx < 0) as isize, -reach - (dy < 0) as isize), rows: [[0; 8]; 8] }
    }

    const fn with(mut self, (x, y): Offset, sign: Int) -> Self {
        let mut at = 0;
        while at < 64 {
            let (dx, dy) = (self.corner.0 + at as isize % 8 - x, self.corner.1 + at as isize / 8 - y);
            self.rows[at / 8][at % 8] +=
                sign * (kernel((dx, dy)) + if dx == 0 && dy == 0 { 2 * BIAS } else { 0 });
            at += 1;
        }
        self
    }
}

/// The filtered error at every dot, kept up to date as dots change.
pub(super) struct FilteredError {
    size: Size,
    /// Filtered along the rows only.
    across: Plane<Int>,
    /// Filtered both ways, with [`BIAS`] applied.
    pub values: Plane<Int>,
}

impl FilteredError {
    pub(super) fn new(size: Size) -> Self {
        Self { size, across: Plane::new(size), values: Plane::new(size) }
    }

    /// The first half of the filter, for the `rows` that are chosen and those within reach of them.
    /// `filter_down` must follow for each of the `rows`.
    pub(super) fn filter_across(&mut self, wanted: &Grey, dots: &Grey, rows: &[bool]) {
        self.values.clear_except(self.size, |y| rows[y]);
        let is_near =
            |&y: &usize| rows[y.saturating_sub(REACH)..rows.len().min(y + REACH + 1)].iter().any(|&is| is);
        let mut errors = [0; MAX_WIDTH + 2 * REACH];
        for y in (0..self.size.height).filter(is_near) {
            filter_across(
                self.size,
                dots.levels.row(y),
                wanted.levels.row(y),
                &mut errors,
                self.across.row_mut(y),
            );
        }
    }

    /// The second half, for one row. Its values are also added to `totals`, without the bias.
    pub(super) fn filter_down(&mut self, y: usize, signs: &Row<i8>, totals: &mut Row<Int>) {
        filter_down(self.size, &self.across, y, signs, self.values.row_mut(y), totals);
    }

    #[inline(always)]
    pub(super) fn apply(&mut self, dot: Dot, update: &ErrorDelta) {
        for (values, changes) in self.values.square_mut::<8>(dot, update.corner).zip(&update.rows) {
            *values = std::array::from_fn(|x| values[x].wrapping_add(changes[x]));
        }
    }
}

vectorised! {
    /// Filters a row's errors. `errors` is room for them, with zeros at each end.
    fn filter_across(
        size: Size,
        dots: &Row<u8>,
        levels: &Row<u8>,
        errors: &mut [Int; MAX_WIDTH + 2 * REACH],
        filtered: &mut Row<Int>,
    ) {
        for_each_column(size, |x| {
            errors[REACH + x] = Int::from(dots[x]) - Int::from(levels[x]);
        });
        for_each_column(size, |x| {
            let at = |tap: usize| errors[x + tap];
            // The sum over `TAPS`, with the fewest products.
            filtered[x] = 2 * (at(0) + at(6) + 9 * at(3)) + 7 * (at(1) + at(5) + 2 * (at(2) + at(4)));
        });
    }
}

vectorised! {
    fn filter_down(
        size: Size,
        across: &Plane<Int>,
        y: usize,
        signs: &Row<i8>,
        values: &mut Row<Int>,
        totals: &mut Row<Int>,
    ) {
        for_each_column(size, |x| {
            let at = |dy: isize| across.near((x, y), (0, dy));
            // Each of `TAPS` over 128, in its lowest terms. The 2 makes up for their rounding.
            let error = scaled::<6>(at(-3) + at(3), 1)
                + scaled::<7>(at(-2) + at(2), 7)
                + scaled::<6>(at(-1) + at(1), 7)
                + scaled::<6>(at(0), 9)
                + 2;
            values[x] = error + BIAS * Int::from(signs[x]);
            totals[x] += (error + 4) >> 3;
        });
    }
}
