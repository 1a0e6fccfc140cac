//! Safe forms of the system calls that `nix` lacks, or limits to the signals it has names for.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Child, Command, ExitStatus};
use std::{fs, mem};

use nix::errno::Errno;
use nix::sys::prctl;
use nix::sys::signal::{SigHandler, SigSet, Signal, signal};
use nix::unistd::{ForkResult, Pid, getpid, getppid};

use crate::picture::Size;

pub(super) enum Forked<T> {
    Parent { child: Pid, kept: T },
    Child,
}

/// Forks a process that may run any code. `kept` stays with the parent: the child drops its copy.
pub(super) fn fork<T>(kept: T) -> io::Result<Forked<T>> {
    if fs::read_dir("/proc/self/task")?.count() != 1 {
        return Err(io::Error::other("a thread was started too early"));
    }
    // SAFETY: there is no other thread, so the child inherits no lock that is held.
    Ok(match unsafe { nix::unistd::fork() }? {
        ForkResult::Parent { child } => Forked::Parent { child, kept },
        ForkResult::Child => Forked::Child,
    })
}

/// Ends a forked child with the status from `main`, never returning into its parent's frames.
pub(super) fn run_and_exit(main: impl FnOnce() -> u8) -> ! {
    let status = catch_unwind(AssertUnwindSafe(main)).unwrap_or(1);
    // SAFETY: it takes no pointer. Buffers and exit handlers belong to the parent.
    unsafe { libc::_exit(status.into()) }
}

/// Starts a helper process that the kernel kills when this thread ends, however that happens.
pub(super) fn spawn_dependent(mut command: Command) -> io::Result<Child> {
    let parent = getpid();
    let prepare = move || {
        prctl::set_pdeathsig(Signal::SIGKILL)?;
        if getppid() != parent {
            return Err(Errno::ESRCH.into());
        }
        // An X server that finds SIGUSR1 ignored sends one to its parent.
        // SAFETY: the default action is no function, and the one returned is never called.
        unsafe { signal(Signal::SIGUSR1, SigHandler::SigDfl) }?;
        Ok(SigSet::empty().thread_set_mask()?)
    };
    // SAFETY: `prepare` makes only system calls, and allocates nothing.
    unsafe { command.pre_exec(prepare) }.spawn()
}

/// `waitpid`. `None` if children remain and none has news.
pub(super) fn wait(child: Option<Pid>, options: i32) -> nix::Result<Option<(Pid, ExitStatus)>> {
    let mut status = 0;
    // SAFETY: `status` is a live integer.
    let pid = Errno::result(unsafe { libc::waitpid(child.map_or(-1, Pid::as_raw), &mut status, options) })?;
    Ok((pid > 0).then(|| (Pid::from_raw(pid), ExitStatus::from_raw(status))))
}

/// Signals a process, or a group by its negated number. One that has gone needs no telling.
pub(super) fn send_signal(target: Pid, signal: i32) {
    // SAFETY: it takes no pointer.
    unsafe { libc::kill(target.as_raw(), signal) };
}

/// Sets whether the kernel reaps children by itself, and returns whether it did.
pub(super) fn ignore_children(ignore: bool) -> bool {
    // SAFETY: neither handler is a function, and the one returned is never called.
    let before =
        unsafe { signal(Signal::SIGCHLD, if ignore { SigHandler::SigIgn } else { SigHandler::SigDfl }) };
    matches!(before, Ok(SigHandler::SigIgn))
}

pub(super) fn drop_capabilities() -> nix::Result<()> {
    const VERSION_3: u32 = 0x2008_0522;
    let (mut this_thread, none) = ([VERSION_3, 0], [0u32; 6]);
    // SAFETY: these have the sizes of the header and of the two sets that version 3 takes.
    Errno::result(unsafe { libc::syscall(libc::SYS_capset, &mut this_thread, &none) }).map(drop)
}

pub(super) fn copy_window_size(from: BorrowedFd, to: BorrowedFd) -> nix::Result<()> {
    // SAFETY: `winsize` holds only integers, and it is what both requests take.
    unsafe {
        let mut size: libc::winsize = mem::zeroed();
        Errno::result(libc::ioctl(from.as_raw_fd(), libc::TIOCGWINSZ, &mut size))?;
        Errno::result(libc::ioctl(to.as_raw_fd(), libc::TIOCSWINSZ, &size)).map(drop)
    }
}

/// `EVIOCGBIT`: a bit for each type of event that an input device sends.
pub(super) fn input_event_types(device: BorrowedFd) -> nix::Result<libc::c_ulong> {
    nix::ioctl_read!(event_types, b'E', 0x20, libc::c_ulong);
    let mut types = 0;
    // SAFETY: the request carries the size of `types`, and no more is written.
    unsafe { event_types(device.as_raw_fd(), &mut types) }.map(|_| types)
}

/// `EVIOCGRAB`: whether an input device's events come to this descriptor alone.
pub(super) fn grab_input(device: BorrowedFd, grab: bool) -> nix::Result<()> {
    nix::ioctl_write_int!(set_grab, b'E', 0x90);
    // SAFETY: the argument is a value and not a pointer.
    unsafe { set_grab(device.as_raw_fd(), grab.into()) }.map(drop)
}

/// Tells a terminal its columns and rows.
pub(super) fn set_window_size(terminal: BorrowedFd, grid: Size) -> nix::Result<()> {
    let size =
        libc::winsize { ws_row: grid.height as u16, ws_col: grid.width as u16, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: `winsize` is what the request takes.
    Errno::result(unsafe { libc::ioctl(terminal.as_raw_fd(), libc::TIOCSWINSZ, &size) }).map(drop)
}

/// `FIONREAD`, or 0 if that fails.
pub(super) fn unread_bytes(socket: BorrowedFd) -> libc::c_int {
    let mut count = 0;
    // SAFETY: the request writes one `int`.
    unsafe { libc::ioctl(socket.as_raw_fd(), libc::FIONREAD, &raw mut count) };
    count
}
