//! The settings for the daemon's files, log and upkeep.

use std::path::PathBuf;
use std::time::Duration;

use super::ROW;
use crate::message::Key;
use crate::panel::OnExit;
use crate::settings::instance;
use crate::settings::value::{self, choice, decimal, name_of};
use crate::settings::{Change, Setting};

const EXITS: &[(&str, OnExit)] = &[("clear", OnExit::Clear), ("keep", OnExit::Keep)];

fn show_path(path: &Option<PathBuf>) -> String {
    path.as_ref().map(|path| path.display().to_string()).unwrap_or_default()
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        key: Key::Name,
        syntax: "NAME",
        help: "Picks a further panel, whose file and runtime folder are fbglass-NAME, and whose service is \
               fbglass@NAME.",
        varies: Some("none"),
        parse: |_, text| instance::check_name(text),
        show: |s| s.raw.value(Key::Name).unwrap_or_default().into(),
        ..ROW
    },
    Setting {
        key: Key::Config,
        syntax: "FILE",
        help: "The settings file. The default one may be absent; a file named here must exist.",
        show: |s| s.raw.file().display().to_string(),
        ..ROW
    },
    Setting {
        key: Key::RuntimeDir,
        syntax: "FOLDER",
        help: "Holds one daemon's socket and buffer.",
        varies: Some("/run/fbglass, else fbglass in XDG_RUNTIME_DIR, else a private temporary folder"),
        parse: |s, text| Ok(text.into()).map(|path| s.runtime_dir = Some(path)),
        show: |s| show_path(&s.runtime_dir),
        ..ROW
    },
    Setting {
        key: Key::Log,
        syntax: "FILTER",
        help: "What is logged: off, error, warn, info, debug, trace, or an env_logger filter.",
        parse: |s, text| value::log_filter(text).map(|filter| s.log = filter),
        show: |s| s.log.clone(),
        ..ROW
    },
    Setting {
        key: Key::Heal,
        syntax: "SECONDS",
        help: "The time in which all registers and RAM are written again. 0 is never.",
        varies: Some("10; 1.5 for an OLED on SPI"),
        change: Change::Live,
        parse: |s, text| {
            decimal(text, 0.0..=86_400.0).map(|seconds| s.panel.heal = Some(Duration::from_secs_f64(seconds)))
        },
        show: |s| s.panel.heal().as_secs_f64().to_string(),
    },
    Setting {
        key: Key::Idle,
        syntax: "SECONDS",
        help: "The time without a changed dot after which the backlight goes out, or an OLED off. A change \
               wakes it. 0 is never.",
        change: Change::Live,
        parse: |s, text| {
            decimal(text, 0.0..=31_536_000.0).map(|seconds| s.idle = Duration::from_secs_f64(seconds))
        },
        show: |s| s.idle.as_secs_f64().to_string(),
        ..ROW
    },
    Setting {
        key: Key::Shift,
        syntax: "SECONDS",
        help: "The time between moves of the whole picture by one dot, against burn-in. 0 is never.",
        varies: Some("0, but 60 for the status page on an OLED"),
        change: Change::Live,
        parse: |s, text| {
            let seconds = decimal(text, 0.0..=0.0).or_else(|_| decimal(text, 0.05..=31_536_000.0));
            s.shift = Some(Duration::from_secs_f64(seconds.map_err(|fix| format!("{fix}, or 0 for never"))?));
            Ok(())
        },
        show: |s| s.source_shift().as_secs_f64().to_string(),
    },
    Setting {
        key: Key::OnExit,
        syntax: "clear|keep",
        help: "clear blanks the glass and turns the backlight off. keep leaves the last picture.",
        varies: Some("clear; keep for what run, show or text leaves on a daemon that it started"),
        change: Change::Live,
        parse: |s, text| choice(text, EXITS).map(|on_exit| s.on_exit = Some(on_exit)),
        show: |s| name_of(s.on_exit.unwrap_or(OnExit::Clear), EXITS),
    },
];
