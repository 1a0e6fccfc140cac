//! `/sys/class/graphics/fb0/blank`, the one attribute that can be written.

use std::fs::Metadata;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::unistd::{pipe2, read};

/// A program that opens the attribute for writing gets a pipe, so that we see each write in its turn.
pub struct BlankAttribute {
    file: Metadata,
    /// Our ends of those pipes.
    pipes: Vec<OwnedFd>,
}

impl BlankAttribute {
    pub(super) fn new(file: Metadata) -> Self {
        Self { file, pipes: Vec::new() }
    }

    pub(crate) fn is(&self, file: &Metadata) -> bool {
        (file.dev(), file.ino()) == (self.file.dev(), self.file.ino())
    }

    /// Returns the program's end of a new pipe.
    pub(crate) fn open_for_writing(&mut self) -> nix::Result<OwnedFd> {
        // O_DIRECT keeps writes apart, so that "1" and "0" do not arrive as "10".
        let (reader, writer) = pipe2(OFlag::O_DIRECT | OFlag::O_CLOEXEC)?;
        fcntl(&reader, FcntlArg::F_SETFL(OFlag::O_NONBLOCK))?;
        self.pipes.push(reader);
        Ok(writer)
    }

    /// What to wait for before the next [`Self::read_levels`].
    pub(crate) fn pipes(&self) -> impl Iterator<Item = BorrowedFd<'_>> {
        self.pipes.iter().map(AsFd::as_fd)
    }

    /// Calls `apply` with each level that has been written, and forgets the pipes that were closed.
    pub(crate) fn read_levels(&mut self, mut apply: impl FnMut(u64)) {
        // All that a full pipe holds. With a limit, a writer that never stops holds up no other call.
        const MAX_WRITES: usize = 16;
        self.pipes.retain(|pipe| {
            let mut bytes = [0; 64];
            for _ in 0..MAX_WRITES {
                let text = match read(pipe, &mut bytes) {
                    Ok(length @ 1..) => String::from_utf8_lossy(&bytes[..length]),
                    result => return result == Err(Errno::EAGAIN),
                };
                // C programs often write the string's terminator too.
                text.split(['\0', '\n', ' ']).flat_map(str::parse).for_each(&mut apply);
            }
            true
        });
    }
}
