//! The connection to one client. Nothing here waits, so no client can hold up another.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Instant;

use nix::poll::PollFlags;

use super::pending::{Awaited, Pending};
use crate::daemon::layers::ProgramId;
use crate::os::close::{self, ForeignSocket};
use crate::os::memfd::is_in_memory;
use crate::os::socket;
use crate::protocol::{self, Done, MAX_MESSAGE, Refusal};

const NO_BUFFER: &str = "no buffer came: send a memfd with it, as SCM_RIGHTS";
const NOT_IN_MEMORY: &str =
    "the buffer is not in memory: pass a memfd, best with F_SEAL_SHRINK, or a file on a tmpfs";

/// What a client is to the daemon.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// It has no buffer attached.
    Visitor,
    /// The command that started the daemon, until it attaches.
    Starter,
    Program(ProgramId),
}

pub struct Connection {
    stream: ForeignSocket,
    input: Vec<u8>,
    output: Vec<u8>,
    /// The last descriptor that came in, which the next `attach` takes, or why there is none.
    buffer: Result<File, &'static str>,
    pub(super) standing: Standing,
    pub(super) pending: Option<Pending>,
    /// When it last sent a whole request.
    pub(super) last_request_at: Instant,
    /// When a `sync` of its was last answered.
    pub(super) synced_at: Option<Instant>,
    is_input_over: bool,
}

impl Connection {
    pub(super) fn new(stream: UnixStream) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        Ok(Self {
            stream: ForeignSocket::new(stream),
            input: Vec::new(),
            output: Vec::new(),
            buffer: Err(NO_BUFFER),
            standing: Standing::Visitor,
            pending: None,
            last_request_at: Instant::now(),
            synced_at: None,
            is_input_over: false,
        })
    }

    pub(super) fn program(&self) -> Option<ProgramId> {
        match self.standing {
            Standing::Program(id) => Some(id),
            Standing::Visitor | Standing::Starter => None,
        }
    }

    pub(super) fn awaited(&self) -> Option<&Awaited> {
        self.pending.as_ref().map(|pending| &pending.awaited)
    }

    pub(super) fn take_buffer(&mut self) -> anyhow::Result<File> {
        std::mem::replace(&mut self.buffer, Err(NO_BUFFER)).map_err(anyhow::Error::msg)
    }

    /// A name for a program that gives none: its process's, where we may see that.
    pub(super) fn peer_name(&self) -> String {
        let pid = socket::peer_pid(&self.stream).unwrap_or(0);
        fs::read_to_string(format!("/proc/{pid}/comm"))
            .map_or(format!("pid {pid}"), |name| name.trim().into())
    }

    /// What to poll for. Nothing is read until the last request is answered, which bounds memory.
    pub(super) fn interest(&self) -> Option<PollFlags> {
        match self.pending {
            Some(_) => None,
            None if self.output.is_empty() && !self.has_request() => Some(PollFlags::POLLIN),
            None => Some(PollFlags::POLLOUT),
        }
    }

    /// Moves what bytes it can, and returns the next request if its turn has come.
    pub(super) fn next_request(&mut self) -> Option<Vec<u8>> {
        self.flush();
        if self.pending.is_some() || !self.output.is_empty() {
            return None;
        }
        if !self.has_request() && !self.is_input_over {
            self.receive();
        }
        let end = self.input.iter().take(MAX_MESSAGE + 1).position(|&byte| byte == b'\n');
        if end.is_none() && self.input.len() > MAX_MESSAGE {
            self.close_with("the request is past the limit of 64 KiB");
        }
        let line = self.input.drain(..=end?).collect();
        self.last_request_at = Instant::now();
        Some(line)
    }

    pub(crate) fn answer(&mut self, line: Vec<u8>) {
        self.output = line;
        self.flush();
    }

    /// Gives the reason, if the client will take it now, and hangs up.
    pub(super) fn close_with(&mut self, reason: &str) {
        if self.output.is_empty() {
            self.answer(protocol::answer_line(Err::<Done, _>(Refusal::new(reason))));
        }
        self.close_now();
    }

    pub(super) fn is_closed(&self) -> bool {
        self.is_input_over && self.pending.is_none() && self.output.is_empty() && !self.has_request()
    }

    fn has_request(&self) -> bool {
        self.input.contains(&b'\n')
    }

    fn receive(&mut self) {
        let mut bytes = [0; 16 * 1024];
        match socket::receive(&self.stream, &mut bytes) {
            Ok((0, _)) => {
                // `printf ... | socat` may end its last request with no newline.
                self.input.extend(self.input.last().map(|_| b'\n'));
                self.is_input_over = true;
            }
            Ok((count, descriptors)) => {
                self.input.extend(&bytes[..count]);
                self.take_in(descriptors);
            }
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(_) => self.close_now(),
        }
    }

    /// Keeps the last descriptor. One that is not in memory is never used or closed here, since either
    /// could hang.
    fn take_in(&mut self, descriptors: Vec<OwnedFd>) {
        let mut others = Vec::new();
        for file in descriptors.into_iter().map(File::from) {
            if is_in_memory(&file) {
                self.buffer = Ok(file);
            } else {
                self.buffer = Err(NOT_IN_MEMORY);
                others.push(file.into());
            }
        }
        close::in_background(others);
    }

    fn flush(&mut self) {
        if self.output.is_empty() {
            return;
        }
        match socket::send(&self.stream, &self.output, None) {
            Ok(sent) => drop(self.output.drain(..sent)),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(_) => self.close_now(),
        }
    }

    fn close_now(&mut self) {
        (self.input, self.output, self.pending, self.is_input_over) = (Vec::new(), Vec::new(), None, true);
    }
}

impl AsFd for Connection {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.stream.as_fd()
    }
}
