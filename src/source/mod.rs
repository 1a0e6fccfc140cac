//! Framebuffer devices and shared buffers, as bytes and their layout.

mod name;

pub use name::Name;
