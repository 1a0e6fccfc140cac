//! The C library's heap.

#![allow(unsafe_code)]

/// Gives freed memory back to the kernel, which glibc would otherwise keep for later.
pub fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it takes no pointer, and frees only pages that hold nothing.
    unsafe {
        libc::malloc_trim(0);
    }
}
