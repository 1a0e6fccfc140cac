//! What can be wrong with a module or its wires.

use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Defects {
    /// Masks of data lines.
    pub stuck_low: u8,
    pub stuck_high: u8,
    /// Data lines that touch, so that a low one pulls the others down.
    pub shorted: u8,
    /// Pairs of data lines that have changed places.
    pub crossed: Vec<(u8, u8)>,
    pub dead_chip: Option<usize>,
    /// The status says busy, though the chip works.
    pub always_busy: bool,
    /// In place of the datasheet's busy time.
    pub busy_time: Option<Duration>,
    /// This many of the coming SPI or I2C transfers fail.
    pub failing_transfers: u32,
}

impl Defects {
    /// What lines read as when nothing drives them.
    pub(super) const FLOATING: u8 = 0xFF;

    pub(super) fn carry_to_chip(&self, byte: u8) -> u8 {
        self.spoil(self.crossed.iter().fold(byte, swap_bits))
    }

    pub(super) fn carry_to_pi(&self, byte: u8) -> u8 {
        self.crossed.iter().rfold(self.spoil(byte), swap_bits)
    }

    fn spoil(&self, byte: u8) -> u8 {
        let byte = if byte & self.shorted == self.shorted { byte } else { byte & !self.shorted };
        byte & !self.stuck_low | self.stuck_high
    }

    pub(super) fn take_failing_transfer(&mut self) -> bool {
        let fails = self.failing_transfers > 0;
        self.failing_transfers -= u32::from(fails);
        fails
    }
}

fn swap_bits(byte: u8, &(a, b): &(u8, u8)) -> u8 {
    if (byte >> a ^ byte >> b) & 1 == 1 { byte ^ (1 << a | 1 << b) } else { byte }
}
