//! `fcntl` locks on single bytes. They name their holder, and end when it does.

use std::fs::File;
use std::io;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};

/// Locks `byte`, or returns the pid of the process that has it.
pub fn take(file: &File, byte: u8) -> io::Result<Option<i32>> {
    loop {
        match fcntl(file, FcntlArg::F_SETLK(&request(byte))) {
            Ok(_) => return Ok(None),
            Err(Errno::EAGAIN | Errno::EACCES) => {}
            Err(errno) => return Err(errno.into()),
        }
        // With no holder, it ended between the two calls.
        if let Some(pid) = holder(file, byte)? {
            return Ok(Some(pid));
        }
    }
}

pub(crate) fn holder(file: &File, byte: u8) -> io::Result<Option<i32>> {
    let mut lock = request(byte);
    fcntl(file, FcntlArg::F_GETLK(&mut lock))?;
    Ok((lock.l_type != libc::F_UNLCK as libc::c_short).then_some(lock.l_pid))
}

fn request(byte: u8) -> libc::flock {
    libc::flock {
        l_type: libc::F_WRLCK as libc::c_short,
        l_whence: libc::SEEK_SET as libc::c_short,
        l_start: byte.into(),
        l_len: 1,
        l_pid: 0,
    }
}
