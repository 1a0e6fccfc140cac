//! The simulated controllers. Each has a file, with its [`Datasheet`] and its commands.

pub mod ks0108;
mod memory;
mod oled;
pub mod sbn1661g;
pub mod sh1106;
pub mod ssd130x;
pub mod st7565;

use self::memory::Memory;
use super::{Fault, Time, Twin};
use crate::bus::Protocol;

/// The fixed facts of one controller.
#[derive(Debug)]
pub(crate) struct Datasheet {
    pub columns: usize,
    pub rows: u32,
    pub times: fn(Protocol) -> Times,
    /// Whether the level of RES picks the 6800 or the 8080 bus, at every moment.
    pub reset_picks_bus: bool,
    logic: fn(&Twin) -> Box<dyn Logic>,
}

/// In nanoseconds. `access` and `release` are the longest that a chip takes, and the rest the least
/// that it allows.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Times {
    pub cycle: Time,
    pub write_pulse: Time,
    pub read_pulse: Time,
    pub gap: Time,
    pub address_setup: Time,
    pub data_setup: Time,
    pub hold: Time,
    pub access: Time,
    pub release: Time,
    pub busy: Time,
    /// For each level of RES, and from its last edge to the next cycle.
    pub reset_level: Time,
    pub spi_bit: Time,
}

impl Times {
    const ZERO: Self = Self {
        cycle: 0,
        write_pulse: 0,
        read_pulse: 0,
        gap: 0,
        address_setup: 0,
        data_setup: 0,
        hold: 0,
        access: 0,
        release: 0,
        busy: 0,
        reset_level: 0,
        spi_bit: 0,
    };
}

/// What sets one controller apart: its commands, and the registers that only it has.
trait Logic: Send {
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

pub(crate) struct Chip {
    memory: Memory,
    logic: Box<dyn Logic>,
}

impl Chip {
    /// `seed` picks the noise in RAM.
    pub(super) fn new(twin: &Twin, seed: u64) -> Self {
        let mut chip = Self { memory: Memory::noise(twin.chip, seed), logic: (twin.chip.logic)(twin) };
        chip.reset();
        chip
    }

    pub(super) fn lose_power(&mut self, seed: u64) {
        self.memory = Memory::noise(self.memory.datasheet, seed);
        self.reset();
    }

    /// By the RES pin. RAM is kept.
    pub(super) fn reset(&mut self) {
        self.memory.reset();
        self.logic.reset(&mut self.memory);
    }

    pub(super) fn is_on(&self) -> bool {
        self.memory.is_on
    }

    pub(super) fn contrast(&self) -> Option<u8> {
        self.logic.contrast()
    }

    pub(super) fn volts(&self) -> Option<f32> {
        self.logic.volts()
    }

    pub(super) fn write(&mut self, is_data: bool, byte: u8) -> Result<(), Fault> {
        if is_data {
            self.logic.write(&mut self.memory, byte)
        } else {
            self.logic.command(&mut self.memory, byte)
        }
    }

    pub(super) fn status(&self, is_busy: bool) -> u8 {
        let is_forward = self.logic.reports_column_order() && !self.memory.reverse_columns;
        u8::from(is_busy) << 7 | u8::from(is_forward) << 6 | u8::from(!self.is_on()) << 5
    }

    pub(super) fn read(&mut self) -> u8 {
        self.memory.read()
    }

    /// The dots that one segment output drives, with the first of the glass's `rows` in bit 0.
    pub(super) fn driven_dots(&self, segment: usize, rows: u32) -> u64 {
        if self.is_on() {
            self.logic.driven_dots(&self.memory, segment, rows) & u64::MAX >> (64 - rows)
        } else {
            0
        }
    }
}
