//! The kernel's text console, read as characters and drawn in a small font.
//!
//! ```text
//! /dev/vcsaN, /dev/vcsuN --reader--> cells --text--> pixels --> the picture pipeline
//! /dev/ttyN <--resize-- the rows and columns that fit the glass
//! ```

mod cell;
mod error;
mod reader;
mod resize;
mod tty;
mod window;

use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;
use std::{fmt, thread};

pub use error::ConsoleError;
pub use resize::Resizer;

pub use crate::text::Font;

use self::reader::{ConsoleHeader, ConsoleReader};
use self::tty::Tty;
use self::window::Window;
use crate::picture::{Options, Pipeline, Size};
use crate::text::{Canvas, Position, dot_for_dot};

/// After a switch, logind starts a login prompt on the new console only if nobody has its tty open.
/// So we leave the tty alone for this long.
const PAUSE_AFTER_SWITCH: Duration = Duration::from_millis(100);

/// Which of the kernel's consoles is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConsoleId {
    /// Whichever has the keyboard.
    Front,
    /// The console of `/dev/ttyN`.
    Number(u8),
}

impl ConsoleId {
    pub(crate) const MAX_NUMBER: u8 = 63;

    /// The path of its `vcsa` or its `vcsu`.
    pub(crate) fn device(self, kind: &str) -> String {
        match self {
            Self::Front => format!("/dev/{kind}"),
            Self::Number(number) => format!("/dev/{kind}{number}"),
        }
    }
}

impl fmt::Display for ConsoleId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Front => write!(f, "console"),
            Self::Number(number) => write!(f, "console:{number}"),
        }
    }
}

/// How the text console is drawn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConsoleOptions {
    /// The name of a built-in font, or the path of a PSF file.
    pub font: String,
    /// Whether the console is given the rows and columns that fit the glass.
    pub resize: bool,
}

impl Default for ConsoleOptions {
    fn default() -> Self {
        Self { font: "5x8".into(), resize: true }
    }
}

/// The columns and rows of a console. It changes nothing.
pub fn probe(id: ConsoleId) -> Result<Size, ConsoleError> {
    Ok(ConsoleReader::open(id)?.read_header()?.size)
}

/// A console that is followed as it is written to, switched, resized, freed and made again.
pub struct Console {
    id: ConsoleId,
    font: Font,
    /// The size of the glass, before any rotation.
    panel: Size,
    resizer: Option<Resizer>,
    /// `None` while the console cannot be read.
    reader: Option<ConsoleReader>,
    last_header: Option<ConsoleHeader>,
    /// The bit of each cell that a font of 512 glyphs takes from the colours.
    high_glyph_bit: u16,
    window: Window,
    canvas: Canvas,
}

impl Console {
    pub(crate) fn new(id: ConsoleId, font: Font, panel: Size) -> Self {
        Self {
            id,
            font,
            panel,
            resizer: None,
            reader: None,
            last_header: None,
            high_glyph_bit: 0,
            window: Window::default(),
            canvas: Canvas::black(panel),
        }
    }

    /// From the next frame on, keeps the console at the size of the glass.
    pub(crate) fn resize_with(&mut self, resizer: Resizer) {
        self.resizer = Some(resizer);
    }

    /// The columns and rows, as of the last frame.
    pub(crate) fn size(&self) -> Option<Size> {
        self.last_header.map(|header| header.size)
    }

    /// Gives `POLLPRI` when the console has changed since the last frame.
    pub(crate) fn change_signal(&self) -> Option<BorrowedFd<'_>> {
        self.reader.as_ref().map(AsFd::as_fd)
    }

    /// Draws the console into `pipeline`, and tells whether the picture changed. Of `options`, only
    /// inversion and rotation apply: text is never scaled or dithered.
    pub(crate) fn read_frame(
        &mut self,
        options: &Options,
        pipeline: &mut Pipeline,
    ) -> Result<bool, ConsoleError> {
        pipeline.set_options(&dot_for_dot(options));
        self.canvas.clear(options.rotate.turn(self.panel));
        let is_drawn = self.draw().inspect_err(|_| self.last_header = None)?;
        Ok(is_drawn && self.canvas.send_to(pipeline))
    }

    /// Draws nothing, and returns false, if the console shrank while it was read. That is itself a
    /// change, so another frame follows.
    fn draw(&mut self) -> Result<bool, ConsoleError> {
        let mut reader = self.reader.take().map_or_else(|| ConsoleReader::open(self.id), Ok)?;
        let grid = self.font.grid(self.canvas.size());
        let header = self.prepare(&reader, grid)?;
        let shown = self.window.follow(header.cursor, header.size, grid);
        let cells = reader.read_cells(header.size, shown, self.high_glyph_bit)?;
        let is_whole = cells.is_some();
        if let Some(cells) = cells {
            // The window always holds the cursor.
            let cursor =
                Position { column: header.cursor.column - shown.x, row: header.cursor.row - shown.y };
            let cell_at = |Position { column, row }| cells[row * shown.size.width + column];
            self.canvas.draw_cells(&self.font, shown.size, Some(cursor), cell_at);
        }
        self.reader = Some(reader);
        Ok(is_whole)
    }

    /// Catches up with a switch or a new size, and returns the header that then holds.
    fn prepare(&mut self, reader: &ConsoleReader, grid: Size) -> Result<ConsoleHeader, ConsoleError> {
        let mut header = reader.read_header()?;
        if self.last_header.is_some_and(|last| last.number != header.number) {
            thread::sleep(PAUSE_AFTER_SWITCH);
            header = reader.read_header()?;
            self.window = Window::default();
        }
        // A new font shows only as a new size.
        if self.last_header.is_none_or(|last| (last.number, last.size) != (header.number, header.size)) {
            self.high_glyph_bit = Tty::open(header.number).and_then(|tty| tty.high_glyph_bit()).unwrap_or(0);
        }
        if self.resizer.as_mut().is_some_and(|resizer| resizer.fit(header.number, header.size, grid)) {
            header = reader.read_header()?;
        }
        self.last_header = Some(header);
        Ok(header)
    }
}
