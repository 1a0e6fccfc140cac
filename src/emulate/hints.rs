//! One-line hints for a program that is unlikely to show what its user expects.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::{Duration, Instant};

use nix::sys::termios::{LocalFlags, tcgetattr};

use super::console::EmulatedConsole;
use super::fbdev::VideoMemory;
use super::tty::TerminalAccess;
use crate::picture::Size;

/// How long a program may leave the device alone before we doubt that it will use it.
pub(super) const UNUSED_AFTER: Duration = Duration::from_secs(5);
/// What a shell reports for a program that SIGBUS killed.
const BUS_ERROR_STATUS: u8 = 128 + libc::SIGBUS as u8;

#[derive(Clone, Copy, PartialEq)]
enum Hint {
    SizeRefused(Size),
    DeviceUnused,
    BusError,
}

/// Gives each hint at most once, and holds it back while it would spoil a full-screen terminal.
pub(super) struct Hints<'a> {
    screen: Size,
    memory: &'a VideoMemory,
    console: &'a EmulatedConsole,
    access: TerminalAccess,
    /// When to check that the device is in use, until that has been done.
    deadline: Option<Instant>,
    has_named_a_size: bool,
    has_opened_i2c: bool,
    postponed: Vec<Hint>,
}

impl<'a> Hints<'a> {
    pub(super) fn new(
        screen: Size,
        memory: &'a VideoMemory,
        console: &'a EmulatedConsole,
        access: TerminalAccess,
    ) -> Self {
        let deadline = Some(Instant::now() + UNUSED_AFTER);
        Self {
            screen,
            memory,
            console,
            access,
            deadline,
            has_named_a_size: false,
            has_opened_i2c: false,
            postponed: Vec::new(),
        }
    }

    /// The time by which [`Self::check_use`] should be called.
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    pub(super) fn check_use(&mut self) {
        if self.deadline.take_if(|deadline| *deadline <= Instant::now()).is_some() {
            self.give(Hint::DeviceUnused);
        }
    }

    /// Notes a file that the program opens for writing.
    pub(super) fn note_open(&mut self, path: &Path) {
        self.has_opened_i2c |= path.as_os_str().as_encoded_bytes().starts_with(b"/dev/i2c-");
    }

    pub(super) fn size_was_refused(&mut self, asked: Size) {
        if !std::mem::replace(&mut self.has_named_a_size, true) {
            self.give(Hint::SizeRefused(asked));
        }
    }

    /// Gives what was held back, once the program has ended with `status` and left the terminal.
    pub(super) fn finish(self, status: u8) {
        let last = (status == BUS_ERROR_STATUS).then_some(Hint::BusError);
        // A script that finds no OLED ends at once.
        let early = (self.has_opened_i2c && self.deadline.is_some()).then_some(Hint::DeviceUnused);
        self.postponed.iter().copied().chain(early).chain(last).for_each(|hint| self.print(hint));
    }

    fn give(&mut self, hint: Hint) {
        if self.would_spoil_terminal() { self.postponed.push(hint) } else { self.print(hint) }
    }

    fn would_spoil_terminal(&self) -> bool {
        let reads_single_keys = |modes: LocalFlags| !modes.contains(LocalFlags::ICANON);
        match self.access {
            TerminalAccess::Relayed => io::stderr().is_terminal() && self.console.looks_full_screen(),
            _ => tcgetattr(io::stderr()).is_ok_and(|modes| reads_single_keys(modes.local_flags)),
        }
    }

    /// Prints the hint if it still holds.
    fn print(&self, hint: Hint) {
        let screen = self.screen;
        match hint {
            Hint::SizeRefused(asked) => log::warn!(
                "the program asked for a screen of {asked} and got {screen}; to grant it, give run --size {asked}"
            ),
            Hint::DeviceUnused if !self.memory.was_used() && self.has_opened_i2c => log::warn!(
                "the program has opened an I2C bus and not /dev/fb0; if it is written for an OLED, give run --oled"
            ),
            Hint::DeviceUnused if !self.memory.was_used() => log::warn!(
                "the program has not used /dev/fb0 in {} s; give run --terminal if it prints text, --oled if it \
                 is written for an I2C OLED, or --x11 if it uses pygame 2, SDL 2, Tk or GTK",
                UNUSED_AFTER.as_secs()
            ),
            Hint::BusError if self.memory.was_used() => log::warn!(
                "the program died of SIGBUS, as one does that draws past the end of its {screen} screen; \
                 give run the --size that it was written for"
            ),
            Hint::DeviceUnused | Hint::BusError => {}
        }
    }
}
