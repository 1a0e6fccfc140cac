//! A console's terminal device, which sets its size. Nothing is ever written to it.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, OpenOptionsExt};

use crate::picture::Size;

const VT_GETHIFONTMASK: u32 = 0x560D;

nix::ioctl_read_bad!(get_window_size, libc::TIOCGWINSZ, libc::winsize);
nix::ioctl_write_ptr_bad!(set_window_size, libc::TIOCSWINSZ, libc::winsize);
nix::ioctl_read_bad!(get_high_font_mask, VT_GETHIFONTMASK, u16);

/// Tells which console is in front.
pub(super) struct FrontConsole(File);

impl FrontConsole {
    pub(super) fn open() -> io::Result<Self> {
        File::open("/sys/class/tty/tty0/active").map(Self)
    }

    pub(super) fn number(&self) -> io::Result<u8> {
        let mut bytes = [0; 16];
        let len = self.0.read_at(&mut bytes, 0)?;
        let number = || str::from_utf8(&bytes[..len]).ok()?.trim().strip_prefix("tty")?.parse().ok();
        number().ok_or(ErrorKind::InvalidData.into())
    }
}

/// Keep it only for a moment: an open console counts as in use, so it gets no login prompt and
/// cannot be freed.
pub(super) struct Tty(File);

impl Tty {
    pub(super) fn open(number: u8) -> io::Result<Self> {
        // The group tty may write to a console, but not read from it.
        let open = |number| {
            let flags = libc::O_NOCTTY | libc::O_NONBLOCK;
            File::options().write(true).custom_flags(flags).open(format!("/dev/tty{number}")).map(Self)
        };
        let is_in_front = || FrontConsole::open().and_then(|front| front.number()).ok() == Some(number);
        match open(number) {
            // A login makes the device private. /dev/tty0, the console in front, stays with the group.
            Err(error) if error.kind() == ErrorKind::PermissionDenied && is_in_front() => open(0),
            opened => opened,
        }
    }

    /// In columns and rows.
    pub(super) fn size(&self) -> io::Result<Size> {
        let mut size = libc::winsize { ws_col: 0, ws_row: 0, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the kernel writes one `winsize`, and `size` is one.
        unsafe { get_window_size(self.0.as_raw_fd(), &mut size) }?;
        Ok(Size::new(size.ws_col.into(), size.ws_row.into()))
    }

    /// Resizes this console alone, and tells its programs.
    pub(super) fn resize(&self, size: Size) -> io::Result<()> {
        let count = |count: usize| count.try_into().or(Err(ErrorKind::InvalidInput));
        let size = libc::winsize {
            ws_col: count(size.width)?,
            ws_row: count(size.height)?,
            ws_xpixel: 0,
            ws_ypixel: 0,
        };
        // SAFETY: the kernel reads one `winsize`, and `size` is one.
        unsafe { set_window_size(self.0.as_raw_fd(), &size) }?;
        Ok(())
    }

    /// The bit of each cell that holds the ninth bit of its glyph, or 0 with a font of 256 glyphs.
    pub(super) fn high_glyph_bit(&self) -> io::Result<u16> {
        let mut mask = 0;
        // SAFETY: the kernel writes one `u16`, and `mask` is one.
        unsafe { get_high_font_mask(self.0.as_raw_fd(), &mut mask) }?;
        Ok(mask)
    }
}
