//! A read-only map that survives the loss of its pages.
//!
//! A device that is unplugged between a check and a read raises SIGBUS. The handler puts zeros in
//! the map's place, the read runs to its end, and the frame is thrown away.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io;
use std::sync::OnceLock;
use std::sync::atomic::{Ordering, compiler_fence};

use memmap2::{Mmap, MmapOptions};
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

thread_local! {
    /// The address and length of the map that this thread is reading. The handler clears it.
    static GUARDED: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

static FORMER_ACTION: OnceLock<nix::Result<SigAction>> = OnceLock::new();

pub struct Map(Mmap);

impl Map {
    pub fn new(file: &File, len: usize) -> io::Result<Self> {
        let flags = SaFlags::SA_SIGINFO | SaFlags::SA_ONSTACK;
        let action = SigAction::new(SigHandler::SigAction(on_bus_error), flags, SigSet::empty());
        // SAFETY: the handler makes only system calls, and touches only plain thread-local data.
        (*FORMER_ACTION.get_or_init(|| unsafe { sigaction(Signal::SIGBUS, &action) }))?;
        // SAFETY: others write these bytes while we read them. Any value is a valid pixel, and none
        // is used for a length or an address, so the worst outcome is a torn frame.
        unsafe { MmapOptions::new().len(len).map(file) }.map(Self)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// `None` if pages were lost, after which the map holds only zeros.
    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        GUARDED.set(Some((self.0.as_ptr() as usize, self.0.len())));
        compiler_fence(Ordering::SeqCst);
        let result = read(&self.0);
        compiler_fence(Ordering::SeqCst);
        GUARDED.take().map(|_| result)
    }
}

extern "C" fn on_bus_error(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: with SA_SIGINFO the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() } as usize;
    if let Some((start, len)) = GUARDED.take().filter(|&(start, len)| address.wrapping_sub(start) < len) {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        // SAFETY: this replaces exactly the range of a live `Map`, which unmaps it later as usual.
        if unsafe { libc::mmap(start as *mut c_void, len, libc::PROT_READ, flags, -1, 0) } != libc::MAP_FAILED
        {
            return;
        }
    }
    if let Some(Ok(former)) = FORMER_ACTION.get() {
        // SAFETY: it was the action before ours. The fault happens again, and goes to it.
        let _ = unsafe { sigaction(Signal::SIGBUS, former) };
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_shrinks_under_the_map_spoils_only_that_read() {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&[7; 100_000]).unwrap();
        let map = Map::new(&file, 100_000).unwrap();
        let sum = |bytes: &[u8]| std::hint::black_box(bytes.iter().map(|&byte| u64::from(byte)).sum::<u64>());
        assert_eq!(map.read(sum), Some(700_000));
        file.set_len(10).unwrap();
        assert_eq!(map.read(sum), None);
    }
}
