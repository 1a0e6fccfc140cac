//! Carries keys to the program's terminal, and its output to the glass.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use nix::poll::{PollFd, PollFlags};
use nix::sys::termios::{LocalFlags, SpecialCharacterIndices, tcgetattr};

use super::screen::TerminalScreen;
use crate::emulate::keys::{Action, InputDevices, Typing, sequence};
use crate::emulate::presenter::Presenter;
use crate::emulate::supervisor::{Relay, Stop};
use crate::emulate::tty::UserTerminal;

/// Programs write one screen in several pieces, so drawing waits this long for the rest.
const TIME_FOR_REST: Duration = Duration::from_millis(10);
/// Past this many unread bytes, a program gets no more answers or keys from a device.
const MOST_UNREAD: usize = 16 * 1024;

pub(super) struct TerminalRelay {
    master: File,
    screen: TerminalScreen,
    presenter: Presenter,
    /// When to draw, if the screen has changed.
    draw_at: Option<Instant>,
    typing: Typing,
    /// The last byte that was typed, until the end of the input has been passed on.
    last_typed: Option<u8>,
    devices: InputDevices,
    /// Input for which the terminal has no room yet.
    input: Vec<u8>,
}

impl TerminalRelay {
    pub(super) fn new(
        master: File,
        screen: TerminalScreen,
        presenter: Presenter,
        typing: Typing,
        mut devices: InputDevices,
    ) -> Self {
        devices.grab();
        Self {
            master,
            screen,
            presenter,
            draw_at: None,
            typing,
            last_typed: None,
            devices,
            input: Vec::new(),
        }
    }

    /// Returns whether there was any.
    fn read_output(&mut self) -> bool {
        let mut buffer = [0; 4096];
        let Ok(length @ 1..) = self.master.read(&mut buffer) else { return false };
        let answers = self.screen.write(&buffer[..length]);
        self.offer(answers.as_bytes());
        self.draw_at.get_or_insert_with(|| Instant::now() + TIME_FOR_REST);
        true
    }

    fn offer(&mut self, input: &[u8]) {
        if self.input.len() < MOST_UNREAD {
            self.input.extend(input);
        }
    }

    fn read_keys(&mut self) -> Result<(), Stop> {
        let application_cursor = self.screen.wants_application_cursor();
        if self.input.is_empty() {
            self.typing.read(|typed| self.input.extend(typed.as_from_xterm(application_cursor)))?;
            self.last_typed = self.input.last().copied().or(self.last_typed);
        }
        // An input that is empty from the start, as cron's is, only means that nobody types.
        if let Some(last) = self.last_typed.take_if(|_| self.typing.has_ended()) {
            self.end_input(last);
        }
        for event in self.devices.read().into_iter().filter(|event| event.action != Action::Release) {
            self.offer(&sequence::xterm_bytes(event.key, application_cursor));
        }
        Ok(())
    }

    /// Types Ctrl-D for a program that reads lines. After half a line it takes two.
    fn end_input(&mut self, last_typed: u8) {
        if let Some(modes) =
            tcgetattr(&self.master).ok().filter(|it| it.local_flags.contains(LocalFlags::ICANON))
        {
            let count = if matches!(last_typed, b'\n' | b'\r') { 1 } else { 2 };
            self.input.extend([modes.control_chars[SpecialCharacterIndices::VEOF as usize]].repeat(count));
        }
    }
}

impl Relay for TerminalRelay {
    fn poll_fds(&self) -> Vec<PollFd<'_>> {
        let room = if self.input.is_empty() { PollFlags::empty() } else { PollFlags::POLLOUT };
        let master = PollFd::new(self.master.as_fd(), PollFlags::POLLIN | room);
        let typing = self.typing.poll_fd().filter(|_| self.input.is_empty());
        self.devices.poll_fds().chain([master]).chain(typing).collect()
    }

    fn deadline(&self) -> Option<Instant> {
        let typing = self.typing.deadline().filter(|_| self.input.is_empty());
        [self.draw_at, typing, self.devices.deadline()].into_iter().flatten().min()
    }

    fn transfer(&mut self) -> Result<(), Stop> {
        // Output first, since it may ask for another form of the keys.
        self.read_output();
        self.read_keys()?;
        if !self.input.is_empty() {
            let taken = self.master.write(&self.input).unwrap_or(0);
            self.input.drain(..taken);
        }
        if self.draw_at.take_if(|due| *due <= Instant::now()).is_some() {
            self.presenter.show(self.screen.draw().into());
        }
        Ok(())
    }

    fn pause(&mut self) {
        self.typing.terminal().map(UserTerminal::give_back);
        self.devices.ungrab();
    }

    fn resume(&mut self) {
        self.typing.terminal().map(UserTerminal::take);
        self.devices.grab();
    }
}

/// However the run ends, by a hang-up too, the last screen stays.
impl Drop for TerminalRelay {
    fn drop(&mut self) {
        // A pty holds less than this, so any more is from a program that is still writing.
        (0..64).take_while(|_| self.read_output()).count();
        self.presenter.show(self.screen.draw_last().into());
    }
}
