//! A fixed tile of blue noise. Each dot depends on its own level alone, so none moves needlessly.

use std::sync::LazyLock;

use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::Row;

const SIDE: usize = 32;
const AREA: usize = SIDE * SIDE;
/// How far a dot keeps others away, in dots.
const SIGMA: f32 = 1.3;

/// The least level that lights each dot. From 1 to 255, so that black and white stay pure.
static THRESHOLDS: LazyLock<[Row<u8>; SIDE]> = LazyLock::new(|| {
    let ranks = blue_noise();
    let threshold = |rank: usize| ((2 * rank + 1) * 255 / (2 * AREA) + 1) as u8;
    std::array::from_fn(|y| std::array::from_fn(|x| threshold(ranks[y * SIDE + x % SIDE])))
});

/// The least level that lights each dot of row `y`.
pub(super) fn thresholds(y: usize) -> &'static Row<u8> {
    &THRESHOLDS[y % SIDE]
}

/// The light dots.
pub(super) fn run(wanted: &Grey) -> Mask {
    let thresholds = &*THRESHOLDS;
    Mask::from_rows(wanted.size, |y| {
        let (levels, thresholds) = (wanted.levels.row(y), &thresholds[y % SIDE]);
        move |x| levels[x] >= thresholds[x]
    })
}

/// The order in which a tile's dots light up: each fills the largest void (Ulichney, 1993).
fn blue_noise() -> [usize; AREA] {
    let bell: [f32; SIDE] =
        std::array::from_fn(|at| (-0.5 * (at.min(SIDE - at) as f32 / SIGMA).powi(2)).exp());
    // A faint unevenness to begin with, or the dots would fall into a grid.
    let mut crowding: [f32; AREA] = std::array::from_fn(|at| ((at + 1).pow(3) % 1031) as f32 * 1e-9);
    let mut ranks = [0; AREA];
    for rank in 0..AREA {
        let void = (0..AREA).min_by(|&a, &b| crowding[a].total_cmp(&crowding[b])).unwrap_or(0);
        (ranks[void], crowding[void]) = (rank, f32::INFINITY);
        for (at, crowding) in crowding.iter_mut().enumerate() {
            *crowding += bell[(AREA + at - void) % SIDE] * bell[(SIDE + at / SIDE - void / SIDE) % SIDE];
        }
    }
    ranks
}
