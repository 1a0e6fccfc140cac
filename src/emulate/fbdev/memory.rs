//! The video memory: a memfd that the program and the daemon both map.

use std::fs::{File, Metadata};
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use nix::unistd::{SysconfVar, sysconf};

use crate::emulate::Mode;
use crate::os::memfd::create_sealed;

/// Room for a program to flip between two. One that it never touches takes no memory.
const SCREENS: usize = 2;

pub struct VideoMemory {
    file: File,
    metadata: Metadata,
}

impl VideoMemory {
    pub fn new(mode: Mode) -> io::Result<Self> {
        // A write that crosses the end is cut short only at the edge of a page.
        let page = sysconf(SysconfVar::PAGE_SIZE)?.unwrap_or(4096) as usize;
        let file = create_sealed("fb0", (SCREENS * mode.stride * mode.size.height).next_multiple_of(page))?;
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
