//! `fbglass set`: changes settings of the running daemon.

use std::process::ExitCode;

use crate::client::Client;
use crate::protocol::{Assignments, Changed, Request};
use crate::settings::{RawSettings, Setting};

#[derive(clap::Args)]
pub(crate) struct Args {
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
        settings.insert(
            Setting::named_for(&key, || Some(Client::running_module(raw)?.glass))?.key.name().into(),
            value,
        );
    }
    let Changed { warnings } = Client::connect(raw)?.ask(&Request::Set { settings })?;
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    Ok(ExitCode::SUCCESS)
}
