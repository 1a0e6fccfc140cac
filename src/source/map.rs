//! A read-only memory map that survives the loss of its pages.
//!
//! Reading a map whose file has shrunk, or whose device is unplugged, raises SIGBUS. The handler
//! puts zeros in the map's place so that the read can run to its end. The reader learns of that
//! from [`MappedBytes::is_intact`], and the next read maps the file again.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io;
use std::sync::atomic::{Ordering, compiler_fence};
use std::sync::{Mutex, OnceLock, PoisonError};

use memmap2::{Mmap, MmapOptions};
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

use crate::os::memfd::is_sealed;

thread_local! {
    /// The address and length of the map that this thread is reading. The handler clears it.
    static GUARDED: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

static FORMER_ACTION: OnceLock<nix::Result<SigAction>> = OnceLock::new();

/// The first bytes of a file or a device, mapped for reading.
pub(super) struct Map {
    file: File,
    len: usize,
    can_shrink: bool,
    /// `None` from the loss of a page until the next read.
    pages: Mutex<Option<Mmap>>,
}

/// The bytes of a [`Map`], for the length of one read.
#[derive(Clone, Copy)]
pub(super) struct MappedBytes<'a> {
    pub bytes: &'a [u8],
    map: &'a Map,
}

impl Map {
    pub(super) fn new(file: &File, len: usize) -> io::Result<Self> {
        let flags = SaFlags::SA_SIGINFO | SaFlags::SA_ONSTACK;
        let action = SigAction::new(SigHandler::SigAction(on_bus_error), flags, SigSet::empty());
        // SAFETY: the handler makes only system calls, and touches only plain thread-local data.
        (*FORMER_ACTION.get_or_init(|| unsafe { sigaction(Signal::SIGBUS, &action) }))?;
        let can_shrink = file.metadata()?.is_file() && !is_sealed(file);
        Ok(Self { file: file.try_clone()?, len, can_shrink, pages: Mutex::new(Some(map_pages(file, len)?)) })
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// Lends the bytes to `read`, which must check that they were intact before it trusts them.
    pub(super) fn read<T>(&self, read: impl FnOnce(MappedBytes) -> T) -> io::Result<T> {
        let mut slot = self.pages.lock().unwrap_or_else(PoisonError::into_inner);
        let pages = slot.take().map_or_else(|| map_pages(&self.file, self.len), Ok)?;
        GUARDED.set(Some((pages.as_ptr() as usize, pages.len())));
        compiler_fence(Ordering::SeqCst);
        let result = read(MappedBytes { bytes: &pages, map: self });
        compiler_fence(Ordering::SeqCst);
        *slot = GUARDED.take().map(|_| pages);
        Ok(result)
    }
}

impl MappedBytes<'_> {
    /// Whether all that has been read so far, none of it past `end`, came from the file.
    pub(super) fn is_intact(&self, end: usize) -> bool {
        compiler_fence(Ordering::SeqCst);
        // The rest of the page in which a file ends reads as zeros, with no signal.
        let is_long_enough = || self.map.file.metadata().is_ok_and(|found| found.len() >= end as u64);
        GUARDED.get().is_some() && (!self.map.can_shrink || is_long_enough())
    }
}

fn map_pages(file: &File, len: usize) -> io::Result<Mmap> {
    // SAFETY: others write these bytes while we read them. Any value is a valid pixel, and none
    // is used for a length or an address, so the worst outcome is a torn frame.
    unsafe { MmapOptions::new().len(len).map(file) }
}

extern "C" fn on_bus_error(_: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: with SA_SIGINFO the kernel passes a valid `siginfo_t`.
    let (address, code) = unsafe { ((*info).si_addr() as usize, (*info).si_code) };
    // A signal that a process sent, or a mere warning of bad memory, does not come again when we return.
    if code <= 0 || code == libc::BUS_MCEERR_AO {
        return;
    }
    if let Some((start, len)) = GUARDED.take().filter(|&(start, len)| address.wrapping_sub(start) < len) {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
        // SAFETY: this replaces exactly the range of a live `Mmap`, which unmaps it later as usual.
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
    use std::os::unix::fs::FileExt;

    use super::*;

    #[test]
    fn a_file_that_shrinks_and_grows_back_under_a_read_spoils_only_that_read() {
        let file = tempfile::tempfile().unwrap();
        file.write_all_at(&[7; 100_000], 0).unwrap();
        let map = Map::new(&file, 100_000).unwrap();
        let sum = |bytes: &[u8]| std::hint::black_box(bytes.iter().map(|&byte| u64::from(byte)).sum::<u64>());
        let was_intact = map.read(|mapped| {
            file.set_len(10).unwrap();
            sum(mapped.bytes);
            file.write_all_at(&[9; 100_000], 0).unwrap();
            mapped.is_intact(100_000)
        });
        assert!(!was_intact.unwrap());
        let next = map.read(|mapped| (sum(mapped.bytes), mapped.is_intact(100_000)));
        assert_eq!(next.unwrap(), (900_000, true));
    }
}
