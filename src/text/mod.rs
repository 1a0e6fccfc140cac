//! The one way to draw words: fonts, a grid of cells, and layout. Pure, but for reading a font's file.
//!
//! ```text
//! a console or a terminal ------------ grid ---.
//! what a tool prints -- lines -- wrap, layout --+--> canvas, in a font
//! ```

mod canvas;
pub mod font;
mod grid;
mod layout;
mod lines;
mod utf8;
mod wrap;

pub use canvas::{BLACK, Canvas, WHITE, dot_for_dot};
pub use font::{Font, FontError};
pub use grid::{Cell, Position, vt100_graphic};
pub use layout::{Align, Style};
pub use lines::Lines;
pub use utf8::Utf8Decoder;
