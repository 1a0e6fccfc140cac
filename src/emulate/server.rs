//! The thread that answers trapped calls.

use std::fs::Metadata;
use std::io::{self, PipeReader, Read};
use std::os::fd::AsFd;

use crossbeam_channel::Sender;
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags};

use super::console::{Console, Vt};
use super::fbdev::{Device, FBIO_WAITFORVSYNC, VideoMemory};
use super::files::{Open, StandIns, final_target};
use super::trap::{CallId, Caller, Listener, Reply, Syscall};
use crate::os::wait;

pub struct Server<'a> {
    pub listener: &'a Listener,
    /// To the thread that answers `FBIO_WAITFORVSYNC`.
    pub vsync_waits: Sender<CallId>,
    pub devices: Devices<'a>,
}

pub struct Devices<'a> {
    pub memory: &'a VideoMemory,
    pub console: &'a Console,
    pub framebuffer: Device<'a>,
    pub vt: Vt<'a>,
    /// Only in the fallback.
    pub stand_ins: Option<StandIns<'a>>,
    pub is_blank_attribute: Box<dyn Fn(&Metadata) -> bool + Send>,
    /// A program that opens that attribute to write gets a pipe, of which these are our ends.
    pub blank_writers: Vec<PipeReader>,
}

impl Server<'_> {
    /// Serves until the last program has gone, or the other end of `stop` closes.
    pub fn serve(mut self, stop: PipeReader) -> nix::Result<()> {
        loop {
            let writers = self.devices.blank_writers.iter().map(AsFd::as_fd);
            let sources = [stop.as_fd(), self.listener.as_fd()].into_iter().chain(writers);
            let mut interests: Vec<_> =
                sources.map(|source| PollFd::new(source, PollFlags::POLLIN)).collect();
            wait::poll_for(&mut interests, None)?;
            let events: Vec<_> =
                interests.iter().map(|it| it.revents().unwrap_or(PollFlags::empty())).collect();

            self.devices.read_blank_writers(&events[2..]);
            if !events[0].is_empty() || events[1].contains(PollFlags::POLLHUP) {
                return Ok(());
            }
            if events[1].contains(PollFlags::POLLIN)
                && let Some(caller) = self.listener.receive()?
            {
                match self.devices.answer(&caller) {
                    Answer::Now(reply) => self.listener.reply(caller.id, reply),
                    Answer::AtRetrace => drop(self.vsync_waits.send(caller.id)),
                }
            }
        }
    }
}

enum Answer {
    Now(Reply),
    AtRetrace,
}

impl Devices<'_> {
    fn answer(&mut self, caller: &Caller) -> Answer {
        let [descriptor, request, argument, ..] = caller.arguments;
        if !matches!(caller.syscall, Syscall::Ioctl | Syscall::Ftruncate) {
            return Answer::Now(self.answer_path(caller).unwrap_or(Reply::Continue));
        }
        Answer::Now(match (caller.syscall, caller.file(descriptor), request as u32) {
            // A device says EINVAL, but `dd seek=N` forgives that only in what looks like a device.
            (Syscall::Ftruncate, Some(file), _) if self.memory.is(&file) => Ok(()).into(),
            // Drivers ignore its argument, and many programs pass null.
            (Syscall::Ioctl, Some(file), FBIO_WAITFORVSYNC) if self.memory.is(&file) => {
                return Answer::AtRetrace;
            }
            (Syscall::Ioctl, Some(file), request) if self.memory.is(&file) => {
                self.framebuffer.ioctl(caller, request, argument).into()
            }
            (Syscall::Ioctl, Some(file), request) if self.console.stands_for(&file) => {
                Reply::Return(self.vt.ioctl(caller, request, argument))
            }
            _ => Reply::Continue,
        })
    }

    /// `None` leaves the call to the kernel, which also has the right error for a bad path.
    fn answer_path(&mut self, caller: &Caller) -> Option<Reply> {
        let (folder, address) = match caller.syscall.takes_folder() {
            true => (caller.arguments[0] as i32, caller.arguments[1]),
            false => (libc::AT_FDCWD, caller.arguments[0]),
        };
        let path = caller.read_path(address).ok()?;
        if let Some(open) = Open::of(caller).filter(|open| open.resizes()) {
            let stand_in = |path: &_| self.stand_ins.as_ref()?.find(path);
            match final_target(caller, folder, path.clone(), stand_in) {
                Some(file) if self.memory.is(&file) => return Some(open.as_device(&self.memory.path())),
                Some(file) if (self.is_blank_attribute)(&file) => return Some(self.open_blank(open)),
                _ => {}
            }
        }
        Some(self.stand_ins.as_ref()?.answer(caller, &path))
    }

    fn open_blank(&mut self, open: Open) -> Reply {
        let Ok((reader, writer)) = io::pipe() else { return Reply::Return(Err(Errno::ENFILE)) };
        self.blank_writers.push(reader);
        open.with(writer)
    }

    fn read_blank_writers(&mut self, events: &[PollFlags]) {
        let mut events = events.iter();
        self.blank_writers.retain_mut(|pipe| {
            if events.next().is_none_or(PollFlags::is_empty) {
                return true;
            }
            let mut text = [0; 64];
            let length = pipe.read(&mut text).unwrap_or(0);
            for level in String::from_utf8_lossy(&text[..length]).split_whitespace().flat_map(str::parse) {
                // The write has already succeeded, so a wrong level can only be ignored.
                let _ = self.framebuffer.set_blank(level);
            }
            length > 0
        });
    }
}
