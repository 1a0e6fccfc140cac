//! Tells noise from drift, and drift from a new picture, cell by cell.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::plane::{Int, MAX_HEIGHT, MAX_WIDTH, Row, columns, vectorised};

/// The side of a cell, in dots.
pub(super) const CELL: usize = 8;
const CELL_AREA: Int = (CELL * CELL) as Int;

/// A single dot may wander by this many levels and count as noise.
const NOISE: Int = 8;
/// Noise cancels out over a cell, so a mean change of this many levels is real.
const DRIFT: Int = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Motion {
    Still,
    Drifted,
    Jumped,
}

/// Compares each cell of a picture with how it was when it last moved, so that the slowest fade adds up.
pub(super) struct MotionDetector {
    held: Grey,
    jump: Int,
    cells: [[Motion; MAX_WIDTH / CELL]; MAX_HEIGHT / CELL],
}

impl MotionDetector {
    /// A cell has jumped when its dots differ by more than `jump` levels on average.
    pub(super) fn new(size: Size, jump: u8) -> Self {
        Self {
            held: Grey::black(size),
            jump: jump.into(),
            cells: [[Motion::Still; MAX_WIDTH / CELL]; MAX_HEIGHT / CELL],
        }
    }

    /// Finds the motion of each cell, and takes in those that have moved.
    pub(super) fn update(&mut self, picture: &Grey) {
        let mut changes = Changes { net: [0; MAX_WIDTH], total: [0; MAX_WIDTH], largest: [0; MAX_WIDTH] };
        for (top, cells) in (0..picture.size.height).step_by(CELL).zip(&mut self.cells) {
            measure(picture, &self.held, top, &mut changes);
            let cells = &mut cells[..picture.size.width.div_ceil(CELL)];
            for (cell, motion) in cells.iter_mut().enumerate() {
                *motion = changes.motion_of(cell, self.jump);
            }
            // Neighbouring cells are copied together, since ARMv6 copies a single one byte by byte.
            let mut left = 0;
            for run in cells.chunk_by(|one, other| (*one == Motion::Still) == (*other == Motion::Still)) {
                let xs = left..left + CELL * run.len();
                for y in (top..top + CELL).filter(|_| run[0] != Motion::Still) {
                    self.held.levels.row_mut(y)[xs.clone()]
                        .copy_from_slice(&picture.levels.row(y)[xs.clone()]);
                }
                left = xs.end;
            }
        }
    }

    /// The picture without its noise: each cell as it was when it last moved.
    pub(super) fn held(&self) -> &Grey {
        &self.held
    }

    pub(super) fn has_any_jumped(&self) -> bool {
        self.cells.as_flattened().contains(&Motion::Jumped)
    }

    pub(super) fn has_mostly_jumped(&self) -> bool {
        let Size { width, height } = self.held.size;
        let jumped = self.cells.as_flattened().iter().filter(|&&motion| motion == Motion::Jumped).count();
        4 * jumped > 3 * width.div_ceil(CELL) * height.div_ceil(CELL)
    }

    /// Takes in all of `picture`, as if every cell had jumped.
    pub(super) fn restart(&mut self, picture: &Grey) {
        for cells in &mut self.cells[..picture.size.height.div_ceil(CELL)] {
            cells[..picture.size.width.div_ceil(CELL)].fill(Motion::Jumped);
        }
        self.held.copy_from(picture);
    }

    /// The motion of the cells that row `y` runs through.
    pub(super) fn cells(&self, y: usize) -> &[Motion] {
        &self.cells[y / CELL][..self.held.size.width.div_ceil(CELL)]
    }
}

/// How the levels in each column of a row of cells have changed.
struct Changes {
    /// The sum of the changes.
    net: Row<Int>,
    /// The sum of their absolute values.
    total: Row<Int>,
    largest: Row<Int>,
}

impl Changes {
    fn motion_of(&self, cell: usize, jump: Int) -> Motion {
        let of_cell = |row: &Row<Int>| row.as_chunks::<CELL>().0[cell];
        let (net, total, largest) = (of_cell(&self.net), of_cell(&self.total), of_cell(&self.largest));
        if total.iter().sum::<Int>() > jump * CELL_AREA {
            Motion::Jumped
        } else if largest.iter().any(|&change| change > NOISE)
            || net.iter().sum::<Int>().abs() >= DRIFT * CELL_AREA
        {
            Motion::Drifted
        } else {
            Motion::Still
        }
    }
}

vectorised! {
    /// Compares the row of cells that starts at `top`.
    fn measure(now: &Grey, then: &Grey, top: usize, changes: &mut Changes) {
        for x in columns(now.size) {
            let (mut net, mut total, mut largest) = (0, 0, 0);
            for dy in 0..CELL as isize {
                let change = Int::from(now.levels.near((x, top), (0, dy))) - Int::from(then.levels.near((x, top), (0, dy)));
                (net, total, largest) = (net + change, total + change.abs(), change.abs().max(largest));
            }
            (changes.net[x], changes.total[x], changes.largest[x]) = (net, total, largest);
        }
    }
}
