//! Putting the framebuffer, the console and the sysfs files at their usual paths: by mounts where
//! the kernel allows, or else by answering every call that names a path.

pub mod namespace;
mod open;
mod stand_ins;
mod stat;

pub use open::{Open, final_target};
pub use stand_ins::StandIns;
