//! The video memory: a file that the program and the daemon both map.

use std::fs::{File, FileTimes, Metadata};
use std::io::{self, Read};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::UNIX_EPOCH;

use nix::fcntl::{FcntlArg, OFlag, fcntl};

use crate::emulate::Mode;
use crate::os::memfd::create_sealed;
use crate::os::memory::page_size;

/// Room for a program to flip between two.
const SCREENS: usize = 2;

/// The file behind `/dev/fb0`. In a namespace it fills a tmpfs of its own, so that anyone can open it
/// and a write past its end gives `ENOSPC`. In the fallback it is a sealed memfd.
pub struct VideoMemory {
    file: File,
    metadata: Metadata,
    is_marked_used: AtomicBool,
}

impl VideoMemory {
    /// The size of the memory for a device that starts in `mode`.
    pub(crate) fn bytes_for(mode: Mode) -> usize {
        // A write that crosses the end is cut short only at the edge of a page.
        (SCREENS * mode.stride * mode.size.height).next_multiple_of(page_size())
    }

    /// Makes the empty file at `path` the memory.
    pub(crate) fn open(path: &Path, bytes: usize) -> io::Result<Self> {
        Self::new(File::options().read(true).write(true).open(path)?, bytes)
    }

    pub(crate) fn sealed(bytes: usize) -> io::Result<Self> {
        Self::new(create_sealed("fb0", bytes)?, bytes)
    }

    fn new(mut file: File, bytes: usize) -> io::Result<Self> {
        // `cp` keeps the holes of a sparse file, and would skip them when it writes its copy back.
        io::copy(&mut io::repeat(0).take(bytes as u64), &mut file)?;
        // From here on the file's times change only when the program reads, maps or writes it.
        fcntl(&file, FcntlArg::F_SETFL(OFlag::O_NOATIME))?;
        file.set_times(FileTimes::new().set_accessed(UNIX_EPOCH).set_modified(UNIX_EPOCH))?;
        Ok(Self { metadata: file.metadata()?, file, is_marked_used: AtomicBool::new(false) })
    }

    pub(super) fn bytes(&self) -> usize {
        self.metadata.len() as usize
    }

    pub(crate) fn is(&self, file: &Metadata) -> bool {
        (file.dev(), file.ino()) == (self.metadata.dev(), self.metadata.ino())
    }

    /// A path that opens the memory afresh, with a position of its own, while this process lives.
    pub(crate) fn path(&self) -> PathBuf {
        format!("/proc/{}/fd/{}", std::process::id(), self.file.as_raw_fd()).into()
    }

    /// Records a use that leaves no trace on the file, such as an ioctl.
    pub(crate) fn mark_used(&self) {
        self.is_marked_used.store(true, Ordering::Relaxed);
    }

    /// Whether the program has done anything with the device.
    pub(crate) fn was_used(&self) -> bool {
        let has_new_times = self.file.metadata().is_ok_and(|file| (file.atime(), file.mtime()) != (0, 0));
        has_new_times || self.is_marked_used.load(Ordering::Relaxed)
    }
}

impl AsFd for VideoMemory {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}
