//! What the planner believes about a chip.
//!
//! ```text
//!            column 0 .. width
//!   page 0   bits 0 to 7  of each word     glass row y shows
//!   page 1   bits 8 to 15                  RAM row (y + start line) mod RAM height
//!   ...
//! ```

use super::{Columns, PerChip};
use crate::panel::{Controller, Setup};
use crate::picture::Bitmap;

#[derive(Clone, Copy, Debug)]
pub struct Geometry {
    pub controller: Controller,
    pub chips: usize,
    /// The columns of one chip that have glass.
    pub width: usize,
    pub height: u32,
    pub ram_height: u32,
    /// The RAM column of each chip's column 0.
    pub offsets: PerChip<u8>,
}

impl Geometry {
    pub fn new(setup: &Setup) -> Self {
        let module = setup.module;
        Self {
            controller: module.controller,
            chips: module.chips,
            width: module.chip_width(),
            height: module.size.height as u32,
            ram_height: module.controller.ram().height as u32,
            offsets: setup.bonding.column_offset,
        }
    }

    pub fn pages(&self) -> usize {
        self.ram_height as usize / 8
    }

    /// Moves a column's bits from their rows on the glass to their rows in RAM.
    pub fn to_ram(self, column: u64, start_line: u8) -> u64 {
        match self.ram_height {
            32 => (column as u32).rotate_left(start_line.into()).into(),
            _ => column.rotate_left(start_line.into()),
        }
    }

    /// The rows of RAM that show.
    pub fn visible(&self, start_line: u8) -> u64 {
        self.to_ram(u64::MAX >> (64 - self.height), start_line)
    }
}

/// Where a chip's next byte goes, as far as is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pointer {
    pub page: Option<u8>,
    /// Counted from the chip's first column that has glass.
    pub column: Option<usize>,
}

pub type Pointers = PerChip<Pointer>;

#[derive(Clone)]
pub struct Shadow {
    pub ram: Columns,
    /// The bits of `ram` that the chip may not really hold.
    pub stale: Columns,
    pub start_line: Option<u8>,
}

impl Shadow {
    pub const UNKNOWN: Self =
        Self { ram: [0; Bitmap::MAX.width], stale: [u64::MAX; Bitmap::MAX.width], start_line: None };

    /// The nearest state to this one that shows `glass` from `start_line`.
    pub fn showing(&self, geometry: &Geometry, glass: &Columns, start_line: u8) -> Self {
        let hidden = !geometry.visible(start_line);
        Self {
            ram: std::array::from_fn(|x| self.ram[x] & hidden | geometry.to_ram(glass[x], start_line)),
            stale: [0; Bitmap::MAX.width],
            start_line: Some(start_line),
        }
    }

    pub fn bits_to_write(&self, next: &Self) -> Columns {
        std::array::from_fn(|x| self.ram[x] ^ next.ram[x] | self.stale[x])
    }
}
