//! What cycles cost, in nanoseconds.

use crate::bus::{Chips, Cycle, Protocol, Register};
use crate::panel::Setup;

/// The system call, and the change of A0, that start an SPI transfer. An estimate: no Pi was measured.
const SPI_TRANSFER: u64 = 20_000;

#[derive(Clone, Copy, Debug)]
pub struct Prices {
    pub cycle: u64,
    /// Going from data to commands, or back.
    pub switch: u64,
    /// The cycles in a column address.
    pub address_cycles: usize,
    busy: u64,
}

impl Prices {
    pub fn new(setup: &Setup) -> Self {
        let timing = setup.timing();
        let (cycle, switch) = match setup.wiring.protocol {
            Protocol::Spi => (8_000_000_000 / u64::from(setup.wiring.spi_hz), SPI_TRANSFER),
            _ => (timing.cycle.as_nanos() as u64, 0),
        };
        let address_cycles = setup.module.controller.column(0).count();
        Self { cycle, switch, address_cycles, busy: timing.busy.as_nanos() as u64 }
    }

    pub fn chips_get_busy(&self) -> bool {
        self.busy > 0
    }

    /// A column address between two runs of data.
    pub fn address(&self) -> u64 {
        self.address_cycles as u64 * self.cycle + 2 * self.switch
    }

    /// The time that a plan takes, plus the time that it would take if no two cycles overlapped.
    /// So a plan gains both by being quick and by being short.
    pub fn of(&self, plan: &[Cycle]) -> u64 {
        let (mut now, mut ready_at, mut register) = (0, [0; Chips::MAX], None::<Register>);
        for cycle in plan {
            if register.replace(cycle.register) != Some(cycle.register) {
                now += 2 * self.switch;
            }
            now = cycle.chips.iter().fold(now, |time, chip| time.max(ready_at[chip])) + self.cycle;
            cycle.chips.iter().for_each(|chip| ready_at[chip] = now + self.busy);
        }
        now + plan.len() as u64 * (self.cycle + self.busy)
    }
}
