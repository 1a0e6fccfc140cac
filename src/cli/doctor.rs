use std::process::ExitCode;

use crate::settings::Settings;

pub fn run(_settings: Settings) -> anyhow::Result<ExitCode> {
    anyhow::bail!("doctor is not built yet")
}
