//! What a process inherits from its parent.

#![allow(unsafe_code)]

use std::os::unix::process::CommandExt;
use std::process::Command;

use nix::sys::signal::{SigSet, Signal};
use nix::unistd::setsid;

/// Gives the child a session of its own, no blocked signal, and no descriptor beyond its three streams.
pub(crate) fn detach_on_exec(command: &mut Command) -> &mut Command {
    let detach = || {
        setsid()?;
        // SAFETY: it takes no pointer, and only marks descriptors. Before Linux 5.11 it fails, and they stay.
        unsafe { libc::syscall(libc::SYS_close_range, 3, libc::c_uint::MAX, libc::CLOSE_RANGE_CLOEXEC) };
        Ok(SigSet::empty().thread_set_mask()?)
    };
    // SAFETY: the closure makes only system calls, which are safe between fork and exec.
    unsafe { command.pre_exec(detach) }
}

/// Whether `signal` is ignored, as `nohup` leaves SIGHUP.
pub(crate) fn is_ignored(signal: Signal) -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with no new action the call only fills in the old one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal as i32, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
