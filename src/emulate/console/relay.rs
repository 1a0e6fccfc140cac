//! Carries keys from the user's terminal to the console, and text back.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;
use std::sync::atomic::Ordering;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags};
use nix::sys::signal::{Signal, killpg};
use nix::sys::termios::{SetArg, tcsetattr};
use nix::unistd::tcgetpgrp;

use super::terminal::Terminal;
use super::{EmulatedConsole, TerminalAccess, keyboard};
use crate::emulate::sys;

const CONTROL_C: u8 = 0x03;
const ESCAPE: u8 = 0x1B;
const PLAIN_TEXT_AND_CURSOR: &[u8] = b"\x1b[0m\x1b[?25h";
/// A shell sends no signal when it brings a running job to the foreground.
const FOREGROUND_CHECK: Duration = Duration::from_millis(200);

/// The connection between the user's terminal and the console's master.
pub struct Relay<'a> {
    console: &'a EmulatedConsole,
    master: File,
    /// The user's terminal. With none, what the program writes to the console is dropped.
    terminal: Option<Terminal>,
    /// Keys for which the console has no room yet.
    keys: Vec<u8>,
}

/// The user's terminal has gone.
pub(crate) struct HungUp;

impl<'a> Relay<'a> {
    pub(crate) fn new(
        console: &'a EmulatedConsole,
        master: File,
        access: TerminalAccess,
    ) -> io::Result<Self> {
        let terminal = (access == TerminalAccess::Relayed).then(Terminal::open).transpose()?;
        let mut relay = Self { console, master, terminal, keys: Vec::new() };
        relay.resume();
        if let Some(modes) = relay.terminal.as_ref().and_then(Terminal::users_modes) {
            tcsetattr(&console.slave, SetArg::TCSANOW, modes)?;
        }
        Ok(relay)
    }

    /// What to wait for before the next [`Self::transfer`]: the console, then perhaps the terminal.
    pub(crate) fn poll_fds(&self) -> impl Iterator<Item = PollFd<'_>> {
        let room = if self.keys.is_empty() { PollFlags::empty() } else { PollFlags::POLLOUT };
        let terminal = self.terminal.as_ref().filter(|terminal| terminal.is_taken() && self.keys.is_empty());
        let typing = terminal.map(|terminal| PollFd::new(terminal.input.as_fd(), PollFlags::POLLIN));
        [PollFd::new(self.master.as_fd(), PollFlags::POLLIN | room)].into_iter().chain(typing)
    }

    /// The longest wait before the next [`Self::transfer`].
    pub(crate) fn timeout(&self) -> Option<Duration> {
        self.is_in_background().then_some(FOREGROUND_CHECK)
    }

    /// Moves the keys and the text that are ready, without waiting.
    pub(crate) fn transfer(&mut self, terminal_is_readable: bool) -> Result<(), HungUp> {
        if self.is_in_background() {
            self.resume();
        } else if terminal_is_readable {
            self.read_keys()?;
        }
        if !self.keys.is_empty() {
            let taken = self.master.write(&self.keys).unwrap_or(0);
            self.keys.drain(..taken);
        }
        self.show_text();
        Ok(())
    }

    /// Gives the console the size of the terminal. The kernel signals the program if that is a change.
    pub(crate) fn copy_window_size(&self) {
        if let Some(terminal) = &self.terminal {
            let _ = sys::copy_window_size(terminal.input.as_fd(), self.master.as_fd());
        }
    }

    /// Shows the program's remaining output and hands the terminal back.
    pub(crate) fn pause(&mut self) {
        while self.show_text() {}
        self.terminal.as_mut().map(Terminal::give_back);
    }

    pub(crate) fn resume(&mut self) {
        self.terminal.as_mut().map(Terminal::take);
        self.copy_window_size();
    }

    /// Restores plain text and the cursor, which a program that was killed could not.
    pub(crate) fn reset_text_style(&mut self) {
        if let Some(terminal) =
            self.terminal.as_mut().filter(|_| self.console.saw_escapes.load(Ordering::Relaxed))
        {
            terminal.write(PLAIN_TEXT_AND_CURSOR);
        }
    }

    fn is_in_background(&self) -> bool {
        self.terminal.as_ref().is_some_and(|terminal| !terminal.is_taken())
    }

    fn read_keys(&mut self) -> Result<(), HungUp> {
        let Some(terminal) = &mut self.terminal else { return Ok(()) };
        let mut buffer = [0; 4096];
        let typed = match terminal.input.read(&mut buffer) {
            Ok(length @ 1..) => &buffer[..length],
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                return Ok(());
            }
            _ => {
                // Reading fails in the background too.
                terminal.take();
                return if terminal.is_taken() { Err(HungUp) } else { Ok(()) };
            }
        };
        let mode = self.console.key_mode();
        if mode.is_text() || !typed.contains(&CONTROL_C) {
            keyboard::translate(mode, typed, &mut self.keys);
        } else if let Some(job) = tcgetpgrp(&self.master).ok().filter(|job| job.as_raw() > 0) {
            // On a real console the user could switch to another. Here this is the only way out.
            let _ = killpg(job, Signal::SIGINT);
        }
        Ok(())
    }

    /// Copies the console's output to the terminal, and returns whether there was any.
    fn show_text(&mut self) -> bool {
        let mut buffer = [0; 4096];
        let Ok(length @ 1..) = self.master.read(&mut buffer) else { return false };
        if let Some(terminal) = &mut self.terminal {
            self.console.saw_escapes.fetch_or(buffer[..length].contains(&ESCAPE), Ordering::Relaxed);
            terminal.write(&buffer[..length]);
        }
        true
    }
}
