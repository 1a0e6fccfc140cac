//! What a plan costs on its bus, in nanoseconds.

use crate::bus::{Chips, Cost, Cycle};
use crate::panel::controller::PagedRam;

#[derive(Clone, Copy, Debug)]
pub(super) struct Prices {
    pub bus: Cost,
    /// The cycles in a column address.
    pub column_cycles: usize,
}

impl Prices {
    pub(super) fn new(ram: &dyn PagedRam, bus: Cost) -> Self {
        Self { bus, column_cycles: ram.column(0).bytes().len() }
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
    pub(super) fn of(&self, plan: &[Cycle], chips: usize) -> u64 {
        let Cost { cycle, new_run, busy } = self.bus;
        let len = plan.len() as u64;
        let runs =
            if new_run == 0 { 0 } else { plan.chunk_by(|one, next| one.register == next.register).count() };
        let time = match chips {
            _ if busy == 0 => len * cycle,
            ..=2 => self.time_with_waits::<2>(plan),
            _ => self.time_with_waits::<{ Chips::MAX }>(plan),
        };
        time + 2 * runs as u64 * new_run + len * (cycle + busy)
    }

    /// The time that a plan takes if each cycle must wait until its chips are no longer busy.
    fn time_with_waits<const CHIPS: usize>(&self, plan: &[Cycle]) -> u64 {
        let (mut now, mut ready_at) = (0, [0; CHIPS]);
        for cycle in plan {
            now = (0..CHIPS)
                .filter(|&chip| cycle.chips.has(chip))
                .fold(now, |time, chip| ready_at[chip].max(time));
            now += self.bus.cycle;
            (0..CHIPS)
                .filter(|&chip| cycle.chips.has(chip))
                .for_each(|chip| ready_at[chip] = now + self.bus.busy);
        }
        now
    }
}
