//! Tells noise from drift, and drift from a new picture, cell by cell.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{HEIGHT, Plane, WIDTH, each};

/// The side of a cell, in dots.
pub(super) const CELL: usize = 8;
const COLUMNS: usize = WIDTH / CELL;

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
    cells: [[Motion; COLUMNS]; HEIGHT / CELL],
}

impl Watch {
    pub fn new() -> Self {
        Self { anchor: Plane::new(), cells: [[Motion::Still; COLUMNS]; HEIGHT / CELL] }
    }

    pub fn compare(&mut self, picture: &Grey) {
        for top in (0..picture.size.height).step_by(CELL) {
            let (mut net, mut total, mut largest) = ([0i16; WIDTH], [0u16; WIDTH], [0u8; WIDTH]);
            for y in top..top + CELL {
                let (now, then) = (picture.levels.row(y), self.anchor.row(y));
                for x in 0..WIDTH {
                    net[x] += i16::from(now[x]) - i16::from(then[x]);
                    total[x] += u16::from(now[x].abs_diff(then[x]));
                    largest[x] = largest[x].max(now[x].abs_diff(then[x]));
                }
            }
            for (column, motion) in self.cells[top / CELL].iter_mut().enumerate() {
                let dots = column * CELL..(column + 1) * CELL;
                let net = usize::from(net[dots.clone()].iter().sum::<i16>().unsigned_abs());
                let total = usize::from(total[dots.clone()].iter().sum::<u16>());
                *motion = if total > JUMP * CELL * CELL {
                    Motion::Jumped
                } else if net >= DRIFT * CELL * CELL || largest[dots.clone()].iter().any(|&step| step > NOISE)
                {
                    Motion::Drifted
                } else {
                    Motion::Still
                };
                if *motion != Motion::Still {
                    for y in top..top + CELL {
                        self.anchor.row_mut(y)[dots.clone()]
                            .copy_from_slice(&picture.levels.row(y)[dots.clone()]);
                    }
                }
            }
        }
    }

    pub fn has_mostly_jumped(&self, size: Size) -> bool {
        let jumped = self.cells.as_flattened().iter().filter(|&&motion| motion == Motion::Jumped).count();
        4 * jumped > 3 * size.width.div_ceil(CELL) * size.height.div_ceil(CELL)
    }

    pub fn jump_everywhere(&mut self, picture: &Grey) {
        self.cells.as_flattened_mut().fill(Motion::Jumped);
        (0..picture.size.height).for_each(|y| *self.anchor.row_mut(y) = *picture.levels.row(y));
    }

    pub fn cells_of_row(&self, y: usize) -> &[Motion; COLUMNS] {
        &self.cells[y / CELL]
    }

    /// For each dot of row `y`, whether its cell has a motion that passes `test`.
    pub fn dots_of_row(&self, y: usize, test: impl Fn(Motion) -> bool) -> [bool; WIDTH] {
        let cells = self.cells_of_row(y).map(|motion| [test(motion); CELL]);
        each(|x| cells.as_flattened()[x])
    }
}
