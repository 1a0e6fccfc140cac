//! Putting the framebuffer, the console and the sysfs files at their usual paths: by mounts where
//! the kernel allows, or else by answering every call that names a path.

mod namespace;
mod open;
mod redirect;
mod stat;
mod temporary;

pub use namespace::Namespace;
pub use open::{Open, final_target};
pub use redirect::Redirects;
pub use temporary::TemporaryFolder;
