//! Signals as events to read, with a way back to how the program would have had them.

use std::os::fd::{AsFd, BorrowedFd};

use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd, siginfo};

use crate::emulate::sys;
use crate::os::thread::blockable_signals;

/// The signals that are blocked and read from a descriptor. After a fork, each process reads its own.
pub struct BlockedSignals {
    events: SignalFd,
    mask_before: SigSet,
    children_were_ignored: bool,
}

impl BlockedSignals {
    pub(crate) fn catch_all() -> nix::Result<Self> {
        let mut caught = blockable_signals();
        // It would come from a write of our own, and is not for the program.
        caught.remove(Signal::SIGPIPE);
        Ok(Self {
            events: SignalFd::with_flags(&caught, SfdFlags::SFD_CLOEXEC | SfdFlags::SFD_NONBLOCK)?,
            mask_before: caught.thread_swap_mask(SigmaskHow::SIG_BLOCK)?,
            children_were_ignored: sys::ignore_children(false),
        })
    }

    /// Takes the signals that have come, without waiting.
    pub(crate) fn pending(&self) -> impl Iterator<Item = siginfo> {
        std::iter::from_fn(|| self.events.read_signal().ok().flatten())
    }

    /// Puts back the mask and the handling of SIGCHLD that `run` was started with.
    pub(super) fn restore(&self) {
        sys::ignore_children(self.children_were_ignored);
        let _ = self.mask_before.thread_set_mask();
    }
}

impl AsFd for BlockedSignals {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.events.as_fd()
    }
}
