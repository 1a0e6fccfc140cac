//! Gives the memory that decoding took back to the system, since the daemon runs for months.

#![allow(unsafe_code)]

use std::{io, panic, thread};

/// Runs `work` on a thread of its own, whose stack and heap are given back when it ends.
pub(super) fn with_own_memory<T: Send>(work: impl FnOnce() -> T + Send) -> io::Result<T> {
    // Left alone, glibc raises these limits once it has freed a large block, and keeps the next ones.
    #[cfg(target_env = "gnu")]
    for (parameter, bytes) in
        [(libc::M_MMAP_THRESHOLD, 64 << 10), (libc::M_TRIM_THRESHOLD, 16 << 10), (libc::M_TOP_PAD, 0)]
    {
        // SAFETY: it takes no pointer, and only tunes the allocator.
        unsafe { libc::mallopt(parameter, bytes) };
    }
    thread::scope(|scope| {
        let thread = thread::Builder::new().name("decoder".into()).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)))
    })
}
