//! The SBN1661G.

use super::memory::Memory;
use super::paged::{Logic, Paged};
use super::{Datasheet, Times};
use crate::bus::Protocol;
use crate::sim::Fault;

pub(crate) const SBN1661G: Datasheet = Datasheet {
    columns: 80,
    rows: 32,
    times: |protocol| Times {
        cycle: 1000,
        write_pulse: if protocol == Protocol::I8080 { 200 } else { 80 },
        read_pulse: if protocol == Protocol::I8080 { 200 } else { 100 },
        address_setup: 20,
        data_setup: 80,
        hold: 10,
        access: 90,
        release: 60,
        reset_level: 1000,
        ..Times::ZERO
    },
    reset_picks_bus: true,
    power_up: |twin, seed| Paged::power_up(twin.chip, seed, Sbn1661g { duty_16: false }),
};

struct Sbn1661g {
    duty_16: bool,
}

impl Logic for Sbn1661g {
    fn reset(&mut self, memory: &mut Memory) {
        (self.duty_16, memory.page, memory.column) = (false, 3, 0);
    }

    fn command(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        let flag = byte & 1 == 1;
        match byte {
            0..=79 => memory.column = byte.into(),
            0b1010_0000..=0b1010_0001 => memory.reverse_columns = flag,
            // Static drive selects every backplane at once.
            0b1010_0100..=0b1010_0101 => memory.all_dots = flag,
            0b1010_1000..=0b1010_1001 => self.duty_16 = !flag,
            0b1010_1110..=0b1010_1111 => memory.is_on = flag,
            0b1011_1000..=0b1011_1011 => memory.page = byte & 3,
            0b1100_0000..=0b1101_1111 => memory.start_line = byte & 31,
            0b1110_0000 => memory.return_column = Some(memory.column),
            0b1110_0010 => (memory.start_line, memory.page) = (0, 3),
            0b1110_1110 => memory.end_read_modify_write(),
            _ => return Err(Fault::Command(byte)),
        }
        Ok(())
    }

    fn driven_dots(&self, memory: &Memory, segment: usize, _: u32) -> u64 {
        memory.scan(segment) & if self.duty_16 { 0xFFFF } else { u64::MAX }
    }
}
