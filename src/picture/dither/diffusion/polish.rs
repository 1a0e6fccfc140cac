//! Improves a pattern of dots in place, by direct binary search (Analoui and Allebach, 1992).
//!
//! The cost of a pattern is its squared error as a blurring eye sees it. What flipping one dot does
//! to that cost can be read off the `glow`: the error, blurred twice by that eye. A dot moves only
//! for a clear gain, so a picture that changes a little changes few dots.

use super::motion::{Motion, Watch};
use super::{LIGHT, is_pure};
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{Dot, Plane, WIDTH, each, picked};

/// A Gaussian of 1.6 dots. The taps add up to 128, and glow is counted in 64ths of a level.
const TAPS: [i16; 9] = [1, 6, 15, 26, 32, 26, 15, 6, 1];
const REACH: usize = TAPS.len() / 2;

/// The glow that one light dot casts. Rows are padded to suit vector registers.
const HALO: [[i16; 12]; TAPS.len()] = {
    let mut halo = [[0; 12]; TAPS.len()];
    let mut at = 0;
    while at < TAPS.len() * TAPS.len() {
        let (x, y) = (at % TAPS.len(), at / TAPS.len());
        halo[y][x] = ((255 * TAPS[x] as i32 * TAPS[y] as i32 + 128) >> 8) as i16;
        at += 1;
    }
    halo
};
const PEAK: i16 = HALO[REACH][REACH];
const WHOLE_HALO: i32 = 255 * 64;

/// What a move must gain, about half a level.
const MARGIN: i16 = 30;
/// A dot flips on its own past this glow. At half the peak it would break even, but then the lone
/// dots that make up deep shadows and highlights would all be taken away.
const FLIP: i16 = PEAK / 4 * 3;
/// A light dot moves beside, or diagonally, when the glow there is lower by more than this.
const STRAIGHT: i16 = PEAK - HALO[REACH][REACH + 1] + MARGIN;
const DIAGONAL: i16 = PEAK - HALO[REACH + 1][REACH + 1] + MARGIN;
const MOVES: [((isize, isize), i16); 8] = [
    ((-1, -1), DIAGONAL),
    ((0, -1), STRAIGHT),
    ((1, -1), DIAGONAL),
    ((-1, 0), STRAIGHT),
    ((1, 0), STRAIGHT),
    ((-1, 1), DIAGONAL),
    ((0, 1), STRAIGHT),
    ((1, 1), DIAGONAL),
];

/// The side of a square that is kept within one dot of the right amount of light.
const BLOCK: usize = 16;

pub(super) struct Polisher {
    /// 1 for a light dot that may change, -1 for a dark one, and 0 for one that may not.
    signs: Plane<i16>,
    half_blurred: Plane<i16>,
    glow: Plane<i16>,
}

impl Polisher {
    pub fn new() -> Self {
        Self { signs: Plane::new(), half_blurred: Plane::new(), glow: Plane::new() }
    }

    /// Changes only grey dots in cells that have moved.
    pub fn run(&mut self, wanted: &Grey, watch: &Watch, passes: usize, dots: &mut Plane<u8>) {
        let size = wanted.size;
        let mut open_rows = 0u64;
        for y in 0..size.height {
            let (levels, row) = (wanted.levels.row(y), dots.row(y));
            let has_moved = watch.dots_of_row(y, |motion| motion != Motion::Still);
            let is_open = each(|x| has_moved[x] & !is_pure(levels[x]));
            *self.signs.row_mut(y) = each(|x| i16::from(is_open[x]) * if row[x] == LIGHT { 1 } else { -1 });
            open_rows |= u64::from(is_open != [false; WIDTH]) << y;
        }
        if open_rows == 0 {
            return;
        }
        self.blur_error(wanted, dots);
        self.balance(size, dots);
        for _ in 0..passes {
            for y in (0..size.height).filter(|y| open_rows >> y & 1 == 1) {
                picked(&self.promising(y)).for_each(|x| self.improve((x, y), dots));
            }
        }
    }

    fn blur_error(&mut self, wanted: &Grey, dots: &Plane<u8>) {
        let mut error = [0; WIDTH + 2 * REACH];
        for y in 0..wanted.size.height {
            let (levels, dots) = (wanted.levels.row(y), dots.row(y));
            (0..WIDTH).for_each(|x| error[REACH + x] = i16::from(dots[x]) - i16::from(levels[x]));
            *self.half_blurred.row_mut(y) =
                each(|x| (0..TAPS.len()).map(|tap| TAPS[tap] * error[x + tap]).sum());
        }
        for y in 0..wanted.size.height {
            let rows: [_; TAPS.len()] =
                std::array::from_fn(|tap| self.half_blurred.beside(y, (0, tap as isize - REACH as isize)));
            // Written as the high half of a 16-bit product, which is a single instruction.
            let share =
                |x: usize, tap: usize| ((i32::from(rows[tap][x]) * i32::from(TAPS[tap] << 8)) >> 16) as i16;
            *self.glow.row_mut(y) = each(|x| (0..TAPS.len()).map(|tap| share(x, tap)).sum());
        }
    }

    /// Adds or removes dots where a block has too little or too much light. No single flip would
    /// pay off until the tone was several levels out, so without this a fade would lag.
    fn balance(&mut self, size: Size, dots: &mut Plane<u8>) {
        for top in (0..size.height).step_by(BLOCK) {
            for left in (0..size.width).step_by(BLOCK) {
                let rows = top..size.height.min(top + BLOCK);
                let glow = rows.clone().flat_map(|y| &self.glow.row(y)[left..left + BLOCK]);
                let surplus = glow.map(|&glow| i32::from(glow)).sum::<i32>() / WHOLE_HALO;
                for _ in 0..surplus.abs() {
                    let Some(dot) = self.most_out_of_place(left, rows.clone(), surplus.signum() as i16)
                    else {
                        break;
                    };
                    self.flip(dot, dots);
                }
            }
        }
    }

    /// Within a block, the light dot (`sign` 1) with the most glow or the dark one with the least.
    fn most_out_of_place(&self, left: usize, rows: std::ops::Range<usize>, sign: i16) -> Option<Dot> {
        let excess = |y| -> [i16; BLOCK] {
            let (signs, glow) = (&self.signs.row(y)[left..][..BLOCK], &self.glow.row(y)[left..][..BLOCK]);
            std::array::from_fn(|x| if signs[x] == sign { sign * glow[x] } else { i16::MIN })
        };
        let (most, y) = rows.map(|y| (excess(y).into_iter().fold(i16::MIN, i16::max), y)).max()?;
        let x = excess(y).iter().position(|&excess| excess == most)?;
        (most > i16::MIN).then_some((left + x, y))
    }

    /// The dots of a row that `improve` would change, found for the whole row at once.
    fn promising(&self, y: usize) -> [bool; WIDTH] {
        let mut bar = [FLIP; WIDTH];
        for (step, price) in MOVES {
            let (signs, glow) = (self.signs.beside(y, step), self.glow.beside(y, step));
            bar = each(|x| bar[x].min(if signs[x] < 0 { glow[x].wrapping_add(price) } else { FLIP }));
        }
        let (signs, glow) = (self.signs.row(y), self.glow.row(y));
        each(|x| (signs[x] > 0) & (glow[x] > bar[x]) | (signs[x] < 0) & (glow[x] < -FLIP))
    }

    fn improve(&mut self, dot: Dot, dots: &mut Plane<u8>) {
        let (sign, glow) = (self.signs[dot], self.glow[dot]);
        // The way rides in the low bits, so that finding the best takes no branch.
        let mut best = i32::MAX;
        for (way, (step, price)) in (0..).zip(MOVES) {
            let bar = i32::from(self.glow.near(dot, step)) + i32::from(price);
            best = best.min(std::hint::select_unpredictable(
                self.signs.near(dot, step) < 0,
                bar << 3 | way,
                i32::MAX,
            ));
        }
        if sign > 0 && i32::from(glow) > best >> 3 {
            let ((dx, dy), _) = MOVES[(best & 7) as usize];
            self.flip(dot, dots);
            self.flip((dot.0.wrapping_add_signed(dx), dot.1.wrapping_add_signed(dy)), dots);
        } else if sign * glow > FLIP {
            self.flip(dot, dots);
        }
    }

    fn flip(&mut self, dot: Dot, dots: &mut Plane<u8>) {
        let sign = -self.signs[dot];
        self.signs[dot] = sign;
        dots[dot] = !dots[dot];
        for (glow, halo) in self.glow.patch_mut::<12>(dot, REACH).zip(&HALO) {
            // The border is never read, and never cleared either, so it may wrap.
            *glow = std::array::from_fn(|x| glow[x].wrapping_add(sign * halo[x]));
        }
    }
}
