//! `fbglass set`: changes settings of the running daemon.

use std::process::ExitCode;

use crate::daemon::client::Client;
use crate::daemon::protocol::{Assignments, Changed, Request};
use crate::settings::{RawSettings, Setting};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Such as dither=threshold. An empty value means the default
    #[arg(value_name = "KEY=VALUE", required = true, value_parser = assignment)]
    assignments: Vec<(String, String)>,
}

fn assignment(word: &str) -> Result<(String, String), &'static str> {
    word.split_once('=')
        .map(|(key, value)| (key.into(), value.into()))
        .ok_or("write KEY=VALUE, such as threshold=100")
}

pub fn run(args: Args, raw: &RawSettings) -> anyhow::Result<ExitCode> {
    let mut settings = Assignments::new();
    for (key, value) in args.assignments {
        settings.insert(Setting::named(&key)?.name.into(), value);
    }
    let Changed { warnings } = Client::connect(raw)?.ask(&Request::Set { settings })?;
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(ExitCode::SUCCESS)
}
