//! What the planner believes about the chips.
//!
//! ```text
//!            chip 0's columns, chip 1's, ...
//!   page 0   bits 0 to 7  of each word     glass row y shows
//!   page 1   bits 8 to 15                  RAM row (y + start line) mod RAM height
//!   ...
//! ```

use std::ops::Range;

use super::{Columns, PerChip};
use crate::bus::Chips;
use crate::panel::{Controller, Setup};
use crate::picture::Bitmap;

/// The shape of a module's RAM.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometry {
    pub controller: &'static dyn Controller,
    pub chips: usize,
    /// The columns of one chip that have glass.
    pub width: usize,
    pub height: u32,
    pub ram_height: u32,
    /// The RAM column of each chip's column 0.
    pub offsets: PerChip<u8>,
    /// Whether a write to a chip's last column of glass leaves it at its first.
    pub wraps: bool,
    /// Whether one cycle can go to several chips.
    pub shares_cycles: bool,
}

impl Geometry {
    pub(super) fn new(setup: &Setup) -> Self {
        let module = setup.module;
        Self {
            controller: module.controller,
            chips: module.chips,
            width: module.chip_width(),
            height: module.size.height as u32,
            ram_height: module.controller.ram().height as u32,
            offsets: setup.mapping.column_offset,
            wraps: module.controller.column_wraps() && module.spare_columns() == 0,
            shares_cycles: module.chips > 1 && setup.wiring.select.can_share_cycles(),
        }
    }

    pub(super) fn pages(&self) -> usize {
        self.ram_height as usize / 8
    }

    /// Where a chip's columns lie in [`Columns`].
    pub(super) fn columns(&self, chip: usize) -> Range<usize> {
        chip * self.width..(chip + 1) * self.width
    }

    /// Room for all of one chip's RAM and its addresses, so that planning never allocates.
    pub(super) fn max_cycles_per_chip(&self) -> usize {
        self.pages() * (self.width + 16)
    }

    /// Moves a column's bits from their rows on the glass to their rows in RAM.
    pub(super) fn rows_in_ram(&self, column: u64, start_line: u8) -> u64 {
        match self.ram_height {
            32 => (column as u32).rotate_left(start_line.into()).into(),
            _ => column.rotate_left(start_line.into()),
        }
    }

    /// The rows of RAM that show.
    pub(super) fn visible(&self, start_line: u8) -> u64 {
        self.rows_in_ram(u64::MAX >> (64 - self.height), start_line)
    }
}

/// Where a chip's next byte goes, as far as is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pointer {
    pub page: Option<u8>,
    /// Counted from the chip's first column that has glass.
    pub column: Option<usize>,
}

pub(super) type Pointers = PerChip<Pointer>;

/// A copy of the chips' RAM and start lines.
#[derive(Clone)]
pub(super) struct Shadow {
    pub ram: Columns,
    /// The bits of `ram` that the chips may not really hold.
    pub stale: Columns,
    pub start_lines: PerChip<Option<u8>>,
}

/// A state for the chips to go to.
pub struct Target {
    pub ram: Columns,
    /// The bits of `ram` that must be written.
    pub dirty: Columns,
    pub start_lines: PerChip<u8>,
}

impl Target {
    /// The bytes to write to the chip that has the most.
    pub(super) fn most_dirty_bytes(&self, geometry: &Geometry) -> usize {
        let in_column = |bits: &u64| bits.to_le_bytes().into_iter().filter(|&byte| byte != 0).count();
        let in_chip = |chip| self.dirty[geometry.columns(chip)].iter().map(in_column).sum();
        (0..geometry.chips).map(in_chip).max().unwrap_or(0)
    }
}

impl Shadow {
    pub(super) const UNKNOWN: Self = Self {
        ram: [0; Bitmap::MAX.width],
        stale: [u64::MAX; Bitmap::MAX.width],
        start_lines: [None; Chips::MAX],
    };

    /// The nearest state to this one that shows `glass` from `start_lines`.
    pub(super) fn target(&self, geometry: &Geometry, glass: &Columns, start_lines: PerChip<u8>) -> Target {
        let mut target = Target { ram: self.ram, dirty: self.stale, start_lines };
        for (chip, &line) in start_lines[..geometry.chips].iter().enumerate() {
            let hidden = !geometry.visible(line);
            for x in geometry.columns(chip) {
                target.ram[x] = self.ram[x] & hidden | geometry.rows_in_ram(glass[x], line);
                target.dirty[x] |= self.ram[x] ^ target.ram[x];
            }
        }
        target
    }

    /// Takes the chips to have reached `target`.
    pub(super) fn commit(&mut self, target: &Target) {
        self.ram = target.ram;
        self.stale.fill(0);
        self.start_lines = target.start_lines.map(Some);
    }
}
