//! What can be shown: a framebuffer device, a file of raw pixels, a picture file, the text console, the
//! status page, or a program's buffer. Each is read into a `picture::Pipeline`.

mod attached;
pub mod console;
mod device;
mod error;
mod growth;
mod map;
mod name;
mod named;
pub mod picture_file;
pub mod stats;
mod storage;

pub use attached::{AttachedBuffer, FrameCopy, View};
pub use error::SourceError;
pub use name::Name;
pub use named::Source;
