//! Standard input as keys.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
use nix::sys::stat::fstat;

use super::sequence::{self, TypedKey};
use crate::emulate::tty::{HungUp, SignalKeys, UserTerminal};
use crate::os::wait;

/// How long the rest of an escape sequence may take. After that, an escape is the key of that name.
const TIME_FOR_SEQUENCE: Duration = Duration::from_millis(40);

/// What is typed at `run`, or piped to it.
pub struct Typing {
    input: Input,
    /// The start of an escape sequence, and when it came.
    unfinished: (Vec<u8>, Instant),
}

enum Input {
    Terminal(UserTerminal),
    Stream(File),
    Ended,
}

impl Typing {
    pub fn open(signal_keys: SignalKeys) -> io::Result<Self> {
        let input = match io::stdin().is_terminal() {
            true => Input::Terminal(UserTerminal::open(signal_keys)?),
            false => Input::Stream(io::stdin().as_fd().try_clone_to_owned()?.into()),
        };
        Ok(Self { input, unfinished: (Vec::new(), Instant::now()) })
    }

    /// Whether standard input is a pipe or a file, and not a terminal or `/dev/null`.
    pub fn is_piped() -> bool {
        fstat(io::stdin()).is_ok_and(|it| it.st_mode & libc::S_IFMT != libc::S_IFCHR)
    }

    pub fn terminal(&mut self) -> Option<&mut UserTerminal> {
        if let Input::Terminal(terminal) = &mut self.input { Some(terminal) } else { None }
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.input, Input::Ended)
    }

    pub fn poll_fd(&self) -> Option<PollFd<'_>> {
        match &self.input {
            Input::Terminal(terminal) => terminal.poll_fd(),
            Input::Stream(stream) => Some(PollFd::new(stream.as_fd(), PollFlags::POLLIN)),
            Input::Ended => None,
        }
    }

    pub fn deadline(&self) -> Option<Instant> {
        match (&self.input, &self.unfinished) {
            (_, (bytes, since)) if !bytes.is_empty() => Some(*since + TIME_FOR_SEQUENCE),
            (Input::Terminal(terminal), _) => terminal.deadline(),
            _ => None,
        }
    }

    /// Hands over the keys that have come, without waiting.
    pub fn read(&mut self, mut on_key: impl FnMut(TypedKey)) -> Result<(), HungUp> {
        let mut buffer = [0; 4096];
        let length = match &mut self.input {
            Input::Terminal(terminal) => terminal.read(&mut buffer)?,
            Input::Stream(stream) if wait::is_readable(stream.as_fd()) => match stream.read(&mut buffer) {
                Ok(length @ 1..) => length,
                Err(error) if error.kind() == ErrorKind::WouldBlock => 0,
                _ => {
                    self.input = Input::Ended;
                    0
                }
            },
            _ => 0,
        };
        let has_ended = self.has_ended();
        let (bytes, since) = &mut self.unfinished;
        if length > 0 {
            bytes.extend(&buffer[..length]);
            *since = Instant::now();
        }
        let more_may_come = !has_ended && (length > 0 || since.elapsed() < TIME_FOR_SEQUENCE);
        let mut rest = &bytes[..];
        while let Some(key) = sequence::take_key(&mut rest, more_may_come) {
            on_key(key);
        }
        bytes.drain(..bytes.len() - rest.len());
        Ok(())
    }
}
