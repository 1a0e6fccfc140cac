//! What the controllers with up to 8 pages and a start line have in common.

use super::memory::Memory;
use super::{Chip, Datasheet};
use crate::sim::Fault;

/// What sets one controller apart: its commands, and the registers that only it has.
pub(super) trait Logic: Send {
    /// Resets what [`Memory::reset`] leaves.
    fn reset(&mut self, memory: &mut Memory);

    fn command(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault>;

    fn write(&mut self, memory: &mut Memory, byte: u8) -> Result<(), Fault> {
        memory.write(byte)
    }

    /// The dots that one segment output drives while the display is on, with the first of the glass's
    /// `rows` in bit 0.
    fn driven_dots(&self, memory: &Memory, segment: usize, rows: u32) -> u64;

    /// Whether its status has a flag for the order of the columns.
    fn reports_column_order(&self) -> bool {
        true
    }

    fn contrast(&self) -> Option<u8> {
        None
    }

    fn volts(&self) -> Option<f32> {
        None
    }
}

pub(super) struct Paged<L> {
    memory: Memory,
    logic: L,
}

impl<L: Logic + 'static> Paged<L> {
    /// `seed` picks the noise in RAM.
    pub(super) fn power_up(datasheet: &'static Datasheet, seed: u64, logic: L) -> Box<dyn Chip> {
        let mut chip = Self { memory: Memory::noise(datasheet, seed), logic };
        chip.reset();
        Box::new(chip)
    }
}

impl<L: Logic> Chip for Paged<L> {
    fn reset(&mut self) {
        self.memory.reset();
        self.logic.reset(&mut self.memory);
    }

    fn is_on(&self) -> bool {
        self.memory.is_on
    }

    fn contrast(&self) -> Option<u8> {
        self.logic.contrast()
    }

    fn volts(&self) -> Option<f32> {
        self.logic.volts()
    }

    fn command(&mut self, byte: u8) -> Result<(), Fault> {
        self.logic.command(&mut self.memory, byte)
    }

    fn data(&mut self, byte: u8) -> Result<(), Fault> {
        self.logic.write(&mut self.memory, byte)
    }

    fn status(&self, is_busy: bool) -> u8 {
        let is_forward = self.logic.reports_column_order() && !self.memory.reverse_columns;
        u8::from(is_busy) << 7 | u8::from(is_forward) << 6 | u8::from(!self.is_on()) << 5
    }

    fn read(&mut self) -> u8 {
        self.memory.read()
    }

    fn driven_dots(&self, segment: usize, rows: u32) -> u128 {
        self.logic.driven_dots(&self.memory, segment, rows).into()
    }
}
