//! The processes of a run.
//!
//! ```text
//! supervisor    answers trapped calls and relays the terminal. It stays outside the namespace,
//!   |           so a panel that it drives sees the machine as it is.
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

use super::console::{EmulatedConsole, TerminalAccess};
use super::files::{Namespace, TemporaryFolder};

/// What the reaper and the program's process need to know.
pub(super) struct LaunchOptions<'a> {
    pub program: &'a CommandLine,
    pub variables: &'a [Variable<'a>],
    pub signals: &'a BlockedSignals,
    /// With none, the program sees the machine as it is and shares our terminal.
    pub devices: Option<DeviceSetup<'a>>,
    /// A folder that the reaper removes at the end, in case the supervisor was killed.
    pub temporary_folder: Option<&'a TemporaryFolder>,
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
