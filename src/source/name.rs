use std::fmt;
use std::path::PathBuf;

/// How a source is found. It is looked up again whenever the source goes away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// A framebuffer device or a file of raw pixels.
    Path(PathBuf),
    /// The framebuffer device whose driver has this name.
    Driver(String),
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(f),
            Self::Driver(driver) => write!(f, "name:{driver}"),
        }
    }
}
