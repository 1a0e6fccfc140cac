//! Signals that would end the process, taken as events so that the pins and the terminal are put right.

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Instant;

use nix::sys::signal::{SigSet, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd};

use crate::os::process::is_ignored;
use crate::os::wait;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wake {
    /// SIGHUP.
    HangUp,
    /// Any other signal.
    Stop,
    /// A descriptor that was watched as well.
    Ended {
        is_first: bool,
    },
    Deadline,
}

pub(super) struct Signals(SignalFd);

impl Signals {
    /// They stay blocked until the process ends, so that a second Ctrl-C cannot cut the ending short. Under
    /// `nohup`, SIGHUP stays ignored.
    pub(super) fn catch() -> anyhow::Result<Self> {
        Self::catch_also((!is_ignored(Signal::SIGHUP)).then_some(Signal::SIGHUP))
    }

    /// For a daemon, to which SIGHUP means "reload" under `nohup` too.
    pub(super) fn catch_with_hang_up() -> anyhow::Result<Self> {
        Self::catch_also(Some(Signal::SIGHUP))
    }

    fn catch_also(other: Option<Signal>) -> anyhow::Result<Self> {
        use Signal::*;
        let ending = [SIGTERM, SIGINT, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU, SIGPWR];
        let caught = SigSet::from_iter(ending.into_iter().chain(other));
        caught.thread_block()?;
        Ok(Self(SignalFd::with_flags(&caught, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?))
    }

    pub(super) fn wait(&self, ended: Option<BorrowedFd>, deadline: Option<Instant>) -> anyhow::Result<Wake> {
        self.wait_for_either([ended, None], deadline)
    }

    pub(super) fn wait_for_either(
        &self,
        [first, second]: [Option<BorrowedFd>; 2],
        deadline: Option<Instant>,
    ) -> anyhow::Result<Wake> {
        loop {
            let [_, first, second] = wait::readable([Some(self.0.as_fd()), first, second], deadline)?;
            match self.0.read_signal()? {
                Some(signal) if signal.ssi_signo == Signal::SIGHUP as u32 => return Ok(Wake::HangUp),
                Some(_) => return Ok(Wake::Stop),
                None if first || second => return Ok(Wake::Ended { is_first: first }),
                None if deadline.is_some_and(|deadline| deadline <= Instant::now()) => {
                    return Ok(Wake::Deadline);
                }
                None => {}
            }
        }
    }
}
