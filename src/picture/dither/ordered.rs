//! Bayer's matrix. Each dot depends on its own level alone, so nothing moves that did not change.

use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::{WIDTH, each};

const SIDE: usize = 16;

/// The least level that lights each dot. From 1 to 255, so that black and white stay pure.
static THRESHOLDS: [[u8; WIDTH]; SIDE] = {
    let mut thresholds = [[0; WIDTH]; SIDE];
    let mut at = 0;
    while at < SIDE * WIDTH {
        let (x, y) = (at % WIDTH, at / WIDTH);
        thresholds[y][x] = ((2 * rank(x, y) + 1) * 255 / (2 * SIDE * SIDE) + 1) as u8;
        at += 1;
    }
    thresholds
};

/// The low bits of a position give the high bits of its rank, which keeps successive dots apart.
const fn rank(x: usize, y: usize) -> usize {
    let (mut rank, mut bit) = (0, 0);
    while 1 << bit < SIDE {
        rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1;
        bit += 1;
    }
    rank
}

/// The light dots.
pub(super) fn run(wanted: &Grey) -> Mask {
    Mask::from_rows(wanted.size, |y| {
        let (levels, thresholds) = (wanted.levels.row(y), &THRESHOLDS[y % SIDE]);
        each(|x| levels[x] >= thresholds[x])
    })
}
