//! The runtime folder, with its lock, its socket and its shared buffer.
//!
//! The folder is opened once, through no link that another user made, and its files are then
//! reached through that descriptor and never through a link.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt, chown};
use std::os::unix::net::UnixListener;
use std::path::PathBuf;

use anyhow::{Context, anyhow};
use nix::errno::Errno;
use nix::fcntl::{FallocateFlags, OFlag, fallocate, openat};
use nix::sys::stat::Mode;
use nix::unistd::{Group, geteuid};

use crate::os::folder::{FolderPath, open_path, path_of};
use crate::os::record_lock;
use crate::protocol::SOCKET;
use crate::settings::{RawSettings, Settings, runtime_folders};
use crate::source::Name;

const LOCK: &str = "lock";
const BUFFER: &str = "fb";

#[derive(Debug, thiserror::Error)]
#[error(
    "fbglass is already running in {}, with pid {pid}\n  stop that one, or give this one another \
     FBGLASS_NAME or FBGLASS_RUNTIME_DIR", .folder.path.display()
)]
pub struct AlreadyRunning {
    pub(crate) folder: FolderPath,
    pid: i32,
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
        let mut candidates = runtime_folders(raw).into_iter().peekable();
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
                Ok((Some(pid), ..)) => return Err(AlreadyRunning { folder: candidate, pid }.into()),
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

    /// Makes sure that the shared buffer has room for `len` bytes, or leaves it as it is. The file is never
    /// replaced and never shrinks, since that would cut off or kill a program that has it mapped.
    pub(super) fn reserve_buffer(&self, len: usize) -> anyhow::Result<()> {
        let reserve = || {
            let file = self.open_buffer()?;
            let former_len = file.metadata()?.len();
            match fallocate(&file, FallocateFlags::empty(), 0, len as _) {
                Ok(()) => Ok(()),
                Err(Errno::EOPNOTSUPP) => file.set_len(former_len.max(len as u64)),
                // A disk's file system keeps what it had found before it ran out.
                Err(errno) => file.set_len(former_len).and(Err(errno.into())),
            }
        };
        reserve().map_err(|error| {
            anyhow!(
                "cannot make room for {len} bytes in the shared buffer {}: {error}\n  use a smaller \
                 FBGLASS_SIZE, or another FBGLASS_RUNTIME_DIR",
                self.buffer_path().display()
            )
        })
    }

    /// Writes into the shared buffer from its start.
    pub(super) fn write_buffer(
        &self,
        draw: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<()> {
        let write = || {
            let mut out = BufWriter::new(self.open_buffer()?);
            draw(&mut out)?;
            out.flush()
        };
        write().with_context(|| format!("cannot write the shared buffer {}", self.buffer_path().display()))
    }

    fn open_buffer(&self) -> io::Result<File> {
        let file = open_own(&self.folder, BUFFER).or_else(|error| {
            let errno = error.raw_os_error().map(Errno::from_raw);
            if matches!(errno, Some(Errno::EMFILE | Errno::ENFILE | Errno::ENOMEM)) {
                return Err(error);
            }
            // Whatever has the name is not our buffer.
            self.remove(BUFFER)?;
            open_own(&self.folder, BUFFER)
        })?;
        share(&file).map(|()| file)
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
