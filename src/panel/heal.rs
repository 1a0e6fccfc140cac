//! Healing renews every register and every byte of RAM, in steps so small that none holds up a frame.

use std::ops::Range;

use super::Module;

/// The columns that one step renews. That takes half a millisecond on the slowest parallel bus, and a sixth
/// of a page's time on I2C.
pub(super) const SLICE_WIDTH: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum HealStep {
    Registers,
    /// The same place in every chip.
    Ram {
        page: usize,
        columns: Range<usize>,
    },
}

/// The endless sequence of steps.
pub(super) struct HealSteps {
    width: usize,
    pages: usize,
    position: usize,
}

impl HealSteps {
    pub(super) fn new(module: &Module) -> Self {
        Self { width: module.chip_width(), pages: module.controller.ram().height / 8, position: 0 }
    }

    /// The steps after which the sequence repeats.
    pub(super) fn per_round(&self) -> usize {
        1 + self.pages * self.width.div_ceil(SLICE_WIDTH)
    }

    pub(super) fn advance(&mut self) -> HealStep {
        let slice = self.position.checked_sub(1);
        self.position = (self.position + 1) % self.per_round();
        slice.map_or(HealStep::Registers, |slice| {
            let start = slice / self.pages * SLICE_WIDTH;
            HealStep::Ram { page: slice % self.pages, columns: start..self.width.min(start + SLICE_WIDTH) }
        })
    }
}
