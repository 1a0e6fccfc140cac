//! The SH1106. A command has at most one argument.

use super::memory::Memory;
use super::oled::RowScan;
use super::paged::{Logic, Paged};
use super::{Datasheet, Times};
use crate::sim::Fault;

pub(crate) const SH1106: Datasheet = Datasheet {
    columns: 132,
    rows: 64,
    times: |_| Times { address_setup: 150, hold: 150, reset_level: 10_000, spi_bit: 250, ..Times::ZERO },
    reset_picks_bus: false,
    power_up: |twin, seed| {
        Paged::power_up(twin.chip, seed, Sh1106::after_reset(RowScan::new(twin.rows_alternate)))
    },
};

/// Users have seen a lit display blink for a group of commands, and nobody has found which one does it. These are
/// the ones that touch the converter, the clock or the drive.
pub(super) const MAY_BLINK: [u8; 5] = [0xA8, 0xAF, 0xD5, 0xD9, 0xDB];

struct Sh1106 {
    rows: RowScan,
    contrast: u8,
    pump_is_on: bool,
    /// A command whose argument is due.
    pending: Option<u8>,
}

impl Sh1106 {
    fn after_reset(rows: RowScan) -> Self {
        Self { rows, contrast: 0x80, pump_is_on: true, pending: None }
    }

    fn take_argument(&mut self, command: u8, value: u8, is_on: bool) -> Result<(), Fault> {
        match (command, value) {
            (0x81, _) => self.contrast = value,
            // The pump may be switched only while the display is off.
            (0xAD, 0x8A | 0x8B) if !is_on => self.pump_is_on = value == 0x8B,
            (0xA8 | 0xD3 | 0xDA, _) => self.rows.set(command, value)?,
            // These shape the drive, and change no dot.
            (0xD5 | 0xD9 | 0xDB, _) => {}
            _ => return Err(Fault::Argument { command, value }),
        }
        Ok(())
    }
}

impl Logic for Sh1106 {
    fn reset(&mut self, memory: &mut Memory) {
        self.rows.reset();
        *self = Self::after_reset(self.rows);
        (memory.page, memory.column) = (0, 0);
    }

    fn command(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        if let Some(command) = self.pending.take() {
            return self.take_argument(command, byte, memory.is_on);
        }
        let (flag, was_on) = (byte & 1 == 1, memory.is_on);
        match byte {
            0x00..=0x0F => memory.set_column_low(byte),
            0x10..=0x1F => memory.set_column_high(byte),
            // The pump's voltage, and a no-op.
            0x30..=0x33 | 0xE3 => {}
            0x40..=0x7F => memory.start_line = byte & 63,
            0x81 | 0xA8 | 0xAD | 0xD3 | 0xD5 | 0xD9 | 0xDA | 0xDB => self.pending = Some(byte),
            0xA0..=0xA1 => memory.reverse_columns = flag,
            0xA4..=0xA5 => memory.all_dots = flag,
            0xA6..=0xA7 => memory.inverse = flag,
            0xAE..=0xAF => memory.is_on = flag,
            0xB0..=0xB7 => memory.page = byte & 7,
            0xC0..=0xCF => self.rows.set_direction(byte),
            0xE0 => memory.return_column = Some(memory.column),
            0xEE => memory.end_read_modify_write(),
            _ => return Err(Fault::Command(byte)),
        }
        if was_on && MAY_BLINK.contains(&byte) { Err(Fault::MayBlink(byte)) } else { Ok(()) }
    }

    fn driven_dots(&self, memory: &Memory, segment: usize, _: u32) -> u64 {
        if self.pump_is_on { self.rows.to_glass(memory.scan(segment)) } else { 0 }
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.contrast)
    }
}
