//! Gives back the memory that the heap and the main thread's stack no longer use.

#![allow(unsafe_code)]

use nix::unistd::{SysconfVar, getpid, gettid, sysconf};

/// Gives freed memory back to the kernel, which glibc would otherwise keep for later.
pub fn trim() {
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
    let page = sysconf(SysconfVar::PAGE_SIZE).ok().flatten().filter(|_| gettid() == getpid());
    let Some(page) = page.map(|page| page as usize) else { return };
    let end = (&raw const page as usize / page - 1) * page;
    // SAFETY: the range ends at least a page below this frame, which is more than the call takes. Nothing
    // lives in it: the stack grows downwards, and no other map may lie so near it.
    unsafe { libc::madvise((end - DEPTH) as *mut libc::c_void, DEPTH, libc::MADV_DONTNEED) };
}
