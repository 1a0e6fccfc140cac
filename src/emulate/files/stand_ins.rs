//! The fallback for want of a namespace: calls that name our devices are carried out on stand-ins.

use std::fs;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::unistd::{AccessFlags, access};

use super::{Open, stat};
use crate::emulate::console::Console;
use crate::emulate::fbdev::{Sysfs, VideoMemory};
use crate::emulate::trap::{Caller, Reply, Syscall};

pub struct StandIns<'a> {
    pub memory: &'a VideoMemory,
    pub console: &'a Console,
    pub sysfs: &'a Sysfs,
}

impl StandIns<'_> {
    pub fn find(&self, path: &Path) -> Option<PathBuf> {
        if let Ok(rest) = path.strip_prefix("/sys/class/graphics") {
            let is_ours = rest.as_os_str().is_empty() || rest.starts_with("fb0");
            return is_ours.then(|| self.sysfs.class().join(rest));
        }
        if path == Path::new("/proc/fb") {
            return Some(self.sysfs.list());
        }
        match path.strip_prefix("/dev").ok()?.to_str()? {
            "fb0" => Some(self.memory.path()),
            name => self.console.answers_to(name).then(|| self.console.path.clone()),
        }
    }

    pub fn answer(&self, caller: &Caller, path: &Path) -> Reply {
        let after_path = &caller.arguments[1 + usize::from(caller.syscall.takes_folder())..];
        let &[first, second, third, ..] = after_path else { return Reply::Continue };
        let is_readlink = matches!(caller.syscall, Syscall::Readlink | Syscall::ReadlinkAt);
        let Some(stand_in) = self.find(path) else {
            return match is_readlink && self.leads_to_console(caller, path) {
                true => put_link(caller, &Path::new("/dev").join(self.console.name()), first, second),
                false => Reply::Continue,
            };
        };
        if let Some(open) = Open::of(caller) {
            return open.as_device(&stand_in);
        }
        // The way to the video memory is a link, which the caller should not see.
        let may_be_link = path.starts_with("/sys");
        let describe = |flags: u64| match may_be_link && flags as i32 & libc::AT_SYMLINK_NOFOLLOW != 0 {
            true => fs::symlink_metadata(&stand_in).map_err(errno),
            false => fs::metadata(&stand_in).map_err(errno),
        };
        let put_stat =
            |flags| describe(flags).and_then(|file| caller.write(first, &stat::stat(caller.abi, &file)));
        match caller.syscall {
            Syscall::Stat => put_stat(0).into(),
            Syscall::Lstat => put_stat(libc::AT_SYMLINK_NOFOLLOW as u64).into(),
            Syscall::StatAt => put_stat(second).into(),
            Syscall::Statx => {
                describe(first).and_then(|file| caller.write(third, &stat::statx(caller.abi, &file))).into()
            }
            _ if !is_readlink => access(&stand_in, AccessFlags::from_bits_retain(first as i32)).into(),
            _ if !may_be_link => Reply::Return(Err(Errno::EINVAL)),
            _ => match fs::read_link(&stand_in) {
                Ok(target) => put_link(caller, &target, first, second),
                Err(error) => Reply::Return(Err(errno(error))),
            },
        }
    }

    /// `ttyname` reads such a link, and fbterm wants it to name a VT.
    fn leads_to_console(&self, caller: &Caller, path: &Path) -> bool {
        path.starts_with("/proc")
            && fs::read_link(caller.locate(libc::AT_FDCWD, path))
                .is_ok_and(|target| target == self.console.path)
    }
}

fn put_link(caller: &Caller, target: &Path, address: u64, room: u64) -> Reply {
    let target = target.as_os_str().as_bytes();
    Reply::Return(match room as i32 {
        ..=0 => Err(Errno::EINVAL),
        room => {
            let length = target.len().min(room as usize);
            caller.write(address, &target[..length]).map(|()| length)
        }
    })
}

fn errno(error: io::Error) -> Errno {
    Errno::try_from(error).unwrap_or(Errno::EIO)
}
