//! The supervisor's end of a seccomp filter. See seccomp_unotify(2).
#![allow(unsafe_code)]

use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::{mem, ptr};

use nix::errno::Errno;
use nix::sys::prctl;
use nix::unistd::Pid;

use super::{Abi, Caller, Filter};

/// Linux 6.6: run the supervisor on the caller's CPU, which is idle until the answer comes.
const SYNC_WAKE_UP: libc::c_ulong = 1;
/// The call returns the descriptor that it is given.
const AS_ANSWER: u32 = libc::SECCOMP_ADDFD_FLAG_SEND as u32;

/// The kernel's name for one trapped call.
#[derive(Clone, Copy, Debug)]
pub struct CallId(u64);

/// The answer to a trapped call.
pub enum Reply {
    /// The call is none of our business: the kernel carries it out.
    Continue,
    Return(nix::Result<usize>),
    /// The call returns a new descriptor for `file`.
    Descriptor {
        file: OwnedFd,
        /// The number that it gets, if the caller's limit allows. Otherwise it gets the lowest.
        number: Option<u32>,
        close_on_exec: bool,
    },
}

impl From<nix::Result<()>> for Reply {
    fn from(result: nix::Result<()>) -> Self {
        Self::Return(result.map(|()| 0))
    }
}

/// The descriptor on which trapped calls arrive.
pub struct Listener(OwnedFd);

impl Listener {
    /// Puts this thread and all its future children under `filter`.
    pub(crate) fn install(filter: Filter) -> nix::Result<Self> {
        let mut code = filter.compile();
        let program = libc::sock_fprog { len: code.len() as u16, filter: code.as_mut_ptr() };
        // This is no sandbox, so the program need not pay for the Spectre mitigations of one.
        let needed = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
        let install = |flags: libc::c_ulong| {
            // SAFETY: `program` points at `code`, and the kernel only reads both.
            Errno::result(unsafe {
                libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &program)
            })
        };
        // From Linux 5.19, a signal cannot interrupt a call that the supervisor has picked up.
        let install_best = || match install(needed | libc::SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV) {
            Err(Errno::EINVAL) => install(needed),
            result => result,
        };
        let descriptor = match install_best() {
            // Only root may keep setuid programs working under a filter.
            Err(Errno::EACCES) => prctl::set_no_new_privs().and_then(|()| install_best()),
            result => result,
        }?;
        // SAFETY: the kernel has just made this descriptor, so nothing else owns it.
        let listener = Self(unsafe { OwnedFd::from_raw_fd(descriptor as i32) });
        // SAFETY: the argument is a value and not a pointer. An older kernel refuses, and is only slower.
        unsafe { libc::ioctl(listener.0.as_raw_fd(), libc::SECCOMP_IOCTL_NOTIF_SET_FLAGS, SYNC_WAKE_UP) };
        Ok(listener)
    }

    /// Whether a call can be answered with a descriptor, which came with Linux 5.14.
    pub(crate) fn can_send_descriptors(&self) -> bool {
        // The flags are checked before the call is looked up.
        self.add_descriptor(CallId(0), self.as_fd(), None, false, AS_ANSWER) == Err(Errno::ENOENT)
    }

    /// Takes a call once the listener is readable. `None` if a signal took it back meanwhile.
    pub(crate) fn receive(&self) -> nix::Result<Option<Caller<'_>>> {
        // SAFETY: the structure holds only integers, and the kernel wants them zero.
        let mut call: libc::seccomp_notif = unsafe { mem::zeroed() };
        // SAFETY: the request takes a `seccomp_notif`.
        match unsafe { self.ioctl(libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call) } {
            Err(Errno::ENOENT | Errno::EINTR) => return Ok(None),
            result => result?,
        }
        let (abi, syscall) = Abi::decode(call.data.arch, call.data.nr as u32).ok_or(Errno::ENOSYS)?;
        let thread = Pid::from_raw(call.pid as i32);
        Ok(Some(Caller::new(self, CallId(call.id), thread, abi, syscall, call.data.args)))
    }

    /// Whether the call still waits, so that its thread's number and memory are still its own.
    pub(super) fn is_waiting(&self, CallId(mut id): CallId) -> bool {
        // SAFETY: the request takes a `u64`.
        unsafe { self.ioctl(libc::SECCOMP_IOCTL_NOTIF_ID_VALID, &mut id) }.is_ok()
    }

    pub(crate) fn reply(&self, call: CallId, reply: Reply) {
        let mut response = libc::seccomp_notif_resp { id: call.0, val: 0, error: 0, flags: 0 };
        match reply {
            Reply::Continue => response.flags = libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32,
            Reply::Return(Ok(value)) => response.val = value as i64,
            Reply::Return(Err(errno)) => response.error = -(errno as i32),
            Reply::Descriptor { file, number, close_on_exec } => {
                let send = |number| self.add_descriptor(call, file.as_fd(), number, close_on_exec, AS_ANSWER);
                match send(number).or_else(|errno| number.map_or(Err(errno), |_| send(None))) {
                    Ok(()) => return,
                    Err(errno) => response.error = -(errno as i32),
                }
            }
        }
        // SAFETY: the request takes a `seccomp_notif_resp`. It fails only if the caller has gone.
        let _ = unsafe { self.ioctl(libc::SECCOMP_IOCTL_NOTIF_SEND, &mut response) };
    }

    /// Puts `file` among the caller's descriptors. Whatever had that `number` is closed.
    pub(super) fn add_descriptor(
        &self,
        call: CallId,
        file: BorrowedFd,
        number: Option<u32>,
        close_on_exec: bool,
        flags: u32,
    ) -> nix::Result<()> {
        let mut request = libc::seccomp_notif_addfd {
            id: call.0,
            flags: flags | number.map_or(0, |_| libc::SECCOMP_ADDFD_FLAG_SETFD as u32),
            srcfd: file.as_raw_fd() as u32,
            newfd: number.unwrap_or(0),
            newfd_flags: if close_on_exec { libc::O_CLOEXEC as u32 } else { 0 },
        };
        // SAFETY: the request takes a `seccomp_notif_addfd`.
        unsafe { self.ioctl(libc::SECCOMP_IOCTL_NOTIF_ADDFD, &mut request) }
    }

    /// # Safety
    ///
    /// `T` must be the type that `request` reads or writes.
    unsafe fn ioctl<T>(&self, request: libc::Ioctl, argument: &mut T) -> nix::Result<()> {
        // SAFETY: the pointer comes from a reference, and the caller vouches for its type.
        Errno::result(unsafe { libc::ioctl(self.0.as_raw_fd(), request, ptr::from_mut(argument)) }).map(drop)
    }
}

impl From<OwnedFd> for Listener {
    fn from(descriptor: OwnedFd) -> Self {
        Self(descriptor)
    }
}

impl AsFd for Listener {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}
