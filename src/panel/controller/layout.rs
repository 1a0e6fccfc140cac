//! The ways in which a controller's RAM is laid out and addressed. Each has a planner of its own.

use std::fmt::Debug;

use super::Command;

#[derive(Clone, Copy, Debug)]
pub enum RamLayout {
    Pages(&'static dyn PagedRam),
    Rows(&'static dyn RowRam),
}

/// RAM in pages of 8 rows, with a byte for each column. A write moves on to the next column.
///
/// The defaults are the commands that the OLED controllers share.
pub trait PagedRam: Debug + Sync {
    fn page(&self, page: u8) -> u8 {
        0xB0 | page
    }

    fn column(&self, column: u8) -> Command {
        Command::new([column & 0x0F, 0x10 | column >> 4])
    }

    /// Whether the column can be relied on to go from the last to the first.
    fn column_wraps(&self) -> bool {
        false
    }

    /// Whether a write to the last column opens the next page.
    fn runs_into_next_page(&self) -> bool {
        false
    }

    /// Whether the start line picks a column of RAM, and not a row.
    fn scrolls_columns(&self) -> bool {
        false
    }

    /// Whether the chip lies on its side: its columns go up the glass, and its pages from left to right.
    fn is_sideways(&self) -> bool {
        false
    }

    /// The commands that must open and close each update, if any. They may move the address.
    fn bracket(&self) -> Option<[u8; 2]> {
        None
    }
}

/// RAM in rows of up to 64 words, which are written whole. The left dot is in a word's highest bits.
pub trait RowRam: Debug + Sync {
    /// Whether a dot has four bits, and not one.
    fn has_greys(&self) -> bool;

    /// 1 or 2.
    fn word_bytes(&self) -> usize;

    fn word_dots(&self) -> usize {
        self.word_bytes() * if self.has_greys() { 2 } else { 8 }
    }

    /// Whether a write goes on from the end of a window's row to the next. If not, a window has one row.
    fn has_windows(&self) -> bool;

    /// Into how many parts the glass is cut from top to bottom, which lie side by side in RAM.
    fn folds(&self) -> usize {
        1
    }

    /// What makes the data that follows fill `window`.
    fn address(&self, window: Window) -> Command;
}

/// A rectangle of RAM.
#[derive(Clone, Copy, Debug, Default)]
pub struct Window {
    /// The first and the last.
    pub words: [u8; 2],
    pub rows: [u8; 2],
}
