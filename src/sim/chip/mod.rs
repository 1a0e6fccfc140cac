//! A controller's RAM and registers. Each kind's commands have a file of their own.

mod ks0108;
mod sbn1661g;
mod st7567;

use super::{Fault, Kind};

const MOST_COLUMNS: usize = 132;

pub struct Chip {
    kind: Kind,
    /// A word for each column, with page 0 in its low byte.
    ram: [u64; MOST_COLUMNS],
    page: u8,
    column: usize,
    start_line: u8,
    is_on: bool,
    reverse_columns: bool,
    all_dots: bool,
    /// In read-modify-write mode, the column to go back to.
    return_column: Option<usize>,
    /// What the last read fetched, and the next one returns.
    fetched: u8,
    /// SBN1661G only.
    duty_16: bool,
    st7567: st7567::Registers,
}

impl Chip {
    /// `seed` picks the noise.
    pub fn power_up(kind: Kind, seed: u64) -> Self {
        let mut state = seed;
        let mut noise = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            state ^ state >> 29
        };
        let rows = u64::MAX >> (64 - kind.rows());
        let mut chip = Self {
            kind,
            ram: std::array::from_fn(|_| noise() & rows),
            page: noise() as u8 % 4,
            column: noise() as usize % 64,
            start_line: 0,
            is_on: false,
            reverse_columns: false,
            all_dots: false,
            return_column: None,
            fetched: noise() as u8,
            duty_16: false,
            st7567: st7567::Registers::AFTER_RESET,
        };
        chip.reset();
        chip
    }

    /// By the RES pin. RAM is kept.
    pub fn reset(&mut self) {
        (self.is_on, self.start_line, self.return_column) = (false, 0, None);
        (self.reverse_columns, self.all_dots, self.duty_16) = (false, false, false);
        self.st7567 = st7567::Registers::AFTER_RESET;
        (self.page, self.column) = match self.kind {
            Kind::Sbn1661g => (3, 0),
            // Undefined, so anything but what it was.
            Kind::Ks0108 => ((self.page + 3) % 8, (self.column + 29) % 64),
            Kind::St7567 => (0, 0),
        };
    }

    pub fn is_on(&self) -> bool {
        self.is_on
    }

    pub fn volts(&self) -> Option<f32> {
        (self.kind == Kind::St7567).then(|| self.st7567.volts())
    }

    pub fn command(&mut self, byte: u8) -> Result<(), Fault> {
        match self.kind {
            Kind::Sbn1661g => sbn1661g::command(self, byte),
            Kind::Ks0108 => ks0108::command(self, byte),
            Kind::St7567 => st7567::command(self, byte),
        }
    }

    pub fn status(&self, is_busy: bool) -> u8 {
        let is_forward = self.kind != Kind::Ks0108 && !self.reverse_columns;
        u8::from(is_busy) << 7 | u8::from(is_forward) << 6 | u8::from(!self.is_on) << 5
    }

    pub fn write(&mut self, byte: u8) -> Result<(), Fault> {
        let is_icon_row = self.kind == Kind::St7567 && self.page == 8;
        if self.column >= self.kind.columns()
            || (u32::from(self.page) * 8 >= self.kind.rows() && !is_icon_row)
        {
            return Err(Fault::OutsideRam);
        }
        if !is_icon_row {
            let (word, shift) = (&mut self.ram[self.column], 8 * self.page);
            *word = *word & !(0xFF << shift) | u64::from(byte) << shift;
        }
        self.advance();
        Ok(())
    }

    pub fn read(&mut self) -> u8 {
        let word = self.ram.get(self.column).copied().unwrap_or(0);
        let answer = std::mem::replace(&mut self.fetched, word.unbounded_shr(8 * u32::from(self.page)) as u8);
        if self.return_column.is_none() {
            self.advance();
        }
        answer
    }

    fn advance(&mut self) {
        self.column = match self.kind {
            Kind::Ks0108 => (self.column + 1) % 64,
            _ => (self.column + 1).min(self.kind.columns()),
        };
    }

    fn end_read_modify_write(&mut self) {
        self.column = self.return_column.take().unwrap_or(self.column);
    }

    /// The dots that one segment output drives, with the first backplane in bit 0.
    pub fn segment(&self, segment: usize, backplanes: u32) -> u64 {
        let has_power = self.kind != Kind::St7567 || self.st7567.has_power();
        if !self.is_on || !has_power {
            return 0;
        }
        let rows = self.kind.rows();
        let word = self.ram[if self.reverse_columns { self.kind.columns() - 1 - segment } else { segment }];
        let line = u32::from(self.start_line);
        let word = word >> line | word.unbounded_shl(rows - line);
        let word = if self.all_dots { u64::MAX } else { self.st7567.shape(word, backplanes) };
        word & u64::MAX >> (64 - if self.duty_16 { 16 } else { backplanes })
    }
}
