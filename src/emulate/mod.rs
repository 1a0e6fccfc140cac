//! Runs a program on a screen of its own, with no root, kernel module or relinking.
//!
//! [`Emulation`] gives it a `/dev/fb0` and a console. The pixels are a file in memory that the program
//! maps, so drawing never comes here. A mount namespace puts that file at its usual path ([`files`]),
//! and a seccomp filter ([`trap`]) hands us the few calls in which a file differs from a device
//! ([`fbdev`], [`console`]).
//!
//! [`X11Session`] gives it a private X server instead, and [`TerminalSession`] a terminal. Those two get
//! their [`keys`] from us. [`OledSession`] gives it an OLED on I2C, by the same means as the framebuffer.
//! All start and end it through [`process`].

mod console;
mod emulation;
mod fbdev;
mod files;
mod hints;
mod keys;
mod oled;
mod presenter;
mod probe;
mod process;
mod pty;
mod server;
mod supervisor;
mod sys;
mod terminal;
mod trap;
mod trapped;
mod tty;
mod vsync;
mod x11;

use std::os::fd::BorrowedFd;

pub use emulation::Emulation;
pub use keys::InputDevices;
pub use oled::{ChipKind, Display as OledDisplay, OledOptions, OledSession};
pub use probe::{Support, probe};
pub use process::CommandLine;
pub use terminal::TerminalSession;
pub use x11::{X11Keys, X11Session};

use crate::picture::{Format, Size};
use crate::text::Canvas;

/// How the pixels of a screen lie in its memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub size: Size,
    pub format: Format,
    /// The bytes from one row to the next.
    pub stride: usize,
}

/// What the user has chosen for the emulated `/dev/fb0`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeviceOptions {
    /// The mode in which the program first finds it.
    pub mode: Mode,
    pub depth_may_change: bool,
}

/// Which part of the memory is shown, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Viewport {
    /// With `y`, the pixel of the memory that is at the top left of the screen.
    pub x: u32,
    pub y: u32,
    pub blank: bool,
    /// Red, green and blue for each value of an 8-bit pixel.
    pub palette: Option<Box<[[u8; 3]; 256]>>,
}

/// A whole picture that we have drawn for the program.
pub(crate) struct Picture {
    pub canvas: Canvas,
    /// What the program wants an OLED's to be.
    pub contrast: Option<u8>,
}

impl From<Canvas> for Picture {
    fn from(canvas: Canvas) -> Self {
        Self { canvas, contrast: None }
    }
}

/// Whatever shows the program's screen. In `fbglass run` it is a daemon.
pub(crate) trait FrameSink: Sync {
    /// Starts to show `memory`, from its first byte.
    fn set_mode(&self, memory: BorrowedFd, mode: Mode) -> anyhow::Result<()>;
    /// Pans, blanks or recolours the screen. The program waits for this, so it must not block.
    fn set_viewport(&self, viewport: Viewport);
    /// Says that the memory holds a whole picture, and returns once it may change again.
    fn present(&self);
    /// Shows a copy of `picture`, in place of a screen's memory. It may wait.
    fn show_picture(&self, picture: &Picture) -> anyhow::Result<()>;
    /// Says that the program never ran, so that its black screen is not kept.
    fn leave_no_picture(&self);
    /// A descriptor that becomes readable if nothing can be shown any more. The program is then ended.
    fn failure(&self) -> BorrowedFd<'_>;
}
