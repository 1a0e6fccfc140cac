//! The thread that answers trapped calls.

use std::io::PipeReader;
use std::os::fd::AsFd;

use crossbeam_channel::Sender;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags};

use super::console::{EmulatedConsole, Vt};
use super::fbdev::{BlankAttribute, EmulatedDevice, FBIO_WAITFORVSYNC, VideoMemory};
use super::files::{Open, Redirects, final_target};
use super::hints::Hints;
use super::trap::{Caller, Listener, Reply, Syscall};
use super::vsync::HeldCall;
use crate::os::wait;

/// Hands each trapped call to the device that it is meant for.
pub(super) struct CallServer<'a> {
    pub(super) listener: &'a Listener,
    pub(super) memory: &'a VideoMemory,
    pub(super) console: &'a EmulatedConsole,
    pub(super) framebuffer: EmulatedDevice<'a>,
    pub(super) vt: Vt<'a>,
    pub(super) blank: BlankAttribute,
    /// Only in the fallback.
    pub(super) redirects: Option<Redirects<'a>>,
    pub(super) hints: Hints<'a>,
}

enum Answer {
    Now(Reply),
    /// Success, once the picture has been read.
    Held {
        awaits_retrace: bool,
    },
}

impl CallServer<'_> {
    /// Serves until the last program has gone, or the other end of `stop` closes. Calls that wait for
    /// the picture to be read go to `vsync`.
    pub(super) fn serve(&mut self, stop: PipeReader, vsync: Sender<HeldCall>) -> nix::Result<()> {
        let listener = self.listener;
        loop {
            let sources = [stop.as_fd(), listener.as_fd()].into_iter().chain(self.blank.pipes());
            let mut poll_fds: Vec<_> = sources.map(|source| PollFd::new(source, PollFlags::POLLIN)).collect();
            wait::poll(&mut poll_fds, self.hints.deadline())?;
            let [stopped, calls] =
                [0, 1].map(|index| poll_fds[index].revents().unwrap_or(PollFlags::empty()));

            // The write has already succeeded, so a wrong level can only be ignored.
            self.blank.read_levels(|level| self.framebuffer.set_blank(level).unwrap_or(()));
            if !stopped.is_empty() || calls.contains(PollFlags::POLLHUP) {
                return Ok(());
            }
            if calls.contains(PollFlags::POLLIN)
                && let Some(caller) = listener.receive()?
            {
                match self.answer(&caller) {
                    Answer::Now(reply) => listener.reply(caller.id, reply),
                    Answer::Held { awaits_retrace } => {
                        vsync.send(HeldCall { id: caller.id, awaits_retrace }).map_err(|_| Errno::EPIPE)?
                    }
                }
            }
            self.hints.check_use();
        }
    }

    fn answer(&mut self, caller: &Caller) -> Answer {
        let [descriptor, request, argument, ..] = caller.arguments;
        if !caller.syscall.takes_descriptor() {
            return Answer::Now(self.answer_path(caller).unwrap_or(Reply::Continue));
        }
        Answer::Now(match (caller.syscall, caller.file(descriptor), request as u32) {
            // A device says EINVAL, but `dd seek=N` forgives that only in what looks like a device.
            (Syscall::Ftruncate, Some(file), _) if self.memory.is(&file) => Ok(()).into(),
            (Syscall::Ioctl, Some(file), request) if self.memory.is(&file) => {
                return self.answer_framebuffer(caller, request, argument);
            }
            (Syscall::Ioctl, Some(file), request) if self.console.handles_ioctls_on(&file) => {
                Reply::Return(self.vt.ioctl(caller, request, argument))
            }
            _ => Reply::Continue,
        })
    }

    fn answer_framebuffer(&mut self, caller: &Caller, request: u32, argument: u64) -> Answer {
        self.memory.mark_used();
        // Drivers ignore its argument, and many programs pass null.
        if request == FBIO_WAITFORVSYNC {
            return Answer::Held { awaits_retrace: true };
        }
        let old_row = self.framebuffer.first_row();
        let result = self.framebuffer.ioctl(caller, request, argument);
        if let Some(size) = self.framebuffer.take_refused_size() {
            self.hints.size_was_refused(size);
        }
        match result.is_ok() && self.framebuffer.is_a_screen_away_from(old_row) {
            true => Answer::Held { awaits_retrace: false },
            false => Answer::Now(result.into()),
        }
    }

    /// Answers a call that names a path. `None` leaves it to the kernel, which also has the right
    /// error for a bad path.
    fn answer_path(&mut self, caller: &Caller) -> Option<Reply> {
        let (folder, path) = caller.path_argument().ok()?;
        let redirect = |path: &_| self.redirects.as_ref()?.find(path);
        let target = || final_target(caller, folder, path.clone(), redirect);
        if caller.syscall == Syscall::Truncate {
            return self.memory.is(&target()?).then_some(Reply::Return(Err(Errno::EINVAL)));
        }
        if let Some(open) = Open::of(caller).filter(|open| open.may_change_existing_file()) {
            match target() {
                Some(file) if self.memory.is(&file) => {
                    self.memory.mark_used();
                    return Some(open.as_device(&self.memory.path()));
                }
                Some(file) if self.blank.is(&file) => {
                    self.memory.mark_used();
                    let pipe = self.blank.open_for_writing();
                    return Some(pipe.map_or_else(|errno| Reply::Return(Err(errno)), |pipe| open.with(pipe)));
                }
                _ => self.hints.note_open(&path),
            }
        }
        Some(self.redirects.as_ref()?.answer(caller, &path))
    }
}
