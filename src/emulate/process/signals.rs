//! Signals as events to read, with a way back to how the program would have had them.

use std::os::fd::{AsFd, BorrowedFd};

use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use nix::sys::signalfd::{SfdFlags, SignalFd, siginfo};

use crate::emulate::sys;

/// The signals by which the kernel reports a fault. One that is blocked kills the process without
/// running its handler, so a stack overflow would go unexplained.
const FAULTS: [Signal; 6] =
    [Signal::SIGSEGV, Signal::SIGBUS, Signal::SIGILL, Signal::SIGFPE, Signal::SIGTRAP, Signal::SIGSYS];

/// The signals that are blocked and read from a descriptor. After a fork, each process reads its own.
pub struct BlockedSignals {
    events: SignalFd,
    mask_before: SigSet,
    children_were_ignored: bool,
}

impl BlockedSignals {
    pub(crate) fn catch_all() -> nix::Result<Self> {
        let mut caught = SigSet::all();
        // It would come from a write of our own, and is not for the program.
        caught.remove(Signal::SIGPIPE);
        FAULTS.into_iter().for_each(|fault| caught.remove(fault));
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
