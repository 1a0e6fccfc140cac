//! Framebuffer devices and shared buffers, as bytes and their layout.

mod device;
mod map;
mod memory;
mod name;
mod named;
mod sealed;
mod trouble;

pub use name::Name;
pub use named::Source;
pub use sealed::{SealedBuffer, View, create_sealed};
pub use trouble::Trouble;
