//! Framebuffer devices and shared buffers, as bytes and their layout.

pub mod console;
mod device;
mod error;
mod map;
mod memory;
mod name;
mod named;
mod sealed;

pub use error::SourceError;
pub use name::Name;
pub use named::Source;
pub use sealed::{SealedBuffer, View};
