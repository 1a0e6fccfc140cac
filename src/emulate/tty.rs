//! The user's own terminal: lent to the program, and always given back as it was.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
use nix::sys::stat::fstat;
use nix::sys::termios::{LocalFlags, OutputFlags, SetArg, Termios, cfmakeraw, tcgetattr, tcsetattr};
use nix::unistd::{getpgrp, tcgetpgrp};

use crate::os::wait;

/// A shell sends no signal when it brings a running job to the foreground.
const FOREGROUND_CHECK: Duration = Duration::from_millis(200);

/// How the program reaches the user's terminal, which depends on how `run` was started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TerminalAccess {
    /// Standard input is a terminal. The console takes its place, and the two are joined.
    Relayed,
    /// The program stays in our job and uses its terminal directly, as when input is redirected.
    Shared,
    /// There is no terminal. The program's `/dev/tty` is the console, at which nobody types.
    Absent,
}

impl TerminalAccess {
    pub(crate) fn find() -> Self {
        if io::stdin().is_terminal() {
            Self::Relayed
        } else if File::open("/dev/tty").is_ok() {
            Self::Shared
        } else {
            Self::Absent
        }
    }
}

/// Which of standard input, output and error are open on the terminal of standard input.
pub fn streams_on_terminal() -> [bool; 3] {
    let device =
        |stream: BorrowedFd| fstat(stream).ok().filter(|_| stream.is_terminal()).map(|it| it.st_rdev);
    let devices = [io::stdin().as_fd(), io::stdout().as_fd(), io::stderr().as_fd()].map(device);
    devices.map(|device| device.is_some() && device == devices[0])
}

/// A terminal that controls no session has no background.
fn is_in_foreground(terminal: &File) -> bool {
    tcgetpgrp(terminal).map_or(true, |group| group == getpgrp())
}

/// The user's terminal has gone.
pub struct HungUp;

/// What Ctrl-C, Ctrl-Z and Ctrl-\ do while we read the terminal.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SignalKeys {
    /// They are keys like any other, for a program with a terminal of its own.
    Passed,
    /// They signal our job, which the program is part of.
    Kept,
}

/// The terminal of standard input, from which we read keys.
pub struct UserTerminal {
    pub(super) input: File,
    output: File,
    signal_keys: SignalKeys,
    /// The user's modes, while ours are in force.
    saved: Option<Termios>,
}

impl UserTerminal {
    /// Opens the terminal and takes it.
    pub(super) fn open(signal_keys: SignalKeys) -> io::Result<Self> {
        let input = io::stdin().as_fd().try_clone_to_owned()?;
        let output = match streams_on_terminal() {
            [_, true, _] => io::stdout().as_fd().try_clone_to_owned()?,
            [_, _, true] => io::stderr().as_fd().try_clone_to_owned()?,
            _ => input.try_clone()?,
        };
        let mut terminal = Self { input: input.into(), output: output.into(), signal_keys, saved: None };
        terminal.take();
        Ok(terminal)
    }

    pub(super) fn users_modes(&self) -> Option<&Termios> {
        self.saved.as_ref()
    }

    fn is_taken(&self) -> bool {
        self.saved.is_some()
    }

    /// What to wait for before the next [`Self::read`].
    pub(super) fn poll_fd(&self) -> Option<PollFd<'_>> {
        self.is_taken().then(|| PollFd::new(self.input.as_fd(), PollFlags::POLLIN))
    }

    /// The latest time for the next [`Self::read`].
    pub(super) fn deadline(&self) -> Option<Instant> {
        (!self.is_taken()).then(|| Instant::now() + FOREGROUND_CHECK)
    }

    /// Reads what has been typed, without waiting. In the background that is nothing.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> Result<usize, HungUp> {
        if !self.is_taken() {
            self.take();
        }
        if !self.is_taken() || !wait::is_readable(self.input.as_fd()) {
            return Ok(0);
        }
        match self.input.read(buffer) {
            Ok(length @ 1..) => Ok(length),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => Ok(0),
            _ => {
                // Reading fails in the background too.
                self.take();
                if self.is_taken() { Err(HungUp) } else { Ok(0) }
            }
        }
    }

    /// Passes every key through untouched, unless this job is in the background.
    pub(super) fn take(&mut self) {
        if !is_in_foreground(&self.input) {
            self.saved = None;
        } else if let Some(saved) = self.saved.take().or_else(|| tcgetattr(&self.input).ok()) {
            let mut raw = saved.clone();
            cfmakeraw(&mut raw);
            // Logs and the rest of a pipeline still write plain lines here.
            (raw.output_flags, raw.control_flags) = (saved.output_flags, saved.control_flags);
            if self.signal_keys == SignalKeys::Kept {
                raw.local_flags |= saved.local_flags & LocalFlags::ISIG;
            }
            self.set_modes(&raw);
            self.saved = Some(saved);
        }
    }

    pub(super) fn give_back(&mut self) {
        if let Some(saved) = self.saved.take() {
            self.set_modes(&saved);
        }
    }

    /// Writes what the console has already processed. If nobody can see it, it is dropped.
    pub(super) fn write(&mut self, bytes: &[u8]) {
        let modes = tcgetattr(&self.input).ok().filter(|_| self.is_taken());
        if let Some(mut unprocessed) = modes.clone() {
            unprocessed.output_flags = OutputFlags::empty();
            self.set_modes(&unprocessed);
        }
        let _ = self.output.write_all(bytes);
        modes.inspect(|modes| self.set_modes(modes));
    }

    fn set_modes(&self, modes: &Termios) {
        // This fails only once the terminal has hung up.
        let _ = tcsetattr(&self.input, SetArg::TCSANOW, modes);
    }
}

impl Drop for UserTerminal {
    fn drop(&mut self) {
        self.give_back();
    }
}

/// The terminal of [`TerminalAccess::Shared`]. A shell repairs it after a job that a signal killed, but it sees
/// `run` exit normally, so the repair falls to us.
pub struct SharedTerminal(File, Termios);

impl SharedTerminal {
    pub(crate) fn remember() -> Option<Self> {
        let terminal = File::open("/dev/tty").ok().filter(is_in_foreground)?;
        tcgetattr(&terminal).ok().map(|modes| Self(terminal, modes))
    }

    pub(crate) fn repair(self) {
        if is_in_foreground(&self.0) {
            let _ = tcsetattr(&self.0, SetArg::TCSANOW, &self.1);
        }
    }
}
