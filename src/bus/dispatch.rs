//! The [`Bus`] that the driver uses, whichever kind it has.

use std::time::Duration;

use super::i2c::I2c;
use super::outputs::Outputs;
use super::parallel::Parallel;
use super::spi::Spi;
use super::transport::{Cost, RESET_PULSE, Transport};
use super::{
    BusError, Chips, Cycle, Gpio, Level, Line, Protocol, Register, SerialPort, Timer, Timing, Wiring,
};

const RESET_RECOVERY: Duration = Duration::from_millis(50);

/// One module's bus. Dropping it, in a panic too, leaves every line at rest.
pub struct Bus<P: Gpio + Timer + SerialPort> {
    outputs: Outputs<P>,
    transport: Box<dyn Transport<P>>,
    cycles: u64,
}

impl<P: Gpio + Timer + SerialPort> Bus<P> {
    /// Drives no pin until [`reset`](Self::reset) or [`rest`](Self::rest). RES pulses away from
    /// `reset_rest`.
    pub(crate) fn new(pins: P, wiring: &Wiring, timing: Timing, reset_rest: Level) -> Self {
        let transport: Box<dyn Transport<P>> = match wiring.protocol {
            Protocol::M6800 | Protocol::I8080 => Box::new(Parallel::new(wiring, timing)),
            Protocol::Spi => Box::new(Spi::new(wiring, timing)),
            Protocol::I2c => Box::new(I2c::new()),
        };
        Self { outputs: Outputs::new(pins, wiring, reset_rest), transport, cycles: 0 }
    }

    pub(crate) fn pins(&mut self) -> &mut P {
        &mut self.outputs.pins
    }

    pub(crate) fn cost(&self) -> Cost {
        self.transport.cost()
    }

    /// Reads and writes so far. On a serial bus each byte of a command or of data is a cycle.
    pub(crate) fn cycles(&self) -> u64 {
        self.cycles
    }

    /// How many cycles so far are known to have arrived. `None` on a bus whose chips do not acknowledge.
    pub(crate) fn acknowledged(&self) -> Option<u64> {
        self.transport.acknowledged()
    }

    /// Puts every line at rest.
    pub(crate) fn rest(&mut self) {
        self.transport.rest(&mut self.outputs);
    }

    /// Puts every line at rest and pulses RES. Chips that cannot be deselected latch `harmless`.
    pub(crate) fn reset(&mut self, harmless: u8) {
        self.rest();
        self.pause(RESET_PULSE);
        if !self.outputs.has(Line::Reset) {
            return;
        }
        self.transport.before_reset(&mut self.outputs, harmless);
        self.outputs.put_reset(true);
        self.pause(RESET_PULSE);
        self.outputs.put_reset(false);
        self.pause(RESET_RECOVERY);
        self.transport.after_reset(&mut self.outputs);
    }

    /// The byte may be queued until [`finish`](Self::finish).
    pub(crate) fn write(&mut self, cycle: Cycle) -> Result<(), BusError> {
        if self.outputs.select.can_share_cycles() {
            return self.write_once(cycle);
        }
        cycle.chips.iter().try_for_each(|chip| self.write_once(Cycle { chips: Chips::only(chip), ..cycle }))
    }

    /// Reads a chip's status or data. The status can be read while it is busy. A bus that only writes gives
    /// all ones, as floating lines do.
    pub(crate) fn read(&mut self, chip: usize, register: Register) -> u8 {
        self.cycles += 1;
        self.transport.read(&mut self.outputs, chip, register).unwrap_or(u8::MAX)
    }

    /// Cuts short the wait for a chip that has said it is ready.
    pub(crate) fn mark_ready(&mut self, chip: usize) {
        self.transport.mark_ready(chip);
    }

    /// Ends a burst: sends what is queued and deselects the chips.
    pub(crate) fn finish(&mut self) -> Result<(), BusError> {
        let sent = self.transport.finish(&mut self.outputs);
        sent.and(self.outputs.pins.take_error())
    }

    pub(crate) fn now(&mut self) -> Duration {
        self.outputs.pins.settle()
    }

    pub(crate) fn pause(&mut self, time: Duration) {
        self.outputs.pause(time);
    }

    fn write_once(&mut self, cycle: Cycle) -> Result<(), BusError> {
        self.cycles += 1;
        self.transport.write(&mut self.outputs, cycle)
    }
}

impl<P: Gpio + Timer + SerialPort> Drop for Bus<P> {
    fn drop(&mut self) {
        if self.outputs.any_is_claimed() {
            self.rest();
        }
    }
}
