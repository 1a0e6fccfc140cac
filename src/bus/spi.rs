//! Four-wire SPI. A0 tells commands from data, so each run of either is a transfer of its own.

use std::time::Duration;

use super::outputs::Outputs;
use super::transport::{Cost, Transport};
use super::{BusError, Chips, Cycle, Level, Line, Pins, Register, Timing};

/// The most that spidev takes in one transfer.
const MAX_TRANSFER: usize = 4096;
/// The system call, and the change of A0, that start a transfer. An estimate: no Pi was measured.
const TRANSFER_NANOS: u64 = 20_000;

pub(super) struct Spi {
    hz: u32,
    timing: Timing,
    /// Bytes for one register that wait for their transfer.
    queued: Vec<u8>,
    register: Register,
    transfer_ended: Duration,
}

impl Spi {
    pub(super) fn new(hz: u32, timing: Timing) -> Self {
        Self {
            hz,
            timing,
            queued: Vec::with_capacity(MAX_TRANSFER),
            register: Register::Command,
            transfer_ended: Duration::ZERO,
        }
    }

    fn wait_for_hold<P: Pins>(&self, outputs: &mut Outputs<P>) {
        outputs.pins.wait_until(self.transfer_ended + self.timing.hold);
    }

    fn send_queued<P: Pins>(&mut self, outputs: &mut Outputs<P>) -> Result<(), BusError> {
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

impl<P: Pins> Transport<P> for Spi {
    fn cost(&self) -> Cost {
        Cost { cycle: 8_000_000_000 / u64::from(self.hz), new_run: TRANSFER_NANOS, busy: 0 }
    }

    fn rest(&mut self, outputs: &mut Outputs<P>) {
        self.queued.clear();
        self.wait_for_hold(outputs);
        outputs.put_selects(Chips::NONE);
        outputs.put_reset(false);
        outputs.put(Line::A0, Level::Low);
    }

    fn write(&mut self, outputs: &mut Outputs<P>, cycle: Cycle) -> Result<(), BusError> {
        if cycle.register != self.register || self.queued.len() == MAX_TRANSFER {
            self.send_queued(outputs)?;
        }
        self.register = cycle.register;
        self.queued.push(cycle.byte);
        Ok(())
    }

    fn finish(&mut self, outputs: &mut Outputs<P>) -> Result<(), BusError> {
        let sent = self.send_queued(outputs);
        self.wait_for_hold(outputs);
        outputs.put_selects(Chips::NONE);
        sent
    }
}
