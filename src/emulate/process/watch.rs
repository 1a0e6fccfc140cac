//! The keeper's loop: it passes signals on, and outlives every descendant.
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

use super::leftovers::Leftovers;
use super::{Signals, shell_status};
use crate::emulate::sys;
use crate::os::wait;

pub struct Watch {
    program: Pid,
    /// The program's, once it has ended.
    status: Option<u8>,
    /// With one, the program leads a process group on it.
    console: Option<File>,
    /// Until the supervisor has gone.
    link: Option<UnixStream>,
    should_end: bool,
    leftovers: Option<Leftovers>,
}

impl Watch {
    pub fn new(program: Pid, console: Option<File>, link: UnixStream) -> Self {
        Self { program, status: None, console, link: Some(link), should_end: false, leftovers: None }
    }

    pub fn until_all_have_ended(mut self, signals: &Signals) -> u8 {
        while self.reap() {
            if self.link.is_none() || (self.should_end && self.status.is_some()) {
                self.leftovers.get_or_insert_with(Leftovers::new).sweep();
            }
            let sources = [signals.as_fd()].into_iter().chain(self.link.as_ref().map(AsFd::as_fd));
            let mut interests: Vec<_> =
                sources.map(|source| PollFd::new(source, PollFlags::POLLIN)).collect();
            let _ = wait::poll_for(&mut interests, self.leftovers.as_ref().map(|_| Leftovers::SWEEP_EVERY));
            if interests.get(1).and_then(PollFd::any) == Some(true) {
                match self.link.as_ref().and_then(read_signal) {
                    Some(signal) => self.pass_on(signal),
                    None => self.link = None,
                }
            }
            // One that comes to us directly was sent to a whole group, so it is not passed on.
            for signal in signals.pending() {
                self.should_end |= asks_to_end(signal.ssi_signo as i32);
            }
        }
        self.status.unwrap_or(1)
    }

    /// Returns whether any child remains.
    fn reap(&mut self) -> bool {
        loop {
            match sys::wait(None, libc::WNOHANG | libc::WUNTRACED) {
                Ok(Some((child, status))) if child == self.program && self.status.is_none() => {
                    self.note(status)
                }
                Ok(Some(_)) => {}
                Ok(None) => return true,
                Err(_) => return false,
            }
        }
    }

    fn note(&mut self, status: ExitStatus) {
        if let Some(signal) = status.stopped_signal() {
            let _ = self.link.as_ref().map(|mut link| link.write_all(&[signal as u8]));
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

pub fn read_signal(mut link: &UnixStream) -> Option<i32> {
    let mut signal = [0];
    link.read_exact(&mut signal).ok().map(|()| signal[0].into())
}
