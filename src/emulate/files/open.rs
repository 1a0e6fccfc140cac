//! A trapped `open`, and finding which file it means.

use std::fs::{self, Metadata};
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use nix::fcntl::{OFlag, open};
use nix::sys::stat::Mode;

use crate::emulate::trap::{Caller, Reply, Syscall, WRITING_FLAGS};

/// The kernel's `MAXSYMLINKS`.
const MAX_LINKS: usize = 40;

/// The flags of an `open`, `openat` or `creat`.
#[derive(Clone, Copy)]
pub struct Open(OFlag);

impl Open {
    pub(crate) fn of(caller: &Caller) -> Option<Self> {
        let flags = match caller.syscall {
            Syscall::Creat => libc::O_CREAT | libc::O_WRONLY | libc::O_TRUNC,
            Syscall::Open => caller.arguments[1] as i32,
            Syscall::OpenAt => caller.arguments[2] as i32,
            _ => return None,
        };
        Some(Self(OFlag::from_bits_retain(flags)))
    }

    /// Whether it could write to, or truncate, a file that is already there.
    pub(crate) fn may_change_existing_file(self) -> bool {
        self.0.bits() & WRITING_FLAGS != 0
            && !self.0.intersects(OFlag::O_PATH)
            && !self.0.contains(OFlag::O_CREAT | OFlag::O_EXCL)
    }

    /// Opens `path` for the caller as a device is opened: not created, truncated or appended to.
    pub(crate) fn as_device(self, path: &Path) -> Reply {
        if self.0.contains(OFlag::O_CREAT | OFlag::O_EXCL) && path.exists() {
            return Reply::Return(Err(nix::Error::EEXIST));
        }
        let kept = self.0 & (OFlag::O_WRONLY | OFlag::O_RDWR | OFlag::O_NONBLOCK | OFlag::O_DIRECTORY);
        match open(path, kept | OFlag::O_NOCTTY | OFlag::O_CLOEXEC, Mode::empty()) {
            Ok(file) => self.with(file),
            Err(errno) => Reply::Return(Err(errno)),
        }
    }

    /// Answers the call with `file`.
    pub(crate) fn with(self, file: impl Into<OwnedFd>) -> Reply {
        Reply::Descriptor { file: file.into(), number: None, close_on_exec: self.closes_on_exec() }
    }

    pub(crate) fn closes_on_exec(self) -> bool {
        self.0.contains(OFlag::O_CLOEXEC)
    }

    pub(crate) fn is_readable(self) -> bool {
        !self.0.contains(OFlag::O_WRONLY)
    }
}

/// The file that the caller would reach by `path`, where `redirect` may replace each name.
///
/// The kernel would follow an absolute link from our root, and `/proc/self` to us, so links in the
/// last place are followed here.
pub fn final_target(
    caller: &Caller,
    folder: i32,
    mut path: PathBuf,
    redirect: impl Fn(&Path) -> Option<PathBuf>,
) -> Option<Metadata> {
    for _ in 0..MAX_LINKS {
        let redirected = redirect(&path);
        let is_settled = redirected.is_some() || is_descriptor_link(&path);
        let located = redirected.unwrap_or_else(|| caller.locate(folder, &path));
        let metadata =
            if is_settled { fs::metadata(&located) } else { fs::symlink_metadata(&located) }.ok()?;
        if !metadata.is_symlink() {
            return Some(metadata);
        }
        path = path.parent()?.join(fs::read_link(located).ok()?);
    }
    None
}

/// Whether `path` is a link such as /dev/fd/1, which leads to an open file whatever its text says.
fn is_descriptor_link(path: &Path) -> bool {
    path.parent().is_some_and(|folder| {
        folder.ends_with("fd") && (path.starts_with("/proc") || path.starts_with("/dev"))
    })
}
