//! Putting our devices and their sysfs files at their usual paths: by mounts where
//! the kernel allows, or else by answering every call that names a path.

mod namespace;
mod open;
mod redirect;
mod stat;
mod temporary;

pub use namespace::{Namespace, enter_with_files};
pub use open::{Open, final_target};
pub use redirect::{Redirects, answer_with};
pub use temporary::TemporaryFolder;
