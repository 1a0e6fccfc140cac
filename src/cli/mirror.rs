//! `fbglass mirror`: the daemon.

use std::env;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use super::preview::Preview;
use super::signals::{Signals, Wake};
use crate::bus::BusError;
use crate::daemon::{Daemon, Role, UnusableSource};
use crate::os::heap;
use crate::settings::Settings;

/// How long a service waits for drivers and udev.
const WAIT_AT_BOOT: Duration = Duration::from_secs(30);
const TIME_BETWEEN_TRIES: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
pub(super) struct Args {
    /// Also draw the glass in the terminal
    #[arg(long)]
    preview: bool,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let signals = Signals::catch()?;
    let Some(daemon) = start(&settings, &signals)? else { return Ok(ExitCode::SUCCESS) };
    let preview = args.preview.then(|| Preview::start(&settings)).transpose()?;
    log::info!(
        "showing {} on the {} over {}, at {} fps",
        daemon.source(),
        settings.module().part,
        settings.protocol().name(),
        settings.fps
    );
    while signals.wait(Some(daemon.ended()), None)? == Wake::HangUp {
        daemon.reload();
    }
    drop(preview);
    daemon.stop().map(|()| ExitCode::SUCCESS)
}

/// Starts the daemon. A service first waits for what may only be missing because the system is still
/// booting, and gives `None` if it is stopped meanwhile.
fn start(settings: &Settings, signals: &Signals) -> anyhow::Result<Option<Daemon>> {
    let is_service = env::var_os("NOTIFY_SOCKET").is_some();
    let give_up_at = Instant::now() + WAIT_AT_BOOT;
    let mut logged = String::new();
    loop {
        // Parsing the command line leaves freed pages resident. Trim first, or the daemon's buffers would take
        // them over and hold them, even where they are never written.
        heap::trim();
        let error = match Daemon::start(settings, Role::Mirror) {
            Ok(daemon) => return Ok(Some(daemon)),
            Err(error) => error,
        };
        let may_pass =
            error.is::<UnusableSource>() || error.downcast_ref().is_some_and(BusError::may_pass_at_boot);
        if !(is_service && may_pass && Instant::now() < give_up_at) {
            return Err(error);
        }
        let cause = error.to_string().lines().next().unwrap_or_default().to_owned();
        if cause != logged {
            log::info!("waiting, in case this is only the boot: {cause}");
            logged = cause;
        }
        if signals.wait(None, Some(Instant::now() + TIME_BETWEEN_TRIES))? == Wake::Stop {
            return Ok(None);
        }
    }
}
