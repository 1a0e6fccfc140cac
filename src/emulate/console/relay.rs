//! Carries keys from the user's terminal to the console, and text back.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::sync::atomic::Ordering;
use std::time::Instant;

use nix::poll::{PollFd, PollFlags};
use nix::sys::signal::{Signal, killpg};
use nix::sys::termios::{SetArg, tcsetattr};
use nix::unistd::tcgetpgrp;

use super::{EmulatedConsole, keyboard};
use crate::emulate::supervisor::{Relay, Stop};
use crate::emulate::sys;
use crate::emulate::tty::{HungUp, SignalKeys, TerminalAccess, UserTerminal};

const CONTROL_C: u8 = 0x03;
const ESCAPE: u8 = 0x1B;
const PLAIN_TEXT_AND_CURSOR: &[u8] = b"\x1b[0m\x1b[?25h";

/// The connection between the user's terminal and the console's master.
pub struct ConsoleRelay<'a> {
    console: &'a EmulatedConsole,
    master: File,
    /// The user's terminal. With none, what the program writes to the console is dropped.
    terminal: Option<UserTerminal>,
    /// Keys for which the console has no room yet.
    keys: Vec<u8>,
}

impl<'a> ConsoleRelay<'a> {
    pub(crate) fn new(
        console: &'a EmulatedConsole,
        master: File,
        access: TerminalAccess,
    ) -> io::Result<Self> {
        let terminal = (access == TerminalAccess::Relayed).then(|| UserTerminal::open(SignalKeys::Passed));
        let relay = Self { console, master, terminal: terminal.transpose()?, keys: Vec::new() };
        relay.follow_window_size();
        if let Some(modes) = relay.terminal.as_ref().and_then(UserTerminal::users_modes) {
            tcsetattr(&console.pty.slave, SetArg::TCSANOW, modes)?;
        }
        Ok(relay)
    }

    fn read_keys(&mut self) -> Result<(), HungUp> {
        let Some(terminal) = self.terminal.as_mut().filter(|_| self.keys.is_empty()) else { return Ok(()) };
        let (mut buffer, was_in_background) = ([0; 4096], terminal.users_modes().is_none());
        let length = terminal.read(&mut buffer)?;
        if was_in_background {
            self.follow_window_size();
        }
        let typed = &buffer[..length];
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

impl Relay for ConsoleRelay<'_> {
    fn poll_fds(&self) -> Vec<PollFd<'_>> {
        let room = if self.keys.is_empty() { PollFlags::empty() } else { PollFlags::POLLOUT };
        let typing = self.terminal.as_ref().filter(|_| self.keys.is_empty()).and_then(UserTerminal::poll_fd);
        [PollFd::new(self.master.as_fd(), PollFlags::POLLIN | room)].into_iter().chain(typing).collect()
    }

    fn deadline(&self) -> Option<Instant> {
        self.terminal.as_ref()?.deadline()
    }

    fn transfer(&mut self) -> Result<(), Stop> {
        self.read_keys()?;
        if !self.keys.is_empty() {
            let taken = self.master.write(&self.keys).unwrap_or(0);
            self.keys.drain(..taken);
        }
        self.show_text();
        Ok(())
    }

    fn pause(&mut self) {
        while self.show_text() {}
        self.terminal.as_mut().map(UserTerminal::give_back);
    }

    fn resume(&mut self) {
        self.terminal.as_mut().map(UserTerminal::take);
        self.follow_window_size();
    }

    /// The kernel signals the program if that is a change.
    fn follow_window_size(&self) {
        if let Some(terminal) = &self.terminal {
            let _ = sys::copy_window_size(terminal.input.as_fd(), self.master.as_fd());
        }
    }

    /// A program that was killed could not restore plain text and the cursor.
    fn finish(&mut self, was_killed: bool) {
        self.pause();
        let needs_repair = was_killed && self.console.saw_escapes.load(Ordering::Relaxed);
        if let Some(terminal) = self.terminal.as_mut().filter(|_| needs_repair) {
            terminal.write(PLAIN_TEXT_AND_CURSOR);
        }
    }
}
