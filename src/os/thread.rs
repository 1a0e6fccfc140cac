//! Threads that leave signals to the main one.

use std::thread::{self, JoinHandle};

use anyhow::Context;
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// The signals by which the kernel reports a fault. One that is blocked kills the process without
/// running its handler, so a stack overflow would go unexplained.
const FAULTS: [Signal; 6] =
    [Signal::SIGSEGV, Signal::SIGBUS, Signal::SIGILL, Signal::SIGFPE, Signal::SIGTRAP, Signal::SIGSYS];

/// All signals but the faults.
pub(crate) fn blockable_signals() -> SigSet {
    let mut signals = SigSet::all();
    FAULTS.into_iter().for_each(|fault| signals.remove(fault));
    signals
}

/// Starts a thread that takes no signal but those which its own instructions raise.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> anyhow::Result<JoinHandle<T>> {
    let former = blockable_signals().thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let thread = thread::Builder::new().name(name.into()).spawn(work);
    former.thread_set_mask()?;
    thread.with_context(|| format!("cannot start the {name} thread"))
}
