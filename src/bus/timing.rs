//! The times that a controller needs on its bus.

use std::time::Duration;

/// The minimum times that a controller allows. `parallel.rs` has a diagram of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    /// From one strobe to the next.
    pub cycle: Duration,
    /// The width of a write strobe.
    pub active: Duration,
    /// From the end of one strobe to the start of the next.
    pub gap: Duration,
    /// The set-up time of A0, CS and R/W, before the strobe starts.
    pub address: Duration,
    /// The set-up time of the data, before the strobe ends.
    pub data: Duration,
    /// The hold time of every line, after the strobe ends.
    pub hold: Duration,
    /// The strobe of a read, by the end of which the chip has answered.
    pub read: Duration,
    /// How long a chip still drives the data lines after a read.
    pub release: Duration,
    /// How long a chip is busy after a cycle.
    pub busy: Duration,
}

impl Timing {
    pub(crate) fn slowed(self, factor: f32) -> Self {
        let slow = |time: Duration| time.mul_f64(factor.into()).max(time);
        Self {
            cycle: slow(self.cycle),
            active: slow(self.active),
            gap: slow(self.gap),
            address: slow(self.address),
            data: slow(self.data),
            hold: slow(self.hold),
            read: slow(self.read),
            release: slow(self.release),
            busy: slow(self.busy),
        }
    }
}
