//! What a plan costs on its bus, in nanoseconds.

use crate::bus::{Chips, Cost, Cycle, Register};
use crate::panel::Module;

#[derive(Clone, Copy, Debug)]
pub(super) struct Prices {
    pub bus: Cost,
    /// The cycles in a column address.
    pub column_cycles: usize,
}

impl Prices {
    pub(super) fn new(module: &Module, bus: Cost) -> Self {
        Self { bus, column_cycles: module.controller.column(0).bytes().count() }
    }

    pub(super) fn chips_get_busy(&self) -> bool {
        self.bus.busy > 0
    }

    /// The price of a column address between two runs of data.
    pub(super) fn address(&self) -> u64 {
        self.column_cycles as u64 * self.bus.cycle + 2 * self.bus.new_run
    }

    /// A price that no plan can beat if it writes `bytes` to one chip.
    pub(super) fn lower_bound(&self, bytes: usize) -> u64 {
        (2 * bytes as u64 * (self.bus.cycle + self.bus.busy)).saturating_sub(self.bus.busy)
    }

    /// The time that a plan takes, plus the time that it would take if no two cycles overlapped.
    /// So a plan gains both by being quick and by being short.
    pub(super) fn of(&self, plan: &[Cycle]) -> u64 {
        let Cost { cycle: cycle_time, new_run, busy } = self.bus;
        let (mut now, mut ready_at, mut register) = (0, [0; Chips::MAX], None::<Register>);
        for cycle in plan {
            if register.replace(cycle.register) != Some(cycle.register) {
                now += 2 * new_run;
            }
            now = cycle.chips.iter().fold(now, |time, chip| time.max(ready_at[chip])) + cycle_time;
            cycle.chips.iter().for_each(|chip| ready_at[chip] = now + busy);
        }
        now + plan.len() as u64 * (cycle_time + busy)
    }
}
