//! The ST7567, which also stands for the ST7565 and the UC1701: the commands modelled here are common
//! to all three. The voltage is the ST7567's.

use super::memory::Memory;
use super::paged::{Logic, Paged};
use super::{Datasheet, Times};
use crate::bus::Protocol;
use crate::sim::Fault;

pub(crate) const ST7565_FAMILY: Datasheet = Datasheet {
    columns: 132,
    rows: 64,
    times: |protocol| Times {
        cycle: 240,
        write_pulse: 80,
        read_pulse: 140,
        gap: 80,
        address_setup: if protocol == Protocol::Spi { 20 } else { 0 },
        data_setup: 40,
        hold: if protocol == Protocol::I8080 { 20 } else { 10 },
        access: 70,
        release: 50,
        busy: 0,
        reset_level: 1000,
        spi_bit: 50,
    },
    reset_picks_bus: false,
    power_up: |twin, seed| Paged::power_up(twin.chip, seed, St7565::after_reset(twin.highest_ratio)),
};

const REGULATOR: u8 = 0b010;
const FULL_POWER: u8 = 0b111;
const ICON_PAGE: u8 = 8;

/// A command whose second byte is due.
#[derive(Clone, Copy, PartialEq, Eq)]
enum OpenCommand {
    Volume,
    Booster,
}

struct St7565 {
    /// The highest ratio that the glass can take.
    highest_ratio: u8,
    reverse_rows: bool,
    power: u8,
    ratio: u8,
    volume: u8,
    pending: Option<OpenCommand>,
}

impl St7565 {
    fn after_reset(highest_ratio: u8) -> Self {
        Self { highest_ratio, reverse_rows: false, power: 0, ratio: 4, volume: 32, pending: None }
    }
}

impl Logic for St7565 {
    fn reset(&mut self, memory: &mut Memory) {
        *self = Self::after_reset(self.highest_ratio);
        (memory.page, memory.column) = (0, 0);
    }

    fn command(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        let flag = byte & 1 == 1;
        match (self.pending.take(), byte) {
            (Some(OpenCommand::Volume), 0..=63) => self.volume = byte,
            (Some(OpenCommand::Booster), 0..=1) => {}
            (Some(_), _) => return Err(Fault::Command(byte)),
            (_, 0b0000_0000..=0b0000_1111) => memory.set_column_low(byte),
            (_, 0b0001_0000..=0b0001_1111) => memory.set_column_high(byte),
            (_, 0b0010_0000..=0b0010_0111) => self.ratio = byte & 7,
            (_, 0b0010_1000..=0b0010_1111) => self.power = byte & 7,
            (_, 0b0100_0000..=0b0111_1111) => memory.start_line = byte & 63,
            (_, 0b1000_0001) => self.pending = Some(OpenCommand::Volume),
            (_, 0b1010_0000..=0b1010_0001) => memory.reverse_columns = flag,
            // The bias changes the contrast, and no dot.
            (_, 0b1010_0010..=0b1010_0011) => {}
            (_, 0b1010_0100..=0b1010_0101) => memory.all_dots = flag,
            (_, 0b1010_0110..=0b1010_0111) => memory.inverse = flag,
            (_, 0b1010_1110..=0b1010_1111) => memory.is_on = flag,
            (_, 0b1011_0000..=0b1011_1000) => memory.page = byte & 15,
            (_, 0b1100_0000..=0b1100_1111) => self.reverse_rows = byte & 8 != 0,
            (_, 0b1110_0000) => memory.return_column = Some(memory.column),
            // Unlike the pin, it leaves the power and the display alone.
            (_, 0b1110_0010) => {
                *self = Self { power: self.power, ..Self::after_reset(self.highest_ratio) };
                (memory.start_line, memory.page, memory.column, memory.return_column) = (0, 0, 0, None);
            }
            (_, 0b1110_0011) => {}
            (_, 0b1110_1110) => memory.end_read_modify_write(),
            (_, 0b1111_1000) => self.pending = Some(OpenCommand::Booster),
            _ => return Err(Fault::Command(byte)),
        }
        if self.power & REGULATOR != 0 && self.ratio > self.highest_ratio {
            Err(Fault::Overvoltage)
        } else {
            Ok(())
        }
    }

    fn write(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        // No twin has icons, so their row is not kept.
        if memory.page == ICON_PAGE && memory.column < memory.datasheet.columns {
            memory.advance();
            return Ok(());
        }
        memory.write(byte)
    }

    fn driven_dots(&self, memory: &Memory, segment: usize, rows: u32) -> u64 {
        let dots = if self.power == FULL_POWER { memory.scan(segment) } else { 0 };
        if self.reverse_rows { dots.reverse_bits() >> (64 - rows) } else { dots }
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.volume)
    }

    fn volts(&self) -> Option<f32> {
        Some((3.0 + 0.5 * f32::from(self.ratio)) * (99.0 + f32::from(self.volume)) / 162.0 * 2.1)
    }
}
