//! `fbglass doctor`: what stands between these settings and a picture. It drives no pin.

mod finding;
mod hardware;
mod i2c;
mod service;
mod software;

use std::io::{self, Write};
use std::process::ExitCode;

use self::finding::Verdict;
use crate::client::Client;
use crate::settings::Settings;

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    let daemon = Client::find(&settings.raw).and_then(|found| found.map(|mut it| it.status()).transpose());
    let running = daemon.as_ref().ok().and_then(Option::as_ref);

    let mut findings = hardware::check(&settings, running.map(|status| status.pid));
    findings.extend(service::check(&settings));
    findings.extend([software::daemon(&settings, &daemon), software::source(&settings, running)]);
    findings.push(software::emulation());

    let mut out = io::stdout().lock();
    for finding in &findings {
        writeln!(out, "{finding}")?;
    }
    let has_failed = findings.iter().any(|finding| finding.verdict == Verdict::Failure);
    Ok(if has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
