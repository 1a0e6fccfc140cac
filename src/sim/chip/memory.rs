//! The RAM of a controller with up to 8 pages, and the registers that they all have.

use super::Datasheet;
use crate::sim::Fault;

const MOST_COLUMNS: usize = 132;

pub(super) struct Memory {
    pub datasheet: &'static Datasheet,
    /// A word for each column, with page 0 in its low byte.
    ram: [u64; MOST_COLUMNS],
    pub page: u8,
    pub column: usize,
    /// Whether the column goes from the last to the first. Otherwise it stops after the last.
    pub wraps: bool,
    pub start_line: u8,
    pub is_on: bool,
    pub reverse_columns: bool,
    pub all_dots: bool,
    pub inverse: bool,
    /// In read-modify-write mode, the column to go back to.
    pub return_column: Option<usize>,
    /// What the last read fetched, and the next one returns.
    fetched: u8,
}

impl Memory {
    /// As it powers up. `seed` picks the noise.
    pub(super) fn noise(datasheet: &'static Datasheet, seed: u64) -> Self {
        let mut noise = super::noise(seed);
        let rows = u64::MAX >> (64 - datasheet.rows);
        Self {
            datasheet,
            ram: std::array::from_fn(|_| noise() & rows),
            page: noise() as u8 % 4,
            column: noise() as usize % 64,
            wraps: false,
            start_line: 0,
            is_on: false,
            reverse_columns: false,
            all_dots: false,
            inverse: false,
            return_column: None,
            fetched: noise() as u8,
        }
    }

    pub(super) fn reset(&mut self) {
        (self.is_on, self.start_line, self.return_column) = (false, 0, None);
        (self.reverse_columns, self.all_dots, self.inverse) = (false, false, false);
    }

    pub(super) fn set_column_low(&mut self, command: u8) {
        self.column = self.column & 0xF0 | usize::from(command & 15);
    }

    pub(super) fn set_column_high(&mut self, command: u8) {
        self.column = self.column & 0x0F | usize::from(command & 15) << 4;
    }

    pub(super) fn end_read_modify_write(&mut self) {
        self.column = self.return_column.take().unwrap_or(self.column);
    }

    /// Stores a byte at the address, and goes on to the next column.
    pub(super) fn write(&mut self, byte: u8) -> Result<(), Fault> {
        self.store(self.column, byte)?;
        self.advance();
        Ok(())
    }

    /// Stores a byte in the open page.
    pub(super) fn store(&mut self, column: usize, byte: u8) -> Result<(), Fault> {
        let shift = 8 * u32::from(self.page);
        if column >= self.datasheet.columns || shift >= self.datasheet.rows {
            return Err(Fault::OutsideRam);
        }
        self.ram[column] = self.ram[column] & !(0xFF << shift) | u64::from(byte) << shift;
        Ok(())
    }

    pub(super) fn read(&mut self) -> u8 {
        let word = self.ram.get(self.column).copied().unwrap_or(0);
        let answer = std::mem::replace(&mut self.fetched, word.unbounded_shr(8 * u32::from(self.page)) as u8);
        if self.return_column.is_none() {
            self.advance();
        }
        answer
    }

    pub(super) fn advance(&mut self) {
        let columns = self.datasheet.columns;
        self.column = if self.wraps { (self.column + 1) % columns } else { (self.column + 1).min(columns) };
    }

    /// What a segment output shows in the order of the scan, which begins at the start line.
    pub(super) fn scan(&self, segment: usize) -> u64 {
        let Datasheet { columns, rows, .. } = *self.datasheet;
        let word = self.ram[if self.reverse_columns { columns - 1 - segment } else { segment }];
        let line = u32::from(self.start_line);
        let word = word >> line | word.unbounded_shl(rows - line);
        match (self.all_dots, self.inverse) {
            (true, _) => u64::MAX,
            (false, true) => !word,
            (false, false) => word,
        }
    }
}
