//! The processes of a run.
//!
//! ```text
//! supervisor    answers trapped calls and relays the terminal. It stays outside the namespace,
//!   |           so a daemon that it starts sees the machine as it is.
//!   reaper      holds the namespace and the console's session, and reaps every descendant.
//!     |         If the supervisor is killed, it ends them all.
//!     program   puts itself under the filter, waits until it is told to start, and executes APP.
//! ```

mod handshake;
mod program;
mod reaper;
mod reaper_loop;
mod signals;
mod termination;

pub use program::{CommandLine, Variable};
pub use reaper::Reaper;
pub use signals::BlockedSignals;

use std::path::Path;

use super::console::EmulatedConsole;
use super::files::{Namespace, TemporaryFolder};
use super::tty::TerminalAccess;

/// What the reaper and the program's process need to know.
pub(super) struct LaunchOptions<'a> {
    pub program: &'a CommandLine,
    pub variables: &'a [Variable<'a>],
    pub signals: &'a BlockedSignals,
    pub setup: Setup<'a>,
    /// A folder that the reaper removes at the end, in case the supervisor was killed.
    pub temporary_folder: Option<&'a TemporaryFolder>,
}

/// What the program is given. Only the last two trap its calls.
#[derive(Clone, Copy)]
pub(super) enum Setup<'a> {
    /// It shares our terminal and our standard streams.
    Shared,
    /// The same, but with no standard input, since we read that.
    SharedWithoutInput,
    /// This pty is its terminal, and all three of its standard streams.
    Terminal(&'a Path),
    Devices(DeviceSetup<'a>),
    /// It shares our terminal, and gets the buses of the emulated OLED.
    I2cBuses {
        has_namespace: bool,
    },
}

/// How the program gets the emulated framebuffer and console.
#[derive(Clone, Copy)]
pub(super) struct DeviceSetup<'a> {
    pub console: &'a EmulatedConsole,
    pub access: TerminalAccess,
    /// With none, every call that names a path is trapped.
    pub namespace: Option<Namespace>,
}

/// Why the program's process could not be made ready.
#[derive(Debug, thiserror::Error)]
pub(super) enum LaunchError {
    /// The namespace could not be made, so the fallback may still work.
    #[error("{0}")]
    NoNamespace(String),
    #[error("{0}")]
    Other(String),
}

impl From<std::io::Error> for LaunchError {
    fn from(error: std::io::Error) -> Self {
        Self::Other(format!("cannot start a process for the program: {error}"))
    }
}

impl From<nix::Error> for LaunchError {
    fn from(errno: nix::Error) -> Self {
        std::io::Error::from(errno).into()
    }
}

/// The status as a shell would report it.
fn shell_status(status: std::process::ExitStatus) -> u8 {
    use std::os::unix::process::ExitStatusExt;
    status.signal().map_or(status.code().unwrap_or(1), |signal| 128 + signal) as u8
}
