use std::process::ExitCode;

use crate::settings::Settings;

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_args: Args, _settings: Settings) -> anyhow::Result<ExitCode> {
    anyhow::bail!("this command is not written yet")
}
