//! Signals that would end the process, taken as events so that the pins and the terminal are put right.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Instant;

use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use crate::os::wait;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wake {
    /// SIGHUP.
    HangUp,
    /// Any other signal.
    Stop,
    /// The descriptor that was watched as well.
    Ended,
    Deadline,
}

pub(super) struct Signals(SignalFd);

impl Signals {
    /// They stay blocked until the process ends, so that a second Ctrl-C cannot cut the ending short.
    pub(super) fn catch() -> anyhow::Result<Self> {
        use Signal::*;
        let caught =
            SigSet::from_iter([SIGTERM, SIGINT, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGPWR]);
        caught.thread_block()?;
        Ok(Self(SignalFd::with_flags(&caught, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?))
    }

    pub(super) fn wait(&self, ended: Option<BorrowedFd>, deadline: Option<Instant>) -> anyhow::Result<Wake> {
        loop {
            let [_, has_ended] = wait::readable([Some(self.0.as_fd()), ended], deadline)?;
            match self.0.read_signal()? {
                Some(signal) if signal.ssi_signo == Signal::SIGHUP as u32 => return Ok(Wake::HangUp),
                Some(_) => return Ok(Wake::Stop),
                None if has_ended => return Ok(Wake::Ended),
                None if deadline.is_some_and(|deadline| deadline <= Instant::now()) => {
                    return Ok(Wake::Deadline);
                }
                None => {}
            }
        }
    }
}
