//! Refines a pattern of dots in place, by direct binary search (Analoui and Allebach, 1992).
//!
//! A dot moves only for a clear gain, so a picture that changes a little changes few dots.

use super::error::{BIAS, ErrorDelta, FilteredError, TOTAL_OF_A_DOT, kernel};
use super::{DARK, LIGHT};
use crate::picture::dither::motion::{CELL, Motion, MotionDetector};
use crate::picture::grey::{Grey, impure_bytes};
use crate::picture::plane::{
    Dot, Int, LOOPS_VECTORISE, MAX_HEIGHT, MAX_WIDTH, Offset, Plane, Row, columns, for_each_column,
    vectorised,
};
use crate::picture::{Size, words};

const PEAK: Int = kernel((0, 0));
/// The least by which a move must lower the error.
const MARGIN: Int = 20;
/// The biased error above which a dot flips without a partner. At half the peak it would break even, but then
/// the lone dots that make up deep shadows and highlights would all be taken away.
const FLIP: Int = BIAS + PEAK / 4 * 3;

const STRAIGHT: [Offset; 4] = [(0, -1), (-1, 0), (1, 0), (0, 1)];
const DIAGONAL: [Offset; 4] = [(-1, -1), (1, -1), (-1, 1), (1, 1)];
const STEPS: &[Offset] = [STRAIGHT, DIAGONAL].as_flattened();
static MOVES: [ErrorDelta; STEPS.len()] = {
    let (mut moves, mut direction) = ([ErrorDelta::DARKEN; STEPS.len()], 0);
    while direction < STEPS.len() {
        moves[direction] = ErrorDelta::moving(STEPS[direction]);
        direction += 1;
    }
    moves
};

/// The drop in filtered error that a light dot needs before it moves by `step`.
const fn cost(step: Offset) -> Int {
    PEAK - kernel(step) + MARGIN
}

/// The dot that is a `step` away, which may lie in a plane's border.
#[inline(always)]
fn neighbour((x, y): Dot, (dx, dy): Offset) -> Dot {
    (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy))
}

/// The side of the squares whose count of light dots `balance` corrects.
const BLOCK: usize = 16;

/// The working memory of the search.
pub(super) struct Search {
    size: Size,
    /// 1 for a light dot that may change, -1 for a dark one, and 0 for one that may not.
    signs: Plane<i8>,
    error: FilteredError,
}

impl Search {
    pub(super) fn new(size: Size) -> Self {
        Self { size, signs: Plane::new(size), error: FilteredError::new(size) }
    }

    /// Refines `dots` towards `wanted`. It changes only grey dots in cells that have moved.
    pub(super) fn run(&mut self, wanted: &Grey, motion: &MotionDetector, passes: usize, dots: &mut Grey) {
        let Size { width, height } = self.size;
        let changeable_rows = &mut [false; MAX_HEIGHT][..height];
        for (y, may_change) in changeable_rows.iter_mut().enumerate() {
            let (levels, dots) = (wanted.levels.row(y), dots.levels.row(y));
            *may_change = mark_signs(self.size, levels, dots, motion.cells(y), self.signs.row_mut(y));
        }
        let may_change = |&y: &usize| changeable_rows[y];

        self.error.filter_across(wanted, dots, changeable_rows);
        let mut totals = [[0; MAX_WIDTH]; MAX_HEIGHT / BLOCK];
        for y in (0..height).filter(may_change) {
            self.error.filter_down(y, self.signs.row(y), &mut totals[y / BLOCK]);
        }
        for (top, totals) in (0..height).step_by(BLOCK).zip(&totals) {
            for (left, totals) in (0..width).step_by(BLOCK).zip(totals.as_chunks::<BLOCK>().0) {
                let total: i32 = totals.iter().map(|&total| i32::from(total)).sum();
                self.balance((left, top), total / TOTAL_OF_A_DOT, dots);
            }
        }
        (0..passes).for_each(|_| improve_rows(self, changeable_rows, dots));
    }

    /// Takes `surplus` light dots from a block, or adds them. No single flip would pay off until the
    /// tone was several levels out, so without this a fade would lag.
    fn balance(&mut self, corner: Dot, surplus: i32, dots: &mut Grey) {
        let sign = surplus.signum() as Int;
        for _ in 0..surplus.abs() {
            let dot = worst_dot(&self.error.values, corner, sign);
            if Int::from(self.signs[dot]) != sign {
                return;
            }
            self.flip(dot, dots);
        }
    }

    /// Moves a dot to the best of its neighbours, or flips it, if that pays.
    #[inline(always)]
    fn improve(&mut self, dot: Dot, dots: &mut Grey) {
        let sign = self.signs.near(dot, (0, 0));
        let at = |offset| i32::from(self.error.values.near(dot, offset));
        // As in `worst_dot`, the direction is packed into the low bits.
        let best = (0..).zip(STEPS).fold(i32::MAX, |best, (direction, &step)| {
            best.min((at(step) + i32::from(cost(step))) << 3 | direction)
        });
        let direction = (best & 7) as usize;
        let to = neighbour(dot, STEPS[direction]);
        if at((0, 0)) - 2 * i32::from(BIAS) > best >> 3 && sign > 0 && self.signs[to] < 0 {
            (self.signs[dot], dots.levels[dot], self.signs[to], dots.levels[to]) = (-1, DARK, 1, LIGHT);
            self.error.apply(dot, &MOVES[direction]);
        } else if i32::from(sign) * at((0, 0)) > i32::from(FLIP) {
            self.flip(dot, dots);
        }
    }

    fn flip(&mut self, dot: Dot, dots: &mut Grey) {
        self.error.apply(dot, if self.signs[dot] > 0 { &ErrorDelta::DARKEN } else { &ErrorDelta::LIGHTEN });
        (self.signs[dot], dots.levels[dot]) = (-self.signs[dot], !dots.levels[dot]);
    }
}

vectorised! {
    /// Makes one pass over the `rows` that are chosen.
    fn improve_rows(search: &mut Search, rows: &[bool], dots: &mut Grey) {
        for y in (0..rows.len()).filter(|&y| rows[y]) {
            let candidates = find_candidates(search.size, &search.error.values, y);
            for (left, mut rest) in (0..search.size.width).step_by(64).zip(candidates) {
                while rest != 0 {
                    search.improve((left + rest.trailing_zeros() as usize, y), dots);
                    rest &= rest - 1;
                }
            }
        }
    }
}

/// Fills in a row's signs, and tells whether any of its dots may change.
fn mark_signs(size: Size, levels: &Row<u8>, dots: &Row<u8>, motions: &[Motion], signs: &mut Row<i8>) -> bool {
    const WORDS: usize = CELL / 4;
    let [levels, dots] = [levels, dots].map(|row| words::of_row(row).as_chunks::<WORDS>().0);
    let signs = words::of_row_mut(&mut signs[columns(size)]).as_chunks_mut::<WORDS>().0;
    let mut any_sign = 0;
    for (((signs, levels), dots), &motion) in signs.iter_mut().zip(levels).zip(dots).zip(motions) {
        // A light dot's 0xff becomes 1, and a dark one's 0 becomes -1.
        let sign = |at: usize| (!dots[at] | 0x0101_0101) & impure_bytes(levels[at]);
        *signs = if motion == Motion::Still { [0; WORDS] } else { std::array::from_fn(sign) };
        any_sign = signs.iter().fold(any_sign, |any, signs| any | signs);
    }
    any_sign != 0
}

vectorised! {
    /// The dot of a block whose value is highest, or lowest if `sign` is -1.
    fn worst_dot(values: &Plane<Int>, corner: Dot, sign: Int) -> Dot {
        let (left, top) = corner;
        // The position is packed into the low bits, so that finding the worst takes no branch.
        let (mut worst, rows) = ([Int::MIN; BLOCK], values.block::<BLOCK>(corner));
        for (x, worst) in worst.iter_mut().enumerate() {
            for (y, row) in rows.iter().enumerate() {
                *worst = (*worst).max((sign * row[x]) & -(BLOCK as Int) | y as Int);
            }
        }
        let worst = (0..).zip(worst).fold(i32::MIN, |most, (x, rank)| most.max(i32::from(rank) * BLOCK as i32 + x));
        (left + worst as usize % BLOCK, top + worst as usize / BLOCK % BLOCK)
    }
}

vectorised! {
    /// A bit for each column in which `improve` might change row `y`.
    fn find_candidates(size: Size, values: &Plane<Int>, y: usize) -> [u64; MAX_WIDTH / 64] {
        let mut candidates = [0; MAX_WIDTH / 64];
        if !LOOPS_VECTORISE {
            for_each_column(size, |x| {
                if might_change::<false>(values, (x, y)) {
                    candidates[x / 64] |= 1 << (x % 64);
                }
            });
            return candidates;
        }
        let mut flags = [0; MAX_WIDTH];
        for_each_column(size, |x| {
            flags[x] = u8::from(might_change::<true>(values, (x, y)));
        });
        for (bits, flags) in candidates.iter_mut().zip(flags.as_chunks().0).take(size.width.div_ceil(64)) {
            *bits = bits_of(flags);
        }
        candidates
    }
}

/// Packs flags of 0 or 1 into a word, the first in bit 0.
#[inline(always)]
fn bits_of(flags: &[u8; 64]) -> u64 {
    // The product gathers the low bits of eight bytes in its top byte.
    let eight = |flags| (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8;
    u64::from_le_bytes(std::array::from_fn(|byte| eight(flags.as_chunks().0[byte])))
}

/// Whether a flip or a move of `dot` would pay. Vectors need it `BRANCHLESS`, and scalar code is faster without.
#[inline(always)]
fn might_change<const BRANCHLESS: bool>(values: &Plane<Int>, dot: Dot) -> bool {
    let here = values.near(dot, (0, 0));
    let would_flip = here.wrapping_abs() > FLIP;
    // Only a light dot moves, and not while its surround is far too dark.
    let may_move = here > BIAS / 2;
    let straight = here.wrapping_sub(const { 2 * BIAS + cost(STRAIGHT[0]) });
    let diagonal = here.wrapping_sub(const { 2 * BIAS + cost(DIAGONAL[0]) });
    if BRANCHLESS {
        let gains = (lowest(values, dot, STRAIGHT) < straight) | (lowest(values, dot, DIAGONAL) < diagonal);
        return would_flip | may_move & gains;
    }
    would_flip
        || may_move
            && (is_any_below(values, dot, STRAIGHT, straight)
                || is_any_below(values, dot, DIAGONAL, diagonal))
}

#[inline(always)]
fn is_any_below(values: &Plane<Int>, dot: Dot, [a, b, c, d]: [Offset; 4], limit: Int) -> bool {
    values.near(dot, a) < limit
        || values.near(dot, b) < limit
        || values.near(dot, c) < limit
        || values.near(dot, d) < limit
}

#[inline(always)]
fn lowest(values: &Plane<Int>, dot: Dot, [a, b, c, d]: [Offset; 4]) -> Int {
    values.near(dot, a).min(values.near(dot, b)).min(values.near(dot, c).min(values.near(dot, d)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_scalar_code_pick_the_same_candidates() {
        let errors = (-255..=255).step_by(5).map(|level| 32 * level);
        let biased: Vec<Int> = errors.flat_map(|error| [error - BIAS, error, error + BIAS]).collect();
        let (mut values, dot): (_, Dot) = (Plane::new(Size::new(3, 3)), (1, 1));
        for &step in STEPS {
            let neighbour = neighbour(dot, step);
            for (here, there) in
                biased.iter().flat_map(|&here| biased.iter().map(move |&there| (here, there)))
            {
                (values[dot], values[neighbour]) = (here, there);
                let (vector, scalar) =
                    (might_change::<true>(&values, dot), might_change::<false>(&values, dot));
                assert_eq!(vector, scalar, "{here} beside {there}");
            }
            values[neighbour] = 0;
        }
    }
}
