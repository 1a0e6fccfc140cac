//! A pseudo-terminal.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;

use anyhow::{Result, anyhow};
use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};

/// The program's side of a pty.
pub(super) struct Pty {
    /// Held open, so that the master does not hang up between one user and the next.
    pub slave: File,
    pub path: PathBuf,
}

impl Pty {
    /// Opens a pty, and returns its master too, which never blocks.
    pub(super) fn open() -> Result<(Self, File)> {
        let open = || -> io::Result<_> {
            let master =
                posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC | OFlag::O_NONBLOCK)?;
            grantpt(&master)?;
            unlockpt(&master)?;
            let path = PathBuf::from(ptsname_r(&master)?);
            let slave = File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(&path)?;
            Ok((Self { slave, path }, OwnedFd::from(master).into()))
        };
        open().map_err(|error| {
            anyhow!("cannot open a pty for the program: {error}\n  check that /dev/pts is mounted")
        })
    }
}
