//! A thread that waits in a trapped call: its arguments, its memory and its files.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{IoSlice, IoSliceMut};
use std::os::fd::BorrowedFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::sys::uio::{RemoteIoVec, process_vm_readv, process_vm_writev};
use nix::unistd::Pid;

use super::{Abi, CallId, Listener, Syscall};

/// Another process's memory. A short or refused transfer is `EFAULT`, as in the kernel.
#[derive(Clone, Copy)]
pub struct ProcessMemory(pub Pid);

impl ProcessMemory {
    pub(crate) fn read(self, address: u64, buffer: &mut [u8]) -> nix::Result<()> {
        let len = buffer.len();
        let whole = match usize::try_from(address) {
            Ok(base) => {
                process_vm_readv(self.0, &mut [IoSliceMut::new(buffer)], &[RemoteIoVec { base, len }])
                    == Ok(len)
            }
            Err(_) => self.file().is_some_and(|file| file.read_exact_at(buffer, address).is_ok()),
        };
        whole.then_some(()).ok_or(Errno::EFAULT)
    }

    fn write(self, address: u64, bytes: &[u8]) -> nix::Result<()> {
        let len = bytes.len();
        let whole = match usize::try_from(address) {
            Ok(base) => {
                process_vm_writev(self.0, &[IoSlice::new(bytes)], &[RemoteIoVec { base, len }]) == Ok(len)
            }
            Err(_) => self.file().is_some_and(|file| file.write_all_at(bytes, address).is_ok()),
        };
        whole.then_some(()).ok_or(Errno::EFAULT)
    }

    /// How a 32-bit fbglass reaches a 64-bit program. It is second choice, as it ignores page protection.
    fn file(self) -> Option<File> {
        File::options().read(true).write(true).open(format!("/proc/{}/mem", self.0)).ok()
    }
}

/// A thread of the program that waits in a trapped call.
pub struct Caller<'a> {
    listener: &'a Listener,
    thread: Pid,
    pub id: CallId,
    pub abi: Abi,
    pub syscall: Syscall,
    pub arguments: [u64; 6],
}

impl<'a> Caller<'a> {
    pub(super) fn new(
        listener: &'a Listener,
        id: CallId,
        thread: Pid,
        abi: Abi,
        syscall: Syscall,
        registers: [u64; 6],
    ) -> Self {
        let arguments = registers.map(|register| register & u64::MAX >> (64 - 8 * abi.word_bytes()));
        Self { listener, thread, id, abi, syscall, arguments }
    }

    pub(crate) fn read<const N: usize>(&self, address: u64) -> nix::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.read_into(address, &mut bytes).map(|()| bytes)
    }

    pub(crate) fn read_vec(&self, address: u64, length: usize) -> nix::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.read_into(address, &mut bytes).map(|()| bytes)
    }

    pub(crate) fn read_into(&self, address: u64, buffer: &mut [u8]) -> nix::Result<()> {
        ProcessMemory(self.thread).read(address, buffer)?;
        self.still_waits()
    }

    pub(crate) fn write(&self, address: u64, bytes: &[u8]) -> nix::Result<()> {
        self.still_waits()?;
        ProcessMemory(self.thread).write(address, bytes)
    }

    /// The path that the call names, after the descriptor of the folder that it is relative to.
    pub(crate) fn path_argument(&self) -> nix::Result<(i32, PathBuf)> {
        match self.syscall.takes_folder() {
            true => Ok((self.arguments[0] as i32, self.read_path(self.arguments[1])?)),
            false => Ok((libc::AT_FDCWD, self.read_path(self.arguments[0])?)),
        }
    }

    fn read_path(&self, address: u64) -> nix::Result<PathBuf> {
        // An aligned piece never crosses into a page that may be missing.
        const PIECE: usize = 256;
        let mut path = Vec::new();
        while path.len() < libc::PATH_MAX as usize {
            let next = address.wrapping_add(path.len() as u64);
            let piece = &mut [0; PIECE][(next % PIECE as u64) as usize..];
            ProcessMemory(self.thread).read(next, piece)?;
            let end = piece.iter().position(|&byte| byte == 0);
            path.extend(&piece[..end.unwrap_or(piece.len())]);
            if end.is_some() {
                return Ok(OsStr::from_bytes(&path).into());
            }
        }
        Err(Errno::ENAMETOOLONG)
    }

    /// What one of the caller's descriptors is open on.
    pub(crate) fn file(&self, descriptor: u64) -> Option<Metadata> {
        fs::metadata(self.proc().join(format!("fd/{}", descriptor as i32))).ok()
    }

    /// Makes one of the caller's descriptors stand for `file`. Whether `exec` closes it stays as it was.
    pub(crate) fn replace_descriptor(&self, descriptor: u32, file: BorrowedFd) -> nix::Result<()> {
        let info =
            fs::read_to_string(self.proc().join(format!("fdinfo/{descriptor}"))).map_err(|_| Errno::EBADF)?;
        let flags =
            info.lines().find_map(|line| i32::from_str_radix(line.strip_prefix("flags:")?.trim(), 8).ok());
        let close_on_exec = flags.is_some_and(|flags| flags & libc::O_CLOEXEC != 0);
        self.listener.add_descriptor(self.id, file, Some(descriptor), close_on_exec, 0)
    }

    /// A path by which we reach what the caller means by `path`, which is relative to `folder`.
    pub(crate) fn locate(&self, folder: i32, path: &Path) -> PathBuf {
        let views = [("/proc/self", ""), ("/proc/thread-self", ""), ("/dev/fd", "fd"), ("/", "root")];
        let absolute = views.iter().find_map(|(theirs, ours)| Some((ours, path.strip_prefix(theirs).ok()?)));
        match absolute {
            Some((ours, rest)) => self.proc().join(ours).join(rest),
            None if folder == libc::AT_FDCWD => self.proc().join("cwd").join(path),
            None => self.proc().join(format!("fd/{folder}")).join(path),
        }
    }

    fn proc(&self) -> PathBuf {
        format!("/proc/{}", self.thread).into()
    }

    fn still_waits(&self) -> nix::Result<()> {
        self.listener.is_waiting(self.id).then_some(()).ok_or(Errno::EINTR)
    }
}
