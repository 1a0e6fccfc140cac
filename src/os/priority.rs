//! The scheduler's priority for one thread.

#![allow(unsafe_code)]

/// Adds `steps` to the calling thread's nice value. On Linux the other threads keep theirs.
pub fn lower(steps: u8) {
    // SAFETY: it takes no pointer. If it fails, the priority stays as it was.
    unsafe { libc::nice(steps.into()) };
}
