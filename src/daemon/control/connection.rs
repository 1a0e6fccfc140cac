//! The connection to one client. Nothing here waits, so no client can hold up another.

use std::io::ErrorKind;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::time::Instant;

use nix::poll::PollFlags;

use super::pending::Pending;
use crate::daemon::protocol::{self, Done, MAX_MESSAGE, Refusal};
use crate::os::socket;

pub(super) struct Connection {
    pub id: u64,
    stream: UnixStream,
    input: Vec<u8>,
    output: Vec<u8>,
    /// The last descriptor that came in, which the next `attach` takes as its buffer.
    pub descriptor: Option<OwnedFd>,
    pub pending: Option<Pending>,
    /// When it last sent a whole request.
    pub last_request_at: Instant,
    is_input_over: bool,
}

impl Connection {
    /// `stream` must not block.
    pub(super) fn new(id: u64, stream: UnixStream) -> Self {
        let (input, output) = (Vec::new(), Vec::new());
        Self {
            id,
            stream,
            input,
            output,
            descriptor: None,
            pending: None,
            last_request_at: Instant::now(),
            is_input_over: false,
        }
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

    pub(super) fn answer(&mut self, line: Vec<u8>) {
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
            Ok((count, descriptor)) => {
                self.input.extend(&bytes[..count]);
                self.descriptor = descriptor.or(self.descriptor.take());
            }
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            Err(_) => self.close_now(),
        }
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
