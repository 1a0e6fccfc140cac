//! What every kind of bus does.

use std::time::Duration;

use super::outputs::Outputs;
use super::{BusError, Cycle, Register};

pub(super) const RESET_PULSE: Duration = Duration::from_millis(2);

/// What a bus tells the planner, in nanoseconds.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// One byte.
    pub cycle: u64,
    /// Starting a run of commands, or a run of data.
    pub new_run: u64,
    /// How long a chip is busy after each byte.
    pub busy: u64,
}

/// How commands and data travel on one kind of bus.
pub(super) trait Transport<P>: Send {
    fn cost(&self) -> Cost;

    /// Drops what is queued, and puts every line at rest in an order that is safe from any state.
    fn rest(&mut self, outputs: &mut Outputs<P>);

    /// The byte may be queued until [`finish`](Self::finish).
    fn write(&mut self, outputs: &mut Outputs<P>, cycle: Cycle) -> Result<(), BusError>;

    /// Ends a burst: sends what is queued and deselects the chips.
    fn finish(&mut self, outputs: &mut Outputs<P>) -> Result<(), BusError>;

    /// How many cycles so far are known to have arrived. `None` on a bus whose chips do not acknowledge.
    fn acknowledged(&self) -> Option<u64> {
        None
    }

    /// `None` on a bus that only writes.
    fn read(&mut self, _outputs: &mut Outputs<P>, _chip: usize, _register: Register) -> Option<u8> {
        None
    }

    /// Cuts short the wait for a chip that has said it is ready.
    fn mark_ready(&mut self, _chip: usize) {}

    /// Called before RES is pulsed. Chips that cannot be deselected may latch the command `harmless`.
    fn before_reset(&mut self, _outputs: &mut Outputs<P>, _harmless: u8) {}

    fn after_reset(&mut self, _outputs: &mut Outputs<P>) {}
}
