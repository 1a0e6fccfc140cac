//! The glass in a terminal.

mod cells;
mod painter;

pub use cells::Cells;
pub use painter::Painter;

/// Columns and rows. A terminal that does not say, such as a serial line, is taken for the usual one.
pub fn size() -> (u16, u16) {
    let reported = crossterm::terminal::window_size().map(|size| (size.columns, size.rows));
    reported.ok().filter(|&(columns, rows)| columns > 0 && rows > 0).unwrap_or((80, 24))
}
