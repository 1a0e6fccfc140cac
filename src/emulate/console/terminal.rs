//! The user's own terminal: lent to the program, and always given back as it was.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::os::fd::{AsFd, BorrowedFd};

use nix::sys::stat::fstat;
use nix::sys::termios::{OutputFlags, SetArg, Termios, cfmakeraw, tcgetattr, tcsetattr};
use nix::unistd::{getpgrp, tcgetpgrp};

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

/// The terminal of [`TerminalAccess::Relayed`].
pub(super) struct Terminal {
    pub(super) input: File,
    output: File,
    /// The user's modes, while ours are in force.
    saved: Option<Termios>,
}

impl Terminal {
    pub(super) fn open() -> io::Result<Self> {
        let input = io::stdin().as_fd().try_clone_to_owned()?;
        let output = match streams_on_terminal() {
            [_, true, _] => io::stdout().as_fd().try_clone_to_owned()?,
            [_, _, true] => io::stderr().as_fd().try_clone_to_owned()?,
            _ => input.try_clone()?,
        };
        Ok(Self { input: input.into(), output: output.into(), saved: None })
    }

    pub(super) fn users_modes(&self) -> Option<&Termios> {
        self.saved.as_ref()
    }

    pub(super) fn is_taken(&self) -> bool {
        self.saved.is_some()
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

impl Drop for Terminal {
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
