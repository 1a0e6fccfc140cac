//! Gives any program a `/dev/fb0` and a console, with no root, kernel module or relinking.
//!
//! The pixels are a sealed memfd that the program maps, so drawing never comes here. A mount
//! namespace puts it at its usual path ([`files`]), and a seccomp filter ([`trap`]) hands us the few
//! calls in which a file differs from a device ([`fbdev`], [`console`]). [`process`] shows who runs
//! where.

mod console;
mod emulation;
mod fbdev;
mod files;
mod probe;
mod process;
mod server;
mod supervisor;
mod sys;
mod trap;
mod vsync;

use std::os::fd::BorrowedFd;

pub use emulation::Emulation;
pub use probe::{Support, probe};
pub use process::Program;

use crate::picture::{Format, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub size: Size,
    pub format: Format,
    pub stride: usize,
}

/// The screen as the program first finds it.
#[derive(Clone, Copy, Debug)]
pub struct Screen {
    pub mode: Mode,
    pub depth_may_change: bool,
}

/// Which part of the video memory is shown, and how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Viewport {
    pub first_row: u32,
    pub blank: bool,
    /// Red, green and blue for each value of an 8-bit pixel.
    pub palette: Option<Box<[[u8; 3]; 256]>>,
}

/// Whatever shows the emulated framebuffer.
pub trait Monitor: Sync {
    fn set_mode(&self, memory: BorrowedFd, mode: Mode) -> anyhow::Result<()>;
    /// The program waits for this, so it must not block.
    fn set_viewport(&self, viewport: Viewport);
    /// Says that the memory holds a whole picture, and returns once it may change again.
    fn present(&self);
    /// Becomes readable if nothing can be shown any more. The program is then ended.
    fn failure(&self) -> BorrowedFd<'_>;
}
