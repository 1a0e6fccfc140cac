//! Tells noise from drift, and drift from a new picture, cell by cell.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{HEIGHT, Plane, WIDTH, choose};

/// The side of a cell, in dots.
pub(super) const CELL: usize = 8;

/// A single dot may wander by this many levels and count as noise.
const NOISE: u8 = 8;
/// Noise cancels out over a cell, so a mean change of this many levels is real.
const DRIFT: usize = 1;
/// Once the dots differ by this many levels on average, their old pattern is no use as a start.
const JUMP: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Still,
    Drifted,
    Jumped,
}

pub(super) struct Watch {
    /// Each cell as it was when it last moved, so that the slowest fade adds up.
    anchor: Plane<u8>,
    /// For each row of cells, the motion under each column of dots.
    motions: [[Motion; WIDTH]; HEIGHT / CELL],
}

impl Watch {
    pub fn new() -> Self {
        Self { anchor: Plane::new(), motions: [[Motion::Still; WIDTH]; HEIGHT / CELL] }
    }

    pub fn compare(&mut self, picture: &Grey) {
        for (top, motions) in (0..picture.size.height).step_by(CELL).zip(&mut self.motions) {
            let mut changes = Changes { rise: [0; WIDTH], fall: [0; WIDTH], largest: [0; WIDTH] };
            (top..top + CELL).for_each(|y| changes.add(picture.levels.row(y), self.anchor.row(y)));
            for (cell, motions) in motions.as_chunks_mut().0.iter_mut().enumerate() {
                *motions = [changes.motion_of(cell); CELL];
            }
            (top..top + CELL).for_each(|y| catch_up(picture.levels.row(y), motions, self.anchor.row_mut(y)));
        }
    }

    pub fn has_mostly_jumped(&self, size: Size) -> bool {
        let cells = self.motions.as_flattened().iter().step_by(CELL);
        let jumped = cells.filter(|&&motion| motion == Motion::Jumped).count();
        4 * jumped > 3 * size.width.div_ceil(CELL) * size.height.div_ceil(CELL)
    }

    pub fn jump_everywhere(&mut self, picture: &Grey) {
        self.motions.as_flattened_mut().fill(Motion::Jumped);
        (0..picture.size.height).for_each(|y| *self.anchor.row_mut(y) = *picture.levels.row(y));
    }

    /// The motion of the cell that each dot of row `y` lies in.
    pub fn row(&self, y: usize) -> &[Motion; WIDTH] {
        &self.motions[y / CELL]
    }
}

/// How the levels in each column of a row of cells have changed.
struct Changes {
    rise: [u16; WIDTH],
    fall: [u16; WIDTH],
    largest: [u8; WIDTH],
}

impl Changes {
    fn add(&mut self, now: &[u8; WIDTH], then: &[u8; WIDTH]) {
        for x in 0..WIDTH {
            let (rise, fall) = (now[x].saturating_sub(then[x]), then[x].saturating_sub(now[x]));
            self.rise[x] += u16::from(rise);
            self.fall[x] += u16::from(fall);
            self.largest[x] = self.largest[x].max(rise | fall);
        }
    }

    fn motion_of(&self, cell: usize) -> Motion {
        let sum =
            |columns: &[u16; WIDTH]| usize::from(columns.as_chunks::<CELL>().0[cell].iter().sum::<u16>());
        let (rise, fall) = (sum(&self.rise), sum(&self.fall));
        let largest = self.largest.as_chunks::<CELL>().0[cell].into_iter().fold(0, u8::max);
        if rise + fall > JUMP * CELL * CELL {
            Motion::Jumped
        } else if rise.abs_diff(fall) >= DRIFT * CELL * CELL || largest > NOISE {
            Motion::Drifted
        } else {
            Motion::Still
        }
    }
}

fn catch_up(levels: &[u8; WIDTH], motions: &[Motion; WIDTH], anchor: &mut [u8; WIDTH]) {
    (0..WIDTH).for_each(|x| anchor[x] = choose(motions[x] == Motion::Still, anchor[x], levels[x]));
}
