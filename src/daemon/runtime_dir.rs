//! The runtime folder, with its lock, its socket and its shared buffer.
//!
//! The folder is opened once, through no link that another user made, and its files are then
//! reached through that descriptor and never through a link.

use std::env;
use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown};
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};

use anyhow::Context;
use nix::errno::Errno;
use nix::fcntl::{OFlag, openat, readlinkat};
use nix::sys::stat::{Mode, mkdirat};
use nix::unistd::{Group, geteuid};

use crate::os::record_lock;
use crate::settings::{RawSettings, Settings};
use crate::source::Name;

const SYSTEM_FOLDER: &str = "/run/fbglass";
const LOCK: &str = "lock";
const SOCKET: &str = "control";
const BUFFER: &str = "fb";
const MAX_LINKS: u32 = 16;

#[derive(Debug, thiserror::Error)]
#[error(
    "fbglass is already running in {}, with pid {pid}\n  stop that one, or give this one another \
     FBGLASS_RUNTIME_DIR", .folder.display()
)]
pub struct AlreadyRunning {
    folder: PathBuf,
    pid: i32,
}

/// A folder in which a daemon may be running.
pub(super) struct Candidate {
    pub path: PathBuf,
    /// Whether it lies among other users' files, so that it must be this user's own.
    is_private: bool,
}

impl Candidate {
    /// The folders, in the order in which daemons and clients try them.
    pub(super) fn all(raw: &RawSettings) -> Vec<Self> {
        let shared = |path| Self { path, is_private: false };
        if let Some(path) = raw.value("RUNTIME_DIR") {
            return vec![shared(path.into())];
        }
        let session = env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|path| path.is_absolute());
        // After `su`, the variable can still name the other user's folder.
        let is_ours = |path: &PathBuf| path.metadata().is_ok_and(|found| found.uid() == geteuid().as_raw());
        let session = session.filter(is_ours).map(|path| shared(path.join("fbglass")));
        let temporary =
            Self { path: env::temp_dir().join(format!("fbglass-{}", geteuid())), is_private: true };
        [Some(shared(SYSTEM_FOLDER.into())), session, Some(temporary)].into_iter().flatten().collect()
    }

    pub(super) fn connect(&self) -> io::Result<UnixStream> {
        UnixStream::connect(path_of(&self.open(false)?).join(SOCKET))
    }

    fn open(&self, create: bool) -> io::Result<File> {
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
fn open_path(folder: impl AsFd, name: &Path) -> io::Result<File> {
    Ok(openat(folder, name, OFlag::O_PATH | OFlag::O_NOFOLLOW | OFlag::O_CLOEXEC, Mode::empty())?.into())
}

/// The `/proc/self/fd` path of an open file. It survives a rename, and is short enough for a socket's
/// address.
fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// A folder that this process holds the lock of.
pub(super) struct RuntimeDir {
    path: PathBuf,
    folder: File,
    _lock: File,
}

impl RuntimeDir {
    /// Takes the first candidate that this user may write to.
    pub(super) fn claim(raw: &RawSettings) -> anyhow::Result<Self> {
        let mut candidates = Candidate::all(raw).into_iter().peekable();
        while let Some(candidate) = candidates.next() {
            let locked = candidate.open(true).and_then(|folder| {
                let lock = open_own(&folder, LOCK)?;
                Ok((record_lock::take(&lock, 0)?, folder, lock))
            });
            let is_not_ours = |error: &io::Error| {
                matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem)
            };
            match locked {
                Ok((None, folder, lock)) => return Ok(Self { path: candidate.path, folder, _lock: lock }),
                Ok((Some(pid), ..)) => return Err(AlreadyRunning { folder: candidate.path, pid }.into()),
                Err(error) if is_not_ours(&error) && candidates.peek().is_some() => {}
                Err(error) => anyhow::bail!(
                    "the runtime folder {} cannot be used: {error}\n  name a folder of your own in FBGLASS_RUNTIME_DIR",
                    candidate.path.display()
                ),
            }
        }
        anyhow::bail!("there is no runtime folder: name one in FBGLASS_RUNTIME_DIR")
    }

    /// The source that the settings name, or else the shared buffer.
    pub(super) fn source(&self, settings: &Settings) -> Name {
        settings.source.clone().unwrap_or_else(|| Name::Path(self.buffer_path()))
    }

    pub(super) fn buffer_path(&self) -> PathBuf {
        self.path.join(BUFFER)
    }

    /// Opens or creates a file of the daemon's own, which outlasts a crash.
    pub(super) fn open_file(&self, name: &str) -> io::Result<File> {
        open_own(&self.folder, name)
    }

    pub(super) fn has_file(&self, name: &str) -> bool {
        open_path(&self.folder, name.as_ref()).is_ok()
    }

    /// Reads up to `len` bytes from the start of the shared buffer.
    pub(super) fn read_buffer(&self, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        open_own(&self.folder, BUFFER)?.take(len as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Writes the first `len` bytes of the shared buffer. The file is never replaced and never shrinks,
    /// since that would cut off or kill a program that has it mapped.
    pub(super) fn fill_buffer(
        &self,
        len: usize,
        draw: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let fill = || {
            let file = open_own(&self.folder, BUFFER).or_else(|error| {
                let errno = error.raw_os_error().map(Errno::from_raw);
                if matches!(errno, Some(Errno::EMFILE | Errno::ENFILE | Errno::ENOMEM)) {
                    return Err(error);
                }
                // Whatever has the name is not our buffer.
                self.remove(BUFFER)?;
                open_own(&self.folder, BUFFER)
            })?;
            share(&file)?;
            if file.metadata()?.len() < len as u64 {
                file.set_len(len as u64)?;
            }
            let mut out = BufWriter::new(file);
            draw(&mut out)?;
            out.flush()
        };
        fill().with_context(|| format!("cannot write the shared buffer {}", self.buffer_path().display()))
    }

    pub(super) fn listen(&self) -> anyhow::Result<UnixListener> {
        let listen = || {
            self.remove(SOCKET)?;
            let listener = UnixListener::bind(path_of(&self.folder).join(SOCKET))?;
            let socket = open_path(&self.folder, SOCKET.as_ref())?;
            if !socket.metadata()?.file_type().is_socket() {
                return Err(io::Error::other("something else took its name"));
            }
            share(&socket)?;
            listener.set_nonblocking(true)?;
            Ok(listener)
        };
        listen().with_context(|| format!("cannot listen on {}", self.path.join(SOCKET).display()))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(path_of(&self.folder).join(name))
            .or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
    }
}

impl Drop for RuntimeDir {
    fn drop(&mut self) {
        let _ = self.remove(SOCKET);
    }
}

/// Opens or creates a plain file that has no other name and that no stranger has put there.
fn open_own(folder: &File, name: &str) -> io::Result<File> {
    let planted = || io::Error::other(format!("\"{name}\" in it is a link, or belongs to another user"));
    let flags = OFlag::O_RDWR | OFlag::O_CREAT | OFlag::O_NOFOLLOW | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC;
    let file = match openat(folder, name, flags, Mode::S_IRUSR | Mode::S_IWUSR) {
        Err(Errno::ELOOP) => return Err(planted()),
        opened => File::from(opened?),
    };
    let (found, owner) = (file.metadata()?, folder.metadata()?.uid());
    if !found.is_file() || found.nlink() != 1 || ![geteuid().as_raw(), owner].contains(&found.uid()) {
        return Err(planted());
    }
    // A file that root leaves in the service's folder must not shut the service out. For any user but root
    // this fails, and need not work.
    let _ = chown(path_of(&file), Some(owner), None);
    Ok(file)
}

/// Gives a file mode 0660, and the group `video` if this user may.
fn share(file: &File) -> io::Result<()> {
    if let Ok(Some(video)) = Group::from_name("video") {
        let _ = chown(path_of(file), None, Some(video.gid.as_raw()));
    }
    fs::set_permissions(path_of(file), Permissions::from_mode(0o660))
}
