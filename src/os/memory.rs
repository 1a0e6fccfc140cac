//! The size of the kernel's pages, and giving back those that are no longer used.

#![allow(unsafe_code)]

use nix::unistd::{SysconfVar, getpid, gettid, sysconf};

/// In bytes. A Pi 5 has 16 KiB.
pub(crate) fn page_size() -> usize {
    sysconf(SysconfVar::PAGE_SIZE).ok().flatten().map_or(4096, |size| size as usize)
}

/// Gives freed memory back to the kernel, which glibc would otherwise keep for later.
pub fn trim_heap() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it takes no pointer, and frees only pages that hold nothing.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// Gives back the pages of the main thread's stack that deeper calls have left behind. On any other thread
/// it does nothing.
// Inlined, its variable could lie at the top of a large frame.
#[inline(never)]
pub fn trim_stack() {
    /// More than start-up takes, and less than the gap of 1 MiB that Linux keeps below this stack.
    const DEPTH: usize = 512 << 10;
    if gettid() != getpid() {
        return;
    }
    let page = page_size();
    let end = (&raw const page as usize / page - 1) * page;
    // SAFETY: the range ends at least a page below this frame, which is more than the call takes. Nothing
    // lives in it: the stack grows downwards, and no other map may lie so near it.
    unsafe { libc::madvise((end - DEPTH) as *mut libc::c_void, DEPTH, libc::MADV_DONTNEED) };
}
