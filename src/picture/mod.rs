//! From a source's bytes to one bit a dot, or four. Pure: no I/O, clock or environment.

mod bitmap;
mod dither;
mod grey;
mod last_frame;
mod layout;
mod luma;
mod mask;
mod options;
mod pages;
mod pipeline;
mod placement;
mod plane;
mod rows;
mod scale;
mod size;
mod words;

pub use bitmap::Bitmap;
pub use layout::{Encoding, Field, Format, Layout, LayoutError};
pub use luma::level_of;
pub use options::{Background, Dither, Fit, Options, Rotation, Scale, Threshold};
pub use pipeline::{FrameError, Pipeline};
pub use rows::{MAX_BAND, Rows};
pub use size::{Rect, Size};
