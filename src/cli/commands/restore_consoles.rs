//! `fbglass restore-consoles`: gives back the sizes that a daemon has left changed.
//!
//! The service runs this as root once it has stopped, since a console that is not in front is often root's alone.

use std::process::ExitCode;

use crate::daemon::{self, AlreadyRunning};
use crate::settings::RawSettings;

pub fn run(raw: &RawSettings) -> anyhow::Result<ExitCode> {
    match daemon::restore_consoles(raw) {
        Err(error) if error.is::<AlreadyRunning>() => {
            log::info!("no console is resized, since a daemon is running");
            Ok(ExitCode::SUCCESS)
        }
        restored => Ok(if restored? { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
    }
}
