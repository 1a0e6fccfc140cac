//! Shared memory whose size cannot change, so that a map of it never raises SIGBUS.

use std::fs::File;
use std::io;

use nix::fcntl::{FcntlArg, SealFlag, fcntl};
use nix::sys::memfd::{MFdFlags, memfd_create};

/// Creates `len` zeros, which can be written but not resized. `name` shows in `/proc`.
pub fn create_sealed(name: &str, len: usize) -> io::Result<File> {
    let file = File::from(memfd_create(name, MFdFlags::MFD_CLOEXEC | MFdFlags::MFD_ALLOW_SEALING)?);
    file.set_len(len as u64)?;
    let seals = SealFlag::F_SEAL_SHRINK | SealFlag::F_SEAL_GROW | SealFlag::F_SEAL_SEAL;
    fcntl(&file, FcntlArg::F_ADD_SEALS(seals))?;
    Ok(file)
}

/// Whether `file` is a memfd or lies on a tmpfs, so that no read of it waits for a disk, a network or
/// another process. Asking cannot wait either: only those files have seals, and the kernel answers
/// without calling on the file system.
pub(crate) fn is_in_memory(file: &File) -> bool {
    fcntl(file, FcntlArg::F_GET_SEALS).is_ok()
}

/// Whether `file` is sealed against shrinking.
pub(crate) fn is_sealed(file: &File) -> bool {
    fcntl(file, FcntlArg::F_GET_SEALS).is_ok_and(|seals| seals & SealFlag::F_SEAL_SHRINK.bits() != 0)
}
