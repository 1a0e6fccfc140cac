//! The fallback for want of a namespace: calls that name our devices are redirected to our files.

use std::fs::{self, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use nix::errno::Errno;
use nix::unistd::{AccessFlags, access};

use super::{Open, stat};
use crate::emulate::console::EmulatedConsole;
use crate::emulate::fbdev::{Sysfs, VideoMemory};
use crate::emulate::trap::{Abi, Caller, Reply, Syscall};

/// The files that take the place of the devices' usual paths.
pub struct Redirects<'a> {
    /// The framebuffer's names in /dev.
    pub names: &'a [&'a str],
    pub memory: &'a VideoMemory,
    pub console: &'a EmulatedConsole,
    pub sysfs: &'a Sysfs,
}

impl Redirects<'_> {
    /// The file of ours that `path` is redirected to, if any.
    pub(crate) fn find(&self, path: &Path) -> Option<PathBuf> {
        if let Ok(rest) = path.strip_prefix("/sys/class/graphics") {
            let is_ours = rest.as_os_str().is_empty() || self.names.iter().any(|name| rest.starts_with(name));
            return is_ours.then(|| self.sysfs.class().join(rest));
        }
        if path == Path::new("/proc/fb") {
            return Some(self.sysfs.list());
        }
        match path.strip_prefix("/dev").ok()?.to_str()? {
            name if self.names.contains(&name) => Some(self.memory.path()),
            name => self.console.has_name(name).then(|| self.console.pty.path.clone()),
        }
    }

    /// Carries out the caller's call on that file.
    pub(crate) fn answer(&self, caller: &Caller, path: &Path) -> Reply {
        let [first, second, _] = arguments_after_path(caller);
        let Some(redirect) = self.find(path) else {
            let is_readlink = matches!(caller.syscall, Syscall::Readlink | Syscall::ReadlinkAt);
            return match is_readlink && self.leads_to_console(caller, path) {
                true => put_link(caller, Ok(Path::new("/dev").join(self.console.name())), first, second),
                false => Reply::Continue,
            };
        };
        // The way to the video memory is a link too, but the caller should not see that one.
        let may_be_link = path.starts_with("/sys");
        answer_with(caller, &redirect, may_be_link)
    }

    /// Whether `path` is a link in /proc to the console. `ttyname` reads one, and fbterm wants a VT.
    fn leads_to_console(&self, caller: &Caller, path: &Path) -> bool {
        path.starts_with("/proc")
            && fs::read_link(caller.locate(libc::AT_FDCWD, path))
                .is_ok_and(|target| target == self.console.pty.path)
    }
}

/// Carries out the caller's call on `redirect`, in place of the path that it named.
pub fn answer_with(caller: &Caller, redirect: &Path, may_be_link: bool) -> Reply {
    let [first, second, third] = arguments_after_path(caller);
    let put_stat = |layout: fn(Abi, &Metadata) -> Vec<u8>, address, flags: u64| {
        let follows = !may_be_link || flags as i32 & libc::AT_SYMLINK_NOFOLLOW == 0;
        let file = if follows { fs::metadata(redirect) } else { fs::symlink_metadata(redirect) };
        file.map_err(errno).and_then(|file| caller.write(address, &layout(caller.abi, &file))).into()
    };
    match caller.syscall {
        Syscall::Stat => put_stat(stat::stat, first, 0),
        Syscall::Lstat => put_stat(stat::stat, first, libc::AT_SYMLINK_NOFOLLOW as u64),
        Syscall::StatAt => put_stat(stat::stat, first, second),
        Syscall::Statx => put_stat(stat::statx, third, first),
        Syscall::Access | Syscall::AccessAt => {
            access(redirect, AccessFlags::from_bits_retain(first as i32)).into()
        }
        Syscall::Readlink | Syscall::ReadlinkAt => {
            let target =
                if may_be_link { fs::read_link(redirect).map_err(errno) } else { Err(Errno::EINVAL) };
            put_link(caller, target, first, second)
        }
        _ => Open::of(caller).map_or(Reply::Continue, |open| open.as_device(redirect)),
    }
}

fn arguments_after_path(caller: &Caller) -> [u64; 3] {
    std::array::from_fn(|index| caller.arguments[1 + usize::from(caller.syscall.takes_folder()) + index])
}

fn put_link(caller: &Caller, target: nix::Result<PathBuf>, address: u64, room: u64) -> Reply {
    Reply::Return(target.and_then(|target| {
        let room = usize::try_from(room as i32).ok().filter(|&room| room > 0).ok_or(Errno::EINVAL)?;
        let text = target.as_os_str().as_bytes();
        let text = text.get(..room).unwrap_or(text);
        caller.write(address, text).map(|()| text.len())
    }))
}

fn errno(error: io::Error) -> Errno {
    Errno::try_from(error).unwrap_or(Errno::EIO)
}
