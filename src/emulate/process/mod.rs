//! The processes of a run.
//!
//! ```text
//! supervisor    answers trapped calls and relays the terminal. It stays outside the namespace,
//!   |           so a panel that it drives sees the machine as it is.
//!   keeper      holds the namespace and the console's session, and reaps every descendant.
//!     |         If the supervisor is killed, it ends them all.
//!     program   puts itself under the filter, waits at the gate, and becomes APP.
//! ```

mod gate;
mod keeper;
mod leftovers;
mod program;
mod signals;
mod watch;

pub use keeper::{Keeper, Plan};
pub use program::Program;
pub use signals::Signals;

/// Why the program's process could not be made ready.
#[derive(Debug, thiserror::Error)]
pub enum LaunchError {
    /// The fallback may still work.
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

/// What a shell would report.
fn shell_status(status: std::process::ExitStatus) -> u8 {
    use std::os::unix::process::ExitStatusExt;
    status.signal().map_or(status.code().unwrap_or(1), |signal| 128 + signal) as u8
}
