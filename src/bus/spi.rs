//! Four-wire SPI. A0 tells commands from data, so each run of either is a transfer of its own.
//!
//! A module with no A0 takes the ST7920's frames instead: a byte that says which of the two follows, and then each
//! byte as two, with half of it in the upper bits of each.

use std::time::Duration;

use super::outputs::Outputs;
use super::transport::{Cost, Transport};
use super::{BusError, Chips, Cycle, Gpio, Level, Line, Register, SerialPort, Timer, Timing, Wiring};

/// The most that spidev takes in one transfer.
const MAX_TRANSFER: usize = 4096;
/// The system call, and the change of A0, that start a transfer. An estimate: no Pi was measured.
const TRANSFER_NANOS: u64 = 20_000;
const COMMANDS_FOLLOW: u8 = 0xF8;
const DATA_FOLLOWS: u8 = 0xFA;

pub(super) struct Spi {
    hz: u32,
    is_framed: bool,
    timing: Timing,
    /// Bytes that wait for their transfer.
    queued: Vec<u8>,
    register: Register,
    transfer_ended: Duration,
}

impl Spi {
    pub(super) fn new(wiring: &Wiring, timing: Timing) -> Self {
        Self {
            hz: wiring.spi_hz,
            is_framed: !wiring.has(Line::A0),
            timing,
            queued: Vec::with_capacity(MAX_TRANSFER),
            register: Register::Command,
            transfer_ended: Duration::ZERO,
        }
    }

    fn wait_for_hold<P: Timer>(&self, outputs: &mut Outputs<P>) {
        outputs.pins.wait_until(self.transfer_ended + self.timing.hold);
    }

    fn send_queued<P: Gpio + Timer + SerialPort>(
        &mut self,
        outputs: &mut Outputs<P>,
    ) -> Result<(), BusError> {
        if self.queued.is_empty() {
            return Ok(());
        }
        self.wait_for_hold(outputs);
        outputs.put(Line::A0, (self.register == Register::Data).into());
        outputs.put_selects(Chips::only(0));
        outputs.pause(self.timing.address);
        let sent = outputs.pins.transfer(&self.queued);
        self.transfer_ended = outputs.pins.settle();
        self.queued.clear();
        sent
    }
}

impl<P: Gpio + Timer + SerialPort> Transport<P> for Spi {
    fn cost(&self) -> Cost {
        let byte = 8_000_000_000 / u64::from(self.hz);
        let (cycle, new_run) = if self.is_framed { (2 * byte, byte) } else { (byte, TRANSFER_NANOS) };
        Cost { cycle, new_run, busy: 0 }
    }

    fn rest(&mut self, outputs: &mut Outputs<P>) {
        self.queued.clear();
        self.wait_for_hold(outputs);
        outputs.put_selects(Chips::NONE);
        outputs.put_reset(false);
        outputs.put(Line::A0, Level::Low);
    }

    fn write(&mut self, outputs: &mut Outputs<P>, cycle: Cycle) -> Result<(), BusError> {
        let is_new_run = cycle.register != self.register;
        let needs_transfer = match self.is_framed {
            true => self.queued.len() + 3 > MAX_TRANSFER,
            false => is_new_run || self.queued.len() == MAX_TRANSFER,
        };
        if needs_transfer {
            self.send_queued(outputs)?;
        }
        self.register = cycle.register;
        if !self.is_framed {
            self.queued.push(cycle.byte);
            return Ok(());
        }
        if is_new_run || self.queued.is_empty() {
            self.queued.push(if cycle.register == Register::Data { DATA_FOLLOWS } else { COMMANDS_FOLLOW });
        }
        self.queued.extend([cycle.byte & 0xF0, cycle.byte << 4]);
        Ok(())
    }

    fn finish(&mut self, outputs: &mut Outputs<P>) -> Result<(), BusError> {
        let sent = self.send_queued(outputs);
        self.wait_for_hold(outputs);
        outputs.put_selects(Chips::NONE);
        sent
    }
}
