//! The reaper's loop: it passes signals on, and outlives every descendant.
//!
//! It must, because a trapped call fails once nobody answers. So what a program leaves running, as
//! `fbi -T 1` does, is waited for; but it is ended if the program was killed or asked to end.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use libc::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use nix::poll::{PollFd, PollFlags};
use nix::unistd::{Pid, getpgrp, tcsetpgrp};

use super::termination::Termination;
use super::{BlockedSignals, shell_status};
use crate::emulate::sys;
use crate::os::wait;

/// The reaper's view of the program and its descendants.
pub(super) struct ReaperLoop {
    program: Pid,
    /// The program's status, once it has ended.
    status: Option<u8>,
    /// The console, if the program leads a process group on it.
    console: Option<File>,
    /// The socket to the supervisor, until that has gone.
    channel: Option<UnixStream>,
    should_end: bool,
    termination: Option<Termination>,
}

impl ReaperLoop {
    pub(super) fn new(program: Pid, console: Option<File>, channel: UnixStream) -> Self {
        Self { program, status: None, console, channel: Some(channel), should_end: false, termination: None }
    }

    /// Runs until no descendant is left, and returns the program's status.
    pub(super) fn until_all_have_ended(mut self, signals: &BlockedSignals) -> u8 {
        while self.reap() {
            if self.channel.is_none() || (self.should_end && self.status.is_some()) {
                self.termination.get_or_insert_with(Termination::new).sweep();
            }
            let sources = [signals.as_fd()].into_iter().chain(self.channel.as_ref().map(AsFd::as_fd));
            let mut poll_fds: Vec<_> = sources.map(|source| PollFd::new(source, PollFlags::POLLIN)).collect();
            let _ =
                wait::poll_for(&mut poll_fds, self.termination.as_ref().map(|_| Termination::SWEEP_EVERY));
            if poll_fds.get(1).and_then(PollFd::any) == Some(true) {
                match self.channel.as_ref().and_then(read_signal) {
                    Some(signal) => self.pass_on(signal),
                    None => self.channel = None,
                }
            }
            // One that comes to us directly was sent to a whole group, so it is not passed on.
            for signal in signals.pending() {
                self.should_end |= asks_to_end(signal.ssi_signo as i32);
            }
        }
        self.status.unwrap_or(1)
    }

    /// Collects the children that have ended or stopped, and returns whether any remains.
    fn reap(&mut self) -> bool {
        loop {
            match sys::wait(None, libc::WNOHANG | libc::WUNTRACED) {
                Ok(Some((child, status))) if child == self.program && self.status.is_none() => {
                    self.record(status)
                }
                Ok(Some(_)) => {}
                Ok(None) => return true,
                Err(_) => return false,
            }
        }
    }

    fn record(&mut self, status: ExitStatus) {
        if let Some(signal) = status.stopped_signal() {
            let _ = self.channel.as_ref().map(|mut channel| channel.write_all(&[signal as u8]));
            return;
        }
        self.status = Some(shell_status(status));
        self.should_end |= status.signal().is_some();
        // From here on Ctrl-C comes to us, and ends whatever is left.
        let _ = self.console.as_ref().map(|console| tcsetpgrp(console, getpgrp()));
    }

    fn pass_on(&mut self, signal: i32) {
        self.should_end |= asks_to_end(signal);
        if self.status.is_none() {
            let whole_job = self.console.is_some() && matches!(signal, SIGTSTP | SIGCONT);
            let target = if whole_job { Pid::from_raw(-self.program.as_raw()) } else { self.program };
            sys::send_signal(target, signal);
        }
    }
}

fn asks_to_end(signal: i32) -> bool {
    matches!(signal, SIGHUP | SIGINT | SIGQUIT | SIGTERM)
}

/// Reads one signal number. `None` once the other end has closed.
pub(super) fn read_signal(mut channel: &UnixStream) -> Option<i32> {
    let mut signal = [0];
    channel.read_exact(&mut signal).ok().map(|()| signal[0].into())
}
