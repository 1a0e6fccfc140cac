//! A pty that passes for a virtual terminal, so that programs find a console and never touch the
//! real one.

mod keyboard;
mod relay;
mod vt;

use std::fs::{File, Metadata};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};

use anyhow::Result;
use nix::sys::termios::{LocalFlags, tcgetattr};

pub use self::relay::ConsoleRelay;
pub use self::vt::Vt;

use self::keyboard::KeyMode;
use super::pty::Pty;

pub(super) const LAST_VT: u16 = 63;

/// The program's console, which is the slave of a pty.
pub(super) struct EmulatedConsole {
    pub pty: Pty,
    /// The number of the VT is that of the pty, because fbterm compares the two.
    pub number: u16,
    key_mode: AtomicU8,
    /// Whether the program has written an escape sequence.
    saw_escapes: AtomicBool,
}

impl EmulatedConsole {
    /// Opens a pty, and returns its master too.
    pub(super) fn open() -> Result<(Self, File)> {
        let first = Self::open_any()?;
        // There is no VT 0. While the first pty is held, the next has another number.
        if first.0.number == 0 { Self::open_any() } else { Ok(first) }
    }

    fn open_any() -> Result<(Self, File)> {
        let (pty, master) = Pty::open()?;
        let number = libc::minor(pty.slave.metadata()?.rdev()) as u16;
        let key_mode = AtomicU8::new(KeyMode::Unicode as u8);
        Ok((Self { pty, number, key_mode, saw_escapes: AtomicBool::new(false) }, master))
    }

    /// The name by which programs know it in /dev.
    pub(crate) fn name(&self) -> String {
        format!("tty{}", self.number)
    }

    /// Whether `name` in /dev is this console, as every VT is.
    pub(super) fn has_name(&self, name: &str) -> bool {
        let number = name.strip_prefix("tty").and_then(|digits| digits.parse::<u16>().ok());
        number.is_some_and(|number| number <= LAST_VT || number == self.number)
    }

    /// Whether console ioctls on `file` are ours to answer. Those on a real VT are too.
    pub(super) fn handles_ioctls_on(&self, file: &Metadata) -> bool {
        let is_console = match (libc::major(file.rdev()), libc::minor(file.rdev())) {
            (4, vt) => vt <= LAST_VT.into(),
            (5, 0 | 1) => true, // /dev/tty and /dev/console
            _ => {
                self.pty.slave.metadata().is_ok_and(|own| (own.dev(), own.ino()) == (file.dev(), file.ino()))
            }
        };
        is_console && file.file_type().is_char_device()
    }

    /// Whether the program seems to lay out the whole terminal: it reads single keys, or has written
    /// an escape sequence.
    pub(super) fn looks_full_screen(&self) -> bool {
        self.saw_escapes.load(Ordering::Relaxed)
            || tcgetattr(&self.pty.slave).is_ok_and(|modes| !modes.local_flags.contains(LocalFlags::ICANON))
    }

    fn key_mode(&self) -> KeyMode {
        KeyMode::ALL[usize::from(self.key_mode.load(Ordering::Relaxed))]
    }

    fn set_key_mode(&self, mode: KeyMode) {
        self.key_mode.store(mode as u8, Ordering::Relaxed);
    }
}
