//! The wires between the board and the module.

use super::{Time, Twin};
use crate::bus::{Chips, Level, Line, Protocol, Wiring};

/// The levels on the wires, and when they last moved.
pub(super) struct Lines {
    /// A bit for each [`Line`], so the low byte is the data.
    high: u32,
    pub data_is_released: bool,
    pub data_is_claimed: bool,
    pub data_moved: Option<Time>,
    /// The last edge of RES, and the one before it.
    pub reset_moved: [Option<Time>; 2],
}

impl Lines {
    /// A Pi pulls GPIO 0 to 8 up and the rest down. A line with no pin is strapped to suit the bus.
    pub(super) fn at_boot(twin: &Twin, wiring: &Wiring) -> Self {
        let is_8080 = wiring.protocol == Protocol::I8080;
        let strap = |line| match line {
            Line::Reset => reset_rests_high(twin, wiring.protocol),
            _ => twin
                .select
                .level(line, Chips::first(twin.chips))
                .map_or(is_8080, |level| level == Level::High),
        };
        let is_high = |line: &Line| wiring.is_pulled_up(*line).unwrap_or_else(|| strap(*line));
        Self {
            high: Line::all().filter(is_high).map(|line| 1 << line as u16).sum(),
            data_is_released: false,
            data_is_claimed: false,
            data_moved: None,
            reset_moved: [None; 2],
        }
    }

    pub(super) fn is_high(&self, line: Line) -> bool {
        self.high >> line as u16 & 1 == 1
    }

    /// The levels of the select lines, with CS1 in bit 0.
    pub(super) fn selects(&self) -> u8 {
        (self.high >> Line::Cs1 as u32) as u8 & 0b1111
    }

    pub(super) fn data(&self) -> u8 {
        self.high as u8
    }

    pub(super) fn claim(&mut self, line: Line) {
        self.data_is_claimed |= is_data(line);
    }

    /// Returns whether the line moved.
    pub(super) fn set(&mut self, line: Line, level: Level, now: Time) -> bool {
        if Level::from(self.is_high(line)) == level {
            return false;
        }
        self.high ^= 1 << line as u16;
        if is_data(line) {
            self.data_moved = Some(now);
        } else if line == Line::Reset {
            self.reset_moved = [Some(now), self.reset_moved[0]];
        }
        true
    }

    pub(super) fn set_data(&mut self, byte: u8, now: Time) {
        (self.high, self.data_moved) = (self.high & !0xFF | u32::from(byte), Some(now));
    }

    pub(super) fn release_data(&mut self, released: bool, now: Time) {
        self.data_is_released = released;
        self.data_moved = Some(now);
    }
}

pub fn is_data(line: Line) -> bool {
    line as usize <= Line::D7 as usize
}

pub(super) fn reset_rests_high(twin: &Twin, protocol: Protocol) -> bool {
    !(twin.chip.reset_picks_bus && protocol == Protocol::I8080)
}
