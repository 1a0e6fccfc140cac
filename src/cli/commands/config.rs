//! `fbglass config`: every setting, and where it came from.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::message::escape;
use crate::settings::{Setting, Settings};
use crate::source::Name;

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    // Any other source has a size of its own, which only the daemon learns.
    if settings.has_raw_source() {
        settings.check_crop(settings.raw_layout()?.size())?;
    }
    if matches!(settings.source, Some(Name::Console(_))) {
        settings.console_font()?;
    }
    let mut out = io::stdout().lock();
    for setting in Setting::all() {
        let value = (setting.show)(&settings);
        let assignment = format!("{}={}", setting.key, escape(&value));
        let origin = settings.raw.origin(setting.key);
        match setting.varies.filter(|_| value.is_empty()) {
            Some(words) => writeln!(out, "{assignment:<44} # {origin}: {words}")?,
            None => writeln!(out, "{assignment:<44} # {origin}")?,
        }
    }
    Ok(ExitCode::SUCCESS)
}
