//! How a source is named in the settings.

use std::path::PathBuf;
use std::{fmt, fs};

use super::console::ConsoleId;

/// How a source is found. It is looked up again whenever the source goes away.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// A framebuffer device, a picture file or a file of raw pixels.
    Path(PathBuf),
    /// The framebuffer device whose driver has this name.
    Driver(String),
    /// A text console, which holds characters and not pixels.
    Console(ConsoleId),
    /// The board's status page.
    Stats,
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Path(path) => path.display().fmt(f),
            Self::Driver(driver) => write!(f, "name:{driver}"),
            Self::Console(id) => id.fmt(f),
            Self::Stats => f.write_str("stats"),
        }
    }
}

impl Name {
    /// Whether it names a device, which has a size of its own, as far as the name alone tells.
    pub(crate) fn is_device(&self) -> bool {
        match self {
            Self::Path(path) => path.starts_with("/dev") && !path.starts_with("/dev/shm"),
            Self::Driver(_) | Self::Console(_) => true,
            Self::Stats => false,
        }
    }

    /// The file that holds its pixels at this moment.
    pub(crate) fn find(&self) -> Option<PathBuf> {
        match self {
            Self::Path(path) => Some(path.clone()),
            Self::Driver(driver) => find_driver(driver).map(|number| format!("/dev/fb{number}").into()),
            Self::Console(_) | Self::Stats => None,
        }
    }
}

/// The lowest number of a device with that driver. Sysfs tells it with no device being opened.
fn find_driver(driver: &str) -> Option<u32> {
    let numbers = fs::read_dir("/sys/class/graphics").ok()?.flatten().filter_map(|entry| {
        let number = entry.file_name().to_str()?.strip_prefix("fb")?.parse().ok()?;
        let name = fs::read_to_string(entry.path().join("name")).ok()?;
        name.trim().eq_ignore_ascii_case(driver).then_some(number)
    });
    numbers.min()
}
