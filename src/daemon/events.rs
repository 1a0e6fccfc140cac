//! What the control thread hears from the rest of the daemon.

use crate::os::channel::pollable;

/// Numbers the control thread's updates in order, so that it can tell how far the others have come.
pub(super) type Serial = u64;

pub(super) enum Event {
    /// The capture thread has applied the updates up to this one.
    Applied(Serial),
    /// The output thread has sent the frame for the updates up to this one, or says why it could not.
    Sent(Serial, Result<(), String>),
    Reload,
    Stop,
}

/// A thread's sender of events. Dropping it stops the daemon, so no thread can end, or panic, alone.
pub(super) struct StopOnDrop(pub pollable::Sender<Event>);

impl StopOnDrop {
    pub(super) fn send(&self, event: Event) {
        self.0.send(event);
    }
}

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.send(Event::Stop);
    }
}
