//! Opens a folder through no link that another user made.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::MetadataExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::fcntl::{OFlag, openat, readlinkat};
use nix::sys::stat::{Mode, mkdirat};
use nix::unistd::geteuid;

const MAX_LINKS: u32 = 16;

/// The path of a folder, which need not exist yet.
#[derive(Clone, Debug)]
pub(crate) struct FolderPath {
    pub path: PathBuf,
    /// Whether it lies among other users' files, so that it must be this user's own.
    pub is_private: bool,
}

impl FolderPath {
    /// Connects to the socket `name` in the folder.
    pub(crate) fn connect(&self, name: &str) -> io::Result<UnixStream> {
        super::socket::connect(&path_of(&self.open(false)?).join(name))
    }

    pub(crate) fn open(&self, create: bool) -> io::Result<File> {
        let mode = Mode::from_bits_truncate(if self.is_private { 0o700 } else { 0o755 });
        let start =
            open_path(nix::fcntl::AT_FDCWD, Path::new(if self.path.is_absolute() { "/" } else { "." }))?;
        let folder = walk(start, &self.path, create.then_some(mode), MAX_LINKS)?;
        let found = folder.metadata()?;
        if !found.is_dir() {
            Err(ErrorKind::NotADirectory.into())
        } else if self.is_private && found.uid() != geteuid().as_raw() {
            Err(io::Error::other("it belongs to another user"))
        } else if found.mode() & 0o1002 == 0o002 {
            Err(io::Error::other("any user can replace the files in it"))
        } else {
            Ok(folder)
        }
    }
}

/// Follows `path` from `folder` one name at a time, and makes missing folders if given their mode.
fn walk(mut folder: File, path: &Path, create: Option<Mode>, links_left: u32) -> io::Result<File> {
    for name in path.iter().map(Path::new) {
        let next = match (open_path(&folder, name), create) {
            (Err(error), Some(mode)) if error.kind() == ErrorKind::NotFound => {
                match mkdirat(&folder, name, mode) {
                    Ok(()) | Err(Errno::EEXIST) => open_path(&folder, name),
                    Err(errno) => Err(errno.into()),
                }
            }
            (opened, _) => opened,
        }?;
        let found = next.metadata()?;
        folder = if !found.is_symlink() {
            next
        } else if !is_trusted_link(&found, &folder.metadata()?) {
            return Err(io::Error::other(format!("{} is a link that another user made", name.display())));
        } else {
            let links_left = links_left.checked_sub(1).ok_or(Errno::ELOOP)?;
            walk(folder, readlinkat(&next, "")?.as_ref(), None, links_left)?
        };
    }
    Ok(folder)
}

/// Whether root or this user made a link.
fn is_trusted_link(link: &Metadata, folder: &Metadata) -> bool {
    if [0, geteuid().as_raw()].contains(&link.uid()) {
        return true;
    }
    // In the user namespace of `run`, root and all other users have one and the same uid. There a link
    // is trusted if only its folder's owner could have made it, who could as well replace that folder.
    let looks_like_root = fs::metadata("/").is_ok_and(|root| root.uid() == link.uid());
    looks_like_root && folder.uid() == link.uid() && folder.mode() & 0o022 == 0
}

/// Opens `name` with `O_PATH` and without following it, so it may be a link or a socket.
pub(crate) fn open_path(folder: impl AsFd, name: &Path) -> io::Result<File> {
    Ok(openat(folder, name, OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC, Mode::empty())?.into())
}

/// The `/proc/self/fd` path of an open file. It survives a rename, and is short enough for a socket's
/// address.
pub(crate) fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}
