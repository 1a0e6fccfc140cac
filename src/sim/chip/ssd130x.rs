//! The SSD1306, SSD1309 and SSD1305. A command is followed by up to seven arguments.

use super::memory::Memory;
use super::oled::RowScan;
use super::paged::{Logic, Paged};
use super::{Datasheet, Times};
use crate::sim::{Fault, Twin};

const TIMES: Times = Times { address_setup: 15, hold: 15, reset_level: 3000, spi_bit: 100, ..Times::ZERO };

pub(crate) const SSD1306: Datasheet = Datasheet {
    columns: 128,
    rows: 64,
    times: |_| TIMES,
    reset_picks_bus: false,
    power_up: |twin, seed| Paged::power_up(twin.chip, seed, Ssd130x::new(Model::Ssd1306, twin)),
};

pub(crate) const SSD1309: Datasheet = Datasheet {
    power_up: |twin, seed| Paged::power_up(twin.chip, seed, Ssd130x::new(Model::Ssd1309, twin)),
    ..SSD1306
};

pub(crate) const SSD1305: Datasheet = Datasheet {
    columns: 132,
    times: |_| Times { address_setup: 150, hold: 150, spi_bit: 250, ..TIMES },
    power_up: |twin, seed| Paged::power_up(twin.chip, seed, Ssd130x::new(Model::Ssd1305, twin)),
    ..SSD1306
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Model {
    Ssd1305,
    Ssd1306,
    Ssd1309,
}

/// Where the address goes after a write.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Addressing {
    /// Along the window's rows.
    Horizontal,
    /// Down the window's columns.
    Vertical,
    /// Along the page. The twin stops at its end, since a driver should not rely on the wrap.
    #[default]
    Page,
}

struct Ssd130x {
    model: Model,
    needs_inner_reference: bool,
    rows: RowScan,
    registers: Registers,
    /// The command that is being received, and its arguments so far.
    received: Vec<u8>,
}

#[derive(Default)]
struct Registers {
    addressing: Addressing,
    /// The first and last column, and the first and last page, of the window.
    window: ([usize; 2], [u8; 2]),
    /// Applies to later writes only.
    reverse_columns: bool,
    contrast: u8,
    pump_is_on: bool,
    uses_inner_reference: bool,
    is_locked: bool,
    is_scrolling: bool,
}

impl Ssd130x {
    fn new(model: Model, twin: &Twin) -> Self {
        Self {
            model,
            needs_inner_reference: twin.needs_inner_reference,
            rows: RowScan::new(twin.rows_alternate),
            registers: Registers::default(),
            received: Vec::with_capacity(8),
        }
    }

    fn argument_count(&self, command: u8) -> usize {
        match (command, self.model) {
            (0x20 | 0x81 | 0xA8 | 0xD3 | 0xD5 | 0xD9 | 0xDA | 0xDB, _)
            | (0x8D | 0xAD, Model::Ssd1306)
            | (0xAD | 0xD8, Model::Ssd1305)
            | (0xFD, Model::Ssd1309) => 1,
            (0x21 | 0x22 | 0xA3, _) => 2,
            (0x26 | 0x27 | 0x91, Model::Ssd1305) => 4,
            (0x26 | 0x27 | 0x29 | 0x2A, Model::Ssd1309) => 7,
            (0x29 | 0x2A, _) => 5,
            (0x26 | 0x27, _) => 6,
            _ => 0,
        }
    }

    fn execute(&mut self, memory: &mut Memory) -> Result<(), Fault> {
        let (own, last_column) = (&mut self.registers, memory.datasheet.columns - 1);
        let flag = self.received[0] & 1 == 1;
        match self.received[..] {
            [0xFD, value @ (0x12 | 0x16)] => own.is_locked = value == 0x16,
            _ if own.is_locked => {}
            [byte @ 0x00..=0x0F] => memory.set_column_low(byte),
            [byte @ 0x10..=0x1F] => memory.set_column_high(byte),
            [0x20, 0] => own.addressing = Addressing::Horizontal,
            [0x20, 1] => own.addressing = Addressing::Vertical,
            [0x20, 2] => own.addressing = Addressing::Page,
            [0x21, first, last] if first <= last && usize::from(last) <= last_column => {
                (own.window.0, memory.column) = ([first.into(), last.into()], first.into());
            }
            [0x22, first, last] if first <= last && last < 8 => {
                (own.window.1, memory.page) = ([first, last], first)
            }
            [0x2E..=0x2F] => own.is_scrolling = flag,
            [byte @ 0x40..=0x7F] => memory.start_line = byte & 63,
            [0x81, value] => own.contrast = value,
            [0x8D, value @ (0x10 | 0x14)] => own.pump_is_on = value == 0x14,
            [0xA0..=0xA1] => own.reverse_columns = flag,
            [0xA4..=0xA5] => memory.all_dots = flag,
            [0xA6..=0xA7] => memory.inverse = flag,
            [0xAD, 0x8E] if self.model == Model::Ssd1305 => {}
            [0xAD, value] if self.model == Model::Ssd1306 && value & !0x30 == 0 => {
                own.uses_inner_reference = value & 0x10 != 0;
            }
            [0xAE..=0xAF] => memory.is_on = flag,
            [byte @ 0xB0..=0xB7] => memory.page = byte & 7,
            [byte @ (0xC0 | 0xC8)] => self.rows.set_direction(byte),
            [command @ (0xA8 | 0xD3 | 0xDA), value] => self.rows.set(command, value)?,
            // These shape the drive, or prepare a scroll, and change no dot.
            [0xE3] | [0xD5 | 0xD8 | 0xD9 | 0xDB | 0x91 | 0xA3 | 0x26 | 0x27 | 0x29 | 0x2A, _, ..] => {}
            [command, value, ..] => return Err(Fault::Argument { command, value }),
            _ => return Err(Fault::Command(self.received[0])),
        }
        Ok(())
    }

    fn advance(&self, memory: &mut Memory) {
        let ([first_column, last_column], [first_page, last_page]) = self.registers.window;
        let (ends_row, ends_column) = (memory.column >= last_column, memory.page >= last_page);
        let column = if ends_row { first_column } else { memory.column + 1 };
        let page = if ends_column { first_page } else { memory.page + 1 };
        match self.registers.addressing {
            Addressing::Page => memory.advance(),
            Addressing::Horizontal if !ends_row => memory.column = column,
            Addressing::Vertical if !ends_column => memory.page = page,
            _ => (memory.column, memory.page) = (column, page),
        }
    }
}

impl Logic for Ssd130x {
    fn reset(&mut self, memory: &mut Memory) {
        let window = ([0, memory.datasheet.columns - 1], [0, 7]);
        self.registers = Registers { window, contrast: 0x7F, ..Registers::default() };
        self.rows.reset();
        self.received.clear();
        (memory.page, memory.column) = (0, 0);
    }

    fn command(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        self.received.push(byte);
        if self.received.len() <= self.argument_count(self.received[0]) {
            return Ok(());
        }
        let executed = self.execute(memory);
        self.received.clear();
        executed
    }

    fn write(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        if self.registers.is_locked {
            return Ok(());
        }
        let from_end = (memory.datasheet.columns - 1).checked_sub(memory.column).ok_or(Fault::OutsideRam)?;
        memory.store(if self.registers.reverse_columns { from_end } else { memory.column }, byte)?;
        self.advance(memory);
        if self.registers.is_scrolling { Err(Fault::WriteWhileScrolling) } else { Ok(()) }
    }

    fn driven_dots(&self, memory: &Memory, segment: usize, _: u32) -> u64 {
        let has_supply = self.registers.pump_is_on || self.model != Model::Ssd1306;
        let has_current = self.registers.uses_inner_reference || !self.needs_inner_reference;
        if has_supply && has_current { self.rows.to_glass(memory.scan(segment)) } else { 0 }
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.registers.contrast)
    }
}
