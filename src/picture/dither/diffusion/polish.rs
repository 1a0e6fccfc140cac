//! Improves a pattern of dots in place, by direct binary search (Analoui and Allebach, 1992).
//!
//! A dot moves only for a clear gain, so a picture that changes a little changes few dots.

use std::ops::Range;

use super::glow::{Glow, LIFT, Stamp, WHOLE_HALO, halo};
use super::motion::{Motion, Watch};
use super::{DARK, LIGHT};
use crate::picture::grey::{Grey, is_pure};
use crate::picture::plane::{Dot, Plane, Step, WIDTH, each, picked};

const PEAK: i16 = halo((0, 0));
/// What a move must gain.
const MARGIN: i16 = 20;
/// A dot flips on its own past this. At half the peak it would break even, but then the lone dots
/// that make up deep shadows and highlights would all be taken away.
const FLIP: i16 = LIFT + PEAK / 4 * 3;

const STEPS: [Step; 8] = [(0, -1), (-1, 0), (1, 0), (0, 1), (-1, -1), (1, -1), (-1, 1), (1, 1)];
static MOVES: [Stamp; STEPS.len()] = {
    let (mut moves, mut way) = ([Stamp::DARKEN; STEPS.len()], 0);
    while way < STEPS.len() {
        moves[way] = Stamp::moving(STEPS[way]);
        way += 1;
    }
    moves
};

/// A light dot takes this step if the glow there is lower by more than this.
const fn price(step: Step) -> i16 {
    PEAK - halo(step) + MARGIN
}

/// The side of a square that is kept within one dot of the right amount of light.
const BLOCK: usize = 16;

pub(super) struct Polisher {
    /// 1 for a light dot that may change, -1 for a dark one, and 0 for one that may not.
    signs: Plane<i8>,
    glow: Glow,
}

impl Polisher {
    pub fn new() -> Self {
        Self { signs: Plane::new(), glow: Glow::new() }
    }

    /// Changes only grey dots in cells that have moved.
    pub fn run(&mut self, wanted: &Grey, watch: &Watch, passes: usize, dots: &mut Plane<u8>) {
        let height = wanted.size.height;
        let mut open_rows = 0u64;
        for y in 0..height {
            let is_open = mark_signs(wanted.levels.row(y), dots.row(y), watch.row(y), self.signs.row_mut(y));
            open_rows |= u64::from(is_open) << y;
        }
        let open_among = |rows: Range<usize>| rows.filter(move |y| open_rows >> y & 1 == 1);

        self.glow.start(wanted, dots, open_rows);
        let mut totals = [[0; WIDTH]; u64::BITS as usize / BLOCK];
        open_among(0..height)
            .for_each(|y| self.glow.finish_row(y, self.signs.row(y), &mut totals[y / BLOCK]));
        for (top, totals) in (0..height).step_by(BLOCK).zip(&totals) {
            for (left, totals) in (0..).step_by(BLOCK).zip(totals.as_chunks::<BLOCK>().0) {
                self.balance(
                    (left, top),
                    totals.iter().map(|&total| i32::from(total)).sum::<i32>() / WHOLE_HALO,
                    dots,
                );
            }
        }
        for _ in 0..passes {
            for y in open_among(0..height) {
                picked(&self.promising(y)).for_each(|x| self.improve((x, y), dots));
            }
        }
    }

    /// Takes `surplus` light dots from a block, or adds them. No single flip would pay off until the
    /// tone was several levels out, so without this a fade would lag.
    fn balance(&mut self, (left, top): Dot, surplus: i32, dots: &mut Plane<u8>) {
        let sign = surplus.signum() as i16;
        for _ in 0..surplus.abs() {
            let row = |y| &self.glow.values.row(top + y)[left..][..BLOCK];
            // The row rides in the low bits, so that finding the worst dot takes no branch.
            let mut worst = [i16::MIN; BLOCK];
            for y in 0..BLOCK {
                let rank = |glow: i16| (sign * glow) & -(BLOCK as i16) | y as i16;
                worst.iter_mut().zip(row(y)).for_each(|(worst, &glow)| *worst = rank(glow).max(*worst));
            }
            let worst = (0..)
                .zip(worst)
                .fold(i32::MIN, |most, (x, rank)| most.max(i32::from(rank) * BLOCK as i32 + x));
            let dot = (left + worst as usize % BLOCK, top + worst as usize / BLOCK % BLOCK);
            if i16::from(self.signs[dot]) != sign {
                return;
            }
            self.flip(dot, dots);
        }
    }

    /// The dots of a row that `improve` might change, found for the whole row at once.
    fn promising(&self, y: usize) -> [bool; WIDTH] {
        let at = |step| self.glow.values.beside(y, step);
        let straight = [at((0, -1)), at((-1, 0)), at((1, 0)), at((0, 1))];
        let diagonal = [at((-1, -1)), at((1, -1)), at((-1, 1)), at((1, 1))];
        let here = at((0, 0));
        each(|x| {
            let least = |[a, b, c, d]: [&[i16; WIDTH]; 4]| a[x].min(b[x]).min(c[x].min(d[x]));
            let bar =
                least(straight).wrapping_add(price((1, 0))).min(least(diagonal).wrapping_add(price((1, 1))));
            (here[x].saturating_sub(2 * LIFT) > bar) | (here[x].max(here[x].wrapping_neg()) > FLIP)
        })
    }

    fn improve(&mut self, dot: Dot, dots: &mut Plane<u8>) {
        let (sign, around) = (self.signs[dot], self.glow.values.around(dot));
        let at = |(dx, dy): Step| i32::from(around[(dy + 1) as usize][(dx + 1) as usize]);
        // As in `balance`, the way rides in the low bits.
        let best = (0..)
            .zip(STEPS)
            .fold(i32::MAX, |best, (way, step)| best.min((at(step) + i32::from(price(step))) << 3 | way));
        let way = (best & 7) as usize;
        let to = (dot.0.wrapping_add_signed(STEPS[way].0), dot.1.wrapping_add_signed(STEPS[way].1));
        if at((0, 0)) - 2 * i32::from(LIFT) > best >> 3 && sign > 0 && self.signs[to] < 0 {
            (self.signs[dot], dots[dot], self.signs[to], dots[to]) = (-1, DARK, 1, LIGHT);
            self.glow.stamp(dot, &MOVES[way]);
        } else if i32::from(sign) * at((0, 0)) > i32::from(FLIP) {
            self.flip(dot, dots);
        }
    }

    fn flip(&mut self, dot: Dot, dots: &mut Plane<u8>) {
        self.glow.stamp(dot, if self.signs[dot] > 0 { &Stamp::DARKEN } else { &Stamp::LIGHTEN });
        (self.signs[dot], dots[dot]) = (-self.signs[dot], !dots[dot]);
    }
}

/// Tells whether any dot of the row may change.
fn mark_signs(
    levels: &[u8; WIDTH],
    dots: &[u8; WIDTH],
    motions: &[Motion; WIDTH],
    signs: &mut [i8; WIDTH],
) -> bool {
    let mut any = 0;
    for x in 0..WIDTH {
        let is_open = (motions[x] != Motion::Still) & !is_pure(levels[x]);
        signs[x] = ((dots[x] & 2) as i8 - 1) & -i8::from(is_open);
        any |= signs[x];
    }
    any != 0
}
