//! How an OLED controller scans its rows, and which of the glass's rows they reach.

use crate::sim::Fault;

/// The registers of the row drivers, which are alike on all the OLED controllers.
#[derive(Clone, Copy)]
pub(super) struct RowScan {
    /// Whether the glass takes its rows from the chip's two sides in turn, or all from the first.
    glass_alternates: bool,
    /// How many rows are scanned.
    count: u32,
    offset: u32,
    is_reversed: bool,
    alternates: bool,
    swaps_sides: bool,
}

impl RowScan {
    /// The COM pins on each side of the chip.
    const SIDE: u32 = 32;

    pub(super) fn new(glass_alternates: bool) -> Self {
        Self {
            glass_alternates,
            count: 64,
            offset: 0,
            is_reversed: false,
            alternates: true,
            swaps_sides: false,
        }
    }

    pub(super) fn reset(&mut self) {
        *self = Self::new(self.glass_alternates);
    }

    /// `C0` to `CF`.
    pub(super) fn set_direction(&mut self, command: u8) {
        self.is_reversed = command & 8 != 0;
    }

    /// `A8`, `D3` or `DA`, with its argument.
    pub(super) fn set(&mut self, command: u8, value: u8) -> Result<(), Fault> {
        match (command, value) {
            (0xA8, 15..=63) => self.count = u32::from(value) + 1,
            (0xD3, 0..=63) => self.offset = value.into(),
            (0xDA, 0x02 | 0x12 | 0x22 | 0x32) => {
                (self.alternates, self.swaps_sides) = (value & 0x10 != 0, value & 0x20 != 0);
            }
            _ => return Err(Fault::Argument { command, value }),
        }
        Ok(())
    }

    /// Moves the dots of a column from the order of the scan to the rows of the glass.
    pub(super) fn to_glass(self, scanned: u64) -> u64 {
        let scanned = scanned.rotate_right(self.offset);
        let glass_row = |line: u32| {
            let com = if self.is_reversed { self.count - 1 - line } else { line };
            let (side, place) =
                if self.alternates { (com % 2, com / 2) } else { (com / Self::SIDE, com % Self::SIDE) };
            let side = side ^ u32::from(self.swaps_sides);
            if self.glass_alternates { 2 * place + side } else { place + Self::SIDE * side }
        };
        (0..self.count).fold(0, |dots, line| dots | (scanned >> line & 1) << glass_row(line))
    }
}
