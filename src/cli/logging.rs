//! Logs go to standard error, with control characters escaped.

use std::io::Write;

use log::Level;

use crate::message::{Key, escape_lines};
use crate::settings::{RawSettings, Setting};

pub fn start(raw: &RawSettings) {
    // A wrong filter is reported with the other settings, which needs a log that works.
    let is_sound = |filter: &&str| Setting::of(Key::Log).accepts(filter);
    env_logger::Builder::new()
        .parse_filters(raw.value(Key::Log).filter(is_sound).unwrap_or("info"))
        .format(|out, record| {
            let label = match record.level() {
                Level::Error => "error",
                Level::Warn => "warning",
                Level::Info => "fbglass",
                Level::Debug | Level::Trace => record.target(),
            };
            writeln!(out, "{label}: {}", escape_lines(&record.args().to_string()))
        })
        .init();
}
