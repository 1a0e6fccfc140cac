//! `fbglass mirror`: the daemon.

use std::env;
use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use crate::bus::BusError;
use crate::cli::preview::Preview;
use crate::cli::signals::{Signals, Wake};
use crate::client::{Client, is_gone};
use crate::daemon::{AlreadyRunning, Daemon, UnusableSource};
use crate::os::memory;
use crate::protocol::{Done, Request};
use crate::settings::Settings;

/// How long a service waits for drivers and udev.
const WAIT_AT_BOOT: Duration = Duration::from_secs(30);
/// How often a daemon that a command has started is asked to give way. That takes 5 s if it never listens.
const MOST_TIMES_ASKED: u32 = 250;
const TIME_BETWEEN_TRIES: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Also draw the glass in the terminal
    #[arg(long)]
    preview: bool,
}

pub fn run(args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let signals = Signals::catch_with_hang_up()?;
    let Some(daemon) = start(&settings, &signals)? else { return Ok(ExitCode::SUCCESS) };
    let preview = args.preview.then(|| Preview::start(&settings)).transpose()?;
    log::info!(
        "showing {} on the {} over {}, at {} fps",
        daemon.source(),
        settings.module().part,
        settings.panel.protocol().name(),
        settings.fps
    );
    memory::trim_heap();
    memory::trim_stack();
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
    let began = Instant::now();
    let (mut logged, mut times_asked) = (String::new(), 0);
    loop {
        // Parsing the command line leaves freed pages resident. Trim first, or the daemon's buffers would take
        // them over and hold them, even where they are never written.
        memory::trim_heap();
        let error = match Daemon::start(settings, None) {
            Ok(daemon) => return Ok(Some(daemon)),
            Err(error) => error,
        };
        if times_asked < MOST_TIMES_ASKED && error.downcast_ref().is_some_and(gives_way) {
            times_asked += 1;
            continue;
        }
        let may_pass =
            error.is::<UnusableSource>() || error.downcast_ref().is_some_and(BusError::may_pass_at_boot);
        if !(is_service && may_pass && began.elapsed() < WAIT_AT_BOOT) {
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

/// Asks the daemon that has our folder to end, and tells whether it is worth trying again.
fn gives_way(other: &AlreadyRunning) -> bool {
    let ask = |mut client: Client| client.ask(&Request::Yield).map(|Done {}| ());
    match Client::find_in(std::slice::from_ref(&other.folder)).and_then(|found| found.map(ask).transpose()) {
        Ok(Some(())) => true,
        Err(error) if !is_gone(&error) => false,
        // It is just starting or ending.
        _ => {
            thread::sleep(Duration::from_millis(20));
            true
        }
    }
}
