//! The bus as the driver uses it: with `READ=on`, it polls a chip's busy flag instead of waiting a fixed time.

use std::time::Duration;

use super::Setup;
use super::controller::{StatusByte, Step};
use crate::bus::{Bus, BusError, Chips, Cycle, Pins, Register};

/// Far more than any working chip needs, and little enough to spend once in each round of healing.
const BUSY_TIMEOUT: Duration = Duration::from_millis(2);

pub(super) struct PolledBus<P: Pins> {
    pub inner: Bus<P>,
    /// The command that chips may latch during a reset.
    display_off: u8,
    /// The chips that have a busy time and may be read.
    pollable: Chips,
    /// Those that are being polled. The others are waited for on the clock.
    polled: Chips,
    /// Those whose time-out has been logged.
    reported: Chips,
}

impl<P: Pins> PolledBus<P> {
    pub(super) fn new(pins: P, setup: &Setup) -> Self {
        let controller = setup.module.controller;
        let reset_rest = controller.reset_rest(setup.wiring.protocol);
        let pollable = setup.all_chips().filter(|_| setup.read && setup.module.has_busy_time());
        Self {
            inner: Bus::new(pins, &setup.wiring, setup.timing(), reset_rest),
            display_off: controller.display(false).bytes().next().unwrap_or_default(),
            pollable,
            polled: pollable,
            reported: Chips::NONE,
        }
    }

    pub(super) fn reset(&mut self) {
        self.inner.reset(self.display_off);
    }

    /// Sends `cycles` as one burst, and then deselects the chips.
    pub(super) fn send(&mut self, cycles: impl IntoIterator<Item = Cycle>) -> Result<(), BusError> {
        let written = cycles.into_iter().try_for_each(|cycle| {
            cycle.chips.iter().for_each(|chip| self.await_ready(chip));
            self.inner.write(cycle)
        });
        written.and(self.inner.finish())
    }

    pub(super) fn commands(
        &mut self,
        chips: Chips,
        bytes: impl IntoIterator<Item = u8>,
    ) -> Result<(), BusError> {
        self.send(bytes.into_iter().map(|byte| Cycle::command(chips, byte)))
    }

    /// Sends a script's commands in bursts, with its waits between them.
    pub(super) fn run(
        &mut self,
        chips: Chips,
        mut steps: impl Iterator<Item = Step>,
    ) -> Result<(), BusError> {
        loop {
            let mut wait = None;
            let burst = steps.by_ref().map_while(|step| match step {
                Step::Byte(register, byte) => Some(Cycle { chips, register, byte }),
                Step::Wait(time) => {
                    wait = Some(time);
                    None
                }
            });
            self.send(burst)?;
            let Some(time) = wait else { return Ok(()) };
            self.inner.pause(time);
        }
    }

    pub(super) fn status(&mut self, chip: usize) -> StatusByte {
        self.await_ready(chip);
        StatusByte(self.inner.read(chip, Register::Command))
    }

    /// Fills `bytes` from a chip's RAM, starting at its present address.
    pub(super) fn read(&mut self, chip: usize, bytes: &mut [u8]) -> Result<(), BusError> {
        let mut next = || {
            self.await_ready(chip);
            self.inner.read(chip, Register::Data)
        };
        // A dummy read, since each read returns what the one before it fetched.
        next();
        bytes.fill_with(next);
        self.inner.finish()
    }

    /// Turns polling of the busy flag on or off. Turning it on gives chips that timed out another chance.
    pub(super) fn set_polling(&mut self, on: bool) {
        self.polled = if on { self.pollable } else { Chips::NONE };
    }

    fn await_ready(&mut self, chip: usize) {
        if !self.polled.has(chip) {
            return;
        }
        let deadline = self.inner.now() + BUSY_TIMEOUT;
        loop {
            // The clock is read first, so that a thread which was held up still gets a fresh answer.
            let is_late = self.inner.now() > deadline;
            if !StatusByte(self.inner.read(chip, Register::Command)).is_busy() {
                return self.inner.mark_ready(chip);
            }
            if is_late {
                break;
            }
        }
        self.polled = self.polled.filter(|other| other != chip);
        if !self.reported.has(chip) {
            self.reported = self.reported | Chips::only(chip);
            log::warn!(
                "chip {} stays busy, so it is timed instead; `fbglass test-card` checks the wires",
                chip + 1
            );
        }
    }
}
