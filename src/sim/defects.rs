//! What can be wrong with a module or its wires.

use std::io::ErrorKind;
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
    /// One transfer in this many fails, after any number of its bytes. 0 is none.
    pub one_lost_in: u32,
    /// The longest transfer that the adapter takes, and its error for a longer one, of which it sends nothing.
    pub longest_transfer: Option<(usize, ErrorKind)>,
    /// The state of the random numbers that pick the lost transfers.
    pub seed: u32,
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

    /// If the next transfer, of `len` bytes, is to fail: how many of them arrive, and the error.
    pub(super) fn take_failure(&mut self, len: usize) -> Option<(usize, ErrorKind)> {
        if let Some((_, error)) = self.longest_transfer.filter(|&(longest, _)| len > longest) {
            return Some((0, error));
        }
        if self.failing_transfers > 0 {
            self.failing_transfers -= 1;
            return Some((len / 2, ErrorKind::TimedOut));
        }
        let is_lost = self.one_lost_in > 0 && self.random().is_multiple_of(self.one_lost_in);
        is_lost.then(|| (self.random() as usize % (len + 1), ErrorKind::TimedOut))
    }

    fn random(&mut self) -> u32 {
        self.seed = self.seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        self.seed >> 16
    }
}

fn swap_bits(byte: u8, &(a, b): &(u8, u8)) -> u8 {
    if (byte >> a ^ byte >> b) & 1 == 1 { byte ^ (1 << a | 1 << b) } else { byte }
}
