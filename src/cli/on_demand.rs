//! The daemon that a command starts when it finds none. `client::launch` is the other end.

use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;
use std::process::ExitCode;

use anyhow::Context;

use super::signals::{Signals, Wake};
use super::{is_wrong_setting, logging};
use crate::client::ALREADY_RUNNING;
use crate::daemon::{AlreadyRunning, Daemon};
use crate::protocol::{Done, Refusal, answer_line};
use crate::settings::{RawSettings, Settings};

pub(super) fn run() -> anyhow::Result<ExitCode> {
    // The kernel has named this process "exe".
    nix::sys::prctl::set_name(c"fbglass")?;
    let signals = Signals::catch_with_hang_up()?;
    let starter = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let raw = read_settings(&starter).context("this flag is for fbglass itself; use `fbglass mirror`")?;
    nix::unistd::dup2_stdin(std::fs::File::open("/dev/null")?)?;
    logging::start(&raw);
    let start = || {
        let settings = Settings::new(raw)?;
        settings.panel_warnings().iter().for_each(|warning| log::warn!("{warning}"));
        Daemon::start(&settings, Some(starter.try_clone()?))
    };
    let daemon = match start() {
        Ok(daemon) => daemon,
        Err(error) => {
            let refusal = Refusal::of(&error, is_wrong_setting(&error));
            (&starter).write_all(&answer_line(Err::<Done, _>(refusal)))?;
            return Ok(ExitCode::from(if error.is::<AlreadyRunning>() { ALREADY_RUNNING } else { 1 }));
        }
    };
    drop(starter);
    while signals.wait(Some(daemon.ended()), None)? == Wake::HangUp {
        daemon.reload();
    }
    daemon.stop().map(|()| ExitCode::SUCCESS)
}

/// The command sends nothing more until it is answered, so no request is lost with the reader.
fn read_settings(starter: &UnixStream) -> anyhow::Result<RawSettings> {
    let mut line = String::new();
    starter.peer_addr()?;
    BufReader::new(starter).read_line(&mut line)?;
    Ok(serde_json::from_str(&line)?)
}
