//! The times that a controller needs on its bus.

use std::time::Duration;

/// The least times that a controller allows. `parallel.rs` has a diagram of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timing {
    pub cycle: Duration,
    pub active: Duration,
    pub gap: Duration,
    pub address: Duration,
    pub data: Duration,
    pub hold: Duration,
    /// The strobe of a read, by the end of which the chip has answered.
    pub read: Duration,
    /// How long a chip still drives the data lines after a read.
    pub release: Duration,
    /// How long a chip takes no further cycle.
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
