//! The kernel's text console, drawn in a small font.

mod error;

pub use error::ConsoleError;

/// How the text console is drawn.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ConsoleOptions {}
