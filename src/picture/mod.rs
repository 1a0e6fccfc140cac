//! From a source's bytes to one bit a dot. Pure: no I/O, clock or environment.

mod bitmap;
mod layout;
mod options;
mod size;

pub use bitmap::Bitmap;
pub use layout::{Encoding, Field, Format, Layout, LayoutError};
pub use options::{Dither, Fit, Options, Rotation, Scale, Threshold};
pub use size::{Rect, Size};
