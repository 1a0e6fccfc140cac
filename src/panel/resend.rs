//! Decides whether what an I2C bus has lost is sent again, or the bus counts as failing.

use std::time::Duration;

use crate::bus::BusError;

/// Tries in a row that may bring nothing new to the chip. If one write in ten is lost, they all fail less than
/// once in a million times.
const MOST_TRIES: u32 = 12;
/// Lets a burst of noise, or another master, pass.
pub(super) const PAUSE: Duration = Duration::from_millis(2);
/// This many short writes in a row are seldom lost to noise, so the chip may have been without power.
pub(super) const SILENCES_OF_A_RESET: u32 = 3;

/// The record of the bus's lost writes.
#[derive(Default)]
pub(super) struct Resends {
    /// Lost writes that were followed by another try.
    pub count: u64,
    /// Whether the last burst was given up. Until one passes nothing is sent twice, as each failure can take
    /// a second on a bus that is stuck.
    has_given_up: bool,
    /// The fruitless tries of the present burst.
    tries: u32,
    /// The fewest bytes of RAM that a try of the present burst has left.
    fewest_left: Option<usize>,
    has_warned: bool,
}

impl Resends {
    /// Whether a burst that has failed, with `left` bytes of RAM still to write, gets another try.
    pub(super) fn allow(&mut self, error: &BusError, left: usize) -> bool {
        if self.fewest_left.is_none_or(|fewest| left < fewest) {
            (self.fewest_left, self.tries) = (Some(left), 0);
        }
        self.tries += 1;
        if self.has_given_up || self.tries > MOST_TRIES || !matches!(error, BusError::Transfer(_)) {
            (self.has_given_up, self.fewest_left) = (true, None);
            return false;
        }
        self.count += 1;
        true
    }

    /// Notes that a burst has arrived.
    pub(super) fn arrived(&mut self) {
        self.has_given_up = false;
        if self.fewest_left.take().is_some() && !std::mem::replace(&mut self.has_warned, true) {
            log::info!(
                "an I2C write failed and was sent again; `fbglass status` counts any more as errors\n  if there \
                 are many, shorten the wires or lower the bus's clock"
            );
        }
    }
}
