//! The main thread of a run. To the shell it behaves as the program would.

use std::os::fd::AsFd;
use std::time::Instant;
use std::{array, io};

use libc::{
    SI_KERNEL, SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGWINCH,
};
use nix::poll::{PollFd, PollFlags};
use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::siginfo;
use nix::unistd::{Pid, getpgrp, getpid, tcgetpgrp};

use super::process::{BlockedSignals, Reaper};
use super::tty::{HungUp, SharedTerminal, TerminalAccess};
use super::{FrameSink, sys};
use crate::os::wait;

/// Carries keys to the program, and perhaps text back.
pub(super) trait Relay {
    /// What to wait for before the next [`Self::transfer`].
    fn poll_fds(&self) -> Vec<PollFd<'_>>;
    /// The latest time for the next [`Self::transfer`].
    fn deadline(&self) -> Option<Instant>;
    /// Moves what is ready, without waiting.
    fn transfer(&mut self) -> Result<(), Stop>;
    /// Shows the program's remaining output, and hands the terminal and the keyboards back.
    fn pause(&mut self);
    fn resume(&mut self);
    /// The user's terminal has a new size.
    fn follow_window_size(&self) {}
    /// The program has ended.
    fn finish(&mut self, _was_killed: bool) {
        self.pause();
    }
}

/// Why a relay wants the program signalled.
pub(super) enum Stop {
    /// The relay is then dropped.
    HungUp,
    Interrupt,
}

impl From<HungUp> for Stop {
    fn from(_: HungUp) -> Self {
        Self::HungUp
    }
}

/// Passes signals and keys on to the program, and stops when the program stops.
pub(super) struct Supervisor<'a> {
    pub(super) reaper: Reaper,
    pub(super) signals: &'a BlockedSignals,
    pub(super) access: TerminalAccess,
    pub(super) sink: &'a dyn FrameSink,
    /// Until the user's terminal hangs up.
    pub(super) relay: Option<Box<dyn Relay + 'a>>,
}

impl Supervisor<'_> {
    /// Starts the program, and returns its status once it and all that it started have ended.
    pub(super) fn supervise(mut self) -> nix::Result<u8> {
        let shared = (self.access == TerminalAccess::Shared).then(SharedTerminal::remember).flatten();
        self.reaper.start_program();
        while self.step()? {}
        let status = self.reaper.finish();
        if self.reaper.could_not_execute() {
            self.sink.leave_no_picture();
        }
        let was_killed = status > 128;
        if was_killed {
            shared.into_iter().for_each(SharedTerminal::repair);
        }
        // It comes last, since a relay took the terminal before we noted its modes.
        self.relay.iter_mut().for_each(|relay| relay.finish(was_killed));
        Ok(status)
    }

    /// Waits for something to do and does it. Returns whether there is more.
    fn step(&mut self) -> nix::Result<bool> {
        let own = [self.reaper.as_fd(), self.sink.failure(), self.signals.as_fd()]
            .map(|it| PollFd::new(it, PollFlags::POLLIN));
        let mut poll_fds: Vec<_> =
            own.into_iter().chain(self.relay.iter().flat_map(|relay| relay.poll_fds())).collect();
        wait::poll(&mut poll_fds, self.relay.as_ref().and_then(|relay| relay.deadline()))?;
        let is_ready = |index: usize| poll_fds.get(index).and_then(PollFd::any) == Some(true);
        let [reaper_is_readable, sink_has_failed] = array::from_fn(is_ready);

        match self.relay.as_mut().and_then(|relay| relay.transfer().err()) {
            Some(Stop::HungUp) => {
                self.relay = None;
                self.reaper.signal_program(SIGHUP);
            }
            Some(Stop::Interrupt) => self.reaper.signal_program(SIGINT),
            None => {}
        }
        self.signals.pending().for_each(|signal| self.pass_on(signal));
        if reaper_is_readable {
            let Some(signal) = self.reaper.next_stop() else { return Ok(false) };
            // Whoever sent SIGSTOP will wake only the program, so we follow only to free the terminal.
            if signal != SIGSTOP || self.access == TerminalAccess::Relayed {
                self.stop_too()?;
            }
        }
        Ok(!sink_has_failed)
    }

    fn pass_on(&mut self, signal: siginfo) {
        let from_shared_terminal = self.access == TerminalAccess::Shared && signal.ssi_code == SI_KERNEL;
        match signal.ssi_signo as i32 {
            SIGCHLD => {}
            SIGINT | SIGQUIT | SIGTSTP | SIGTTIN | SIGTTOU | SIGWINCH if from_shared_terminal => {}
            SIGWINCH if self.access == TerminalAccess::Relayed => {
                self.relay.iter().for_each(|relay| relay.follow_window_size())
            }
            SIGCONT => self.resume(),
            number => self.reaper.signal_program(number),
        }
    }

    /// Stops until the shell's `fg` or `bg`.
    fn stop_too(&mut self) -> nix::Result<()> {
        self.relay.iter_mut().for_each(|relay| relay.pause());
        // Ctrl-Z went to the console, so the rest of our own job has yet to hear of it.
        let is_the_terminals_job = tcgetpgrp(io::stdin()) == Ok(getpgrp());
        sys::send_signal(if is_the_terminals_job { Pid::from_raw(0) } else { getpid() }, SIGTSTP);
        let stop = SigSet::from(Signal::SIGTSTP);
        stop.thread_unblock()?;
        stop.thread_block()?;
        // With no shell to wake us the kernel lets us run on, and then no SIGCONT comes.
        let others = self.signals.pending().filter(|signal| signal.ssi_signo as i32 != SIGCONT);
        others.for_each(|signal| self.pass_on(signal));
        self.resume();
        Ok(())
    }

    fn resume(&mut self) {
        self.relay.iter_mut().for_each(|relay| relay.resume());
        self.reaper.signal_program(SIGCONT);
    }
}
