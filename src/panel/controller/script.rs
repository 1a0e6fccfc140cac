//! A list of commands and waits, which a controller fills and the driver runs.

use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A command, or an argument of one.
    Byte(u8),
    Wait(Duration),
}

/// Commands and waits, in order. The driver keeps one and refills it, so that healing allocates nothing.
pub struct Script(Vec<Step>);

impl Script {
    const CAPACITY: usize = 64;

    pub(in crate::panel) fn new() -> Self {
        Self(Vec::with_capacity(Self::CAPACITY))
    }

    pub(in crate::panel) fn push(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.0.extend(bytes.into_iter().map(Step::Byte));
    }

    pub(super) fn wait(&mut self, time: Duration) {
        self.0.push(Step::Wait(time));
    }

    /// Takes the steps out, in order.
    pub(in crate::panel) fn drain(&mut self) -> impl Iterator<Item = Step> {
        self.0.drain(..)
    }
}
