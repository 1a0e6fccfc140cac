//! The KS0108.

use super::memory::Memory;
use super::paged::{Logic, Paged};
use super::{Datasheet, Times};
use crate::sim::Fault;

pub(crate) const KS0108: Datasheet = Datasheet {
    columns: 64,
    rows: 64,
    times: |_| Times {
        cycle: 1000,
        write_pulse: 450,
        read_pulse: 450,
        gap: 450,
        address_setup: 140,
        data_setup: 200,
        hold: 10,
        access: 320,
        release: 20,
        // The worst of the second-hand figures.
        busy: 28_000,
        reset_level: 1000,
        ..Times::ZERO
    },
    reset_picks_bus: false,
    power_up: |twin, seed| Paged::power_up(twin.chip, seed, Ks0108),
};

struct Ks0108;

impl Logic for Ks0108 {
    fn reset(&mut self, memory: &mut Memory) {
        memory.wraps = true;
        // The address is undefined, so it becomes anything but what it was.
        (memory.page, memory.column) = ((memory.page + 3) % 8, (memory.column + 29) % 64);
    }

    fn command(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        match byte {
            0b0011_1110..=0b0011_1111 => memory.is_on = byte & 1 == 1,
            0b0100_0000..=0b0111_1111 => memory.column = usize::from(byte & 63),
            0b1011_1000..=0b1011_1111 => memory.page = byte & 7,
            0b1100_0000..=0b1111_1111 => memory.start_line = byte & 63,
            _ => return Err(Fault::Command(byte)),
        }
        Ok(())
    }

    fn driven_dots(&self, memory: &Memory, segment: usize, _: u32) -> u64 {
        memory.scan(segment)
    }

    fn reports_column_order(&self) -> bool {
        false
    }
}
