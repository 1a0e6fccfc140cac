//! The simulated controllers. Each has a file, with its [`Datasheet`] and its commands.

pub mod ks0108;
mod memory;
mod oled;
mod paged;
pub mod pcd8544;
pub mod sbn1661g;
pub mod sh1106;
pub mod sh1107;
pub mod ssd130x;
pub mod ssd132x;
pub mod st7565;
pub mod st7920;

use super::{Defects, Fault, Time, Twin};
use crate::bus::Protocol;

/// The fixed facts of one controller.
#[derive(Debug)]
pub(crate) struct Datasheet {
    pub columns: usize,
    pub rows: u32,
    pub times: fn(Protocol) -> Times,
    /// Whether the level of RES picks the 6800 or the 8080 bus, at every moment.
    pub reset_picks_bus: bool,
    /// The chip as it powers up. The number picks the noise in its RAM.
    pub(super) power_up: fn(&Twin, u64) -> Box<dyn Chip>,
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

/// One simulated controller.
pub(super) trait Chip: Send {
    /// By the RES pin. RAM is kept.
    fn reset(&mut self);

    fn command(&mut self, byte: u8) -> Result<(), Fault>;

    fn data(&mut self, byte: u8) -> Result<(), Fault>;

    fn write(&mut self, is_data: bool, byte: u8) -> Result<(), Fault> {
        if is_data { self.data(byte) } else { self.command(byte) }
    }

    fn is_on(&self) -> bool;

    /// The dots that the output for one column drives while the display is on, with the first of the glass's
    /// `rows` in bit 0.
    fn driven_dots(&self, _segment: usize, _rows: u32) -> u128 {
        0
    }

    /// In place of that on a chip with greys: sets the grey of each output that is lit in one row.
    fn driven_greys(&self, _row: usize, _segments: &mut [u8]) {}

    /// Takes eight bits off the SPI bus. Returns the byte that they complete, if any, and whether that is data.
    fn shift_in(&mut self, a0: bool, bits: u8) -> Result<Option<(bool, u8)>, Fault> {
        Ok(Some((a0, bits)))
    }

    /// How long the last byte keeps it busy, if that is longer than its datasheet's usual time.
    fn long_busy_time(&self) -> Option<Time> {
        None
    }

    fn contrast(&self) -> Option<u8> {
        None
    }

    fn volts(&self) -> Option<f32> {
        None
    }

    fn status(&self, _is_busy: bool) -> u8 {
        Defects::FLOATING
    }

    fn read(&mut self) -> u8 {
        Defects::FLOATING
    }
}

/// What RAM holds at power-up.
fn noise(mut state: u64) -> impl FnMut() -> u64 {
    move || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        state ^ state >> 29
    }
}
