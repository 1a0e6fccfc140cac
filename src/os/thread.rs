//! Threads that leave signals to the main one.

use std::thread::{self, JoinHandle};

use anyhow::Context;
use nix::sys::signal::{SigSet, SigmaskHow, Signal};

/// Starts a thread that takes no signal but those which its own instructions raise.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> anyhow::Result<JoinHandle<T>> {
    let mut blocked = SigSet::all();
    for signal in
        [Signal::SIGBUS, Signal::SIGSEGV, Signal::SIGILL, Signal::SIGFPE, Signal::SIGTRAP, Signal::SIGSYS]
    {
        blocked.remove(signal);
    }
    let former = blocked.thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let thread = thread::Builder::new().name(name.into()).spawn(work);
    former.thread_set_mask()?;
    thread.with_context(|| format!("cannot start the {name} thread"))
}
