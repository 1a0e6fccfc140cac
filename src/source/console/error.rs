//! Why the console gave no text.

use std::io;

use nix::errno::Errno;

use crate::os::access;

/// Each message continues a sentence that starts with the source's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ConsoleError {
    #[error(
        "is not in use, so fbglass waits for it\n  a console exists once a program has opened its /dev/ttyN; \
         `ls /dev/vcsa*` lists those that do{}",
        if access::is_in_container() { format!("\n  {}", how_to_pass_in()) } else { String::new() }
    )]
    Unused,
    #[error(
        "may be read only by the group tty\n  for the service, set FBGLASS_SOURCE in its settings file and \
         restart it; otherwise run `sudo usermod -aG tty $USER` and log in again"
    )]
    Denied,
    #[error("is closed to this container\n  {}", how_to_pass_in())]
    Barred,
    #[error("has over 254 rows and columns, and does not tell how many\n  make it smaller with `stty`")]
    UnknownSize,
    #[error("cannot be read: {}", .0.desc())]
    Unreadable(Errno),
}

fn how_to_pass_in() -> String {
    let front = access::how_to_pass_in(&["/dev/vcsa", "/dev/vcsu", "/dev/tty0"]);
    format!("{front}; for console:N, those that end in N")
}

impl ConsoleError {
    /// The word for it in `status`.
    pub(crate) fn state(&self) -> &'static str {
        match self {
            Self::Unused => "missing",
            Self::Denied | Self::Barred | Self::Unreadable(_) => "unreadable",
            Self::UnknownSize => "unusable",
        }
    }
}

impl From<io::Error> for ConsoleError {
    fn from(error: io::Error) -> Self {
        match error.raw_os_error().map_or(Errno::EIO, Errno::from_raw) {
            Errno::ENOENT | Errno::ENXIO | Errno::ENODEV => Self::Unused,
            Errno::EACCES => Self::Denied,
            Errno::EPERM => Self::Barred,
            errno => Self::Unreadable(errno),
        }
    }
}
