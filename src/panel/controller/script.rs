//! A list of commands and waits, which a controller fills and the driver runs.

use std::time::Duration;

use super::Command;
use crate::bus::{Chips, Register};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A command, or an argument of one.
    Byte(Register, u8),
    Wait(Duration),
}

/// Commands and waits, in order. The driver keeps one and refills it, so that healing allocates nothing.
pub struct Script(Vec<Step>);

impl Script {
    const CAPACITY: usize = 64;

    pub(in crate::panel) fn new() -> Self {
        Self(Vec::with_capacity(Self::CAPACITY))
    }

    /// Adds commands, with any arguments that are sent as commands too.
    pub(super) fn push(&mut self, bytes: impl IntoIterator<Item = u8>) {
        self.0.extend(bytes.into_iter().map(|byte| Step::Byte(Register::Command, byte)));
    }

    /// Adds commands that have one argument each.
    pub(super) fn push_pairs(&mut self, commands: &[[u8; 2]]) {
        self.push(commands.iter().flatten().copied());
    }

    pub(in crate::panel) fn command(&mut self, command: Command) {
        self.0.extend(command.cycles(Chips::NONE).map(|cycle| Step::Byte(cycle.register, cycle.byte)));
    }

    pub(super) fn wait(&mut self, time: Duration) {
        self.0.push(Step::Wait(time));
    }

    /// Takes the steps out, in order.
    pub(in crate::panel) fn drain(&mut self) -> impl Iterator<Item = Step> {
        self.0.drain(..)
    }
}
