//! A round of healing, in steps so small that none holds up a frame.

use std::ops::Range;

use super::Module;

/// Half a millisecond on the slowest bus.
pub const SLICE_WIDTH: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Registers,
    /// The same place in every chip.
    Ram {
        page: usize,
        columns: Range<usize>,
    },
}

pub struct Round {
    width: usize,
    pages: usize,
    position: usize,
}

impl Round {
    pub fn new(module: &Module) -> Self {
        Self { width: module.chip_width(), pages: module.controller.ram().height / 8, position: 0 }
    }

    pub fn steps(&self) -> usize {
        1 + self.pages * self.width.div_ceil(SLICE_WIDTH)
    }

    /// After the last step comes the first.
    pub fn advance(&mut self) -> Step {
        let slice = self.position.checked_sub(1);
        self.position = (self.position + 1) % self.steps();
        slice.map_or(Step::Registers, |slice| {
            let start = slice / self.pages * SLICE_WIDTH;
            Step::Ram { page: slice % self.pages, columns: start..self.width.min(start + SLICE_WIDTH) }
        })
    }
}
