//! The video memory: a memfd that the program and the daemon both map.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::sys::memfd::{MFdFlags, memfd_create};
use nix::unistd::{SysconfVar, sysconf};

use crate::emulate::Mode;

/// Room for a program to flip between two. One that it never touches takes no memory.
const SCREENS: usize = 2;

pub struct VideoMemory {
    file: File,
    metadata: Metadata,
}

impl VideoMemory {
    pub fn new(mode: Mode) -> io::Result<Self> {
        let file = File::from(memfd_create("fb0", MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING)?);
        // A write that crosses the end is cut short only at the edge of a page.
        let page = sysconf(SysconfVar::PAGE_SIZE)?.unwrap_or(4096) as usize;
        file.set_len((SCREENS * mode.stride * mode.size.height).next_multiple_of(page) as u64)?;
        let seals = SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW | SealFlag::F_SEAL_SEAL;
        fcntl(&file, FcntlArg::F_ADD_SEALS(seals))?;
        Ok(Self { metadata: file.metadata()?, file })
    }

    pub fn bytes(&self) -> usize {
        self.metadata.len() as usize
    }

    pub fn is(&self, file: &Metadata) -> bool {
        (file.dev(), file.ino()) == (self.metadata.dev(), self.metadata.ino())
    }

    /// Opens the memory afresh, with a position of its own, for as long as this process lives.
    pub fn path(&self) -> PathBuf {
        format!("/proc/{}/fd/{}", std::process::id(), self.file.as_raw_fd()).into()
    }
}

impl AsFd for VideoMemory {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.file.as_fd()
    }
}
