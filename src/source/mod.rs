//! Framebuffer devices and shared buffers, as bytes and their layout.

pub mod console;
mod device;
mod error;
mod map;
/// The former names, for `sealed.rs`.
mod memory {
    pub(super) use super::storage::{FrameOrigin as Window, Storage as Memory};
}
mod name;
mod named;
mod sealed;
mod storage;

pub use error::SourceError;
pub use name::Name;
pub use named::Source;
pub use sealed::{SealedBuffer, View};
