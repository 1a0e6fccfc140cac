//! The settings for the daemon's files, log and upkeep.

use std::path::PathBuf;
use std::time::Duration;

use super::ROW;
use crate::panel::OnExit;
use crate::settings::raw::DEFAULT_FILE;
use crate::settings::value::{self, choice, decimal, name_of};
use crate::settings::{Change, Setting};

const EXITS: &[(&str, OnExit)] = &[("clear", OnExit::Clear), ("keep", OnExit::Keep)];

fn show_path(path: &Option<PathBuf>) -> String {
    path.as_ref().map(|path| path.display().to_string()).unwrap_or_default()
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        name: "CONFIG",
        syntax: "FILE",
        help: "The settings file. The default one may be absent; a file named here must exist.",
        parse: |s, text| Ok(text.into()).map(|path| s.config = Some(path)),
        show: |s| s.config.as_ref().map_or(DEFAULT_FILE.into(), |path| path.display().to_string()),
        ..ROW
    },
    Setting {
        name: "RUNTIME_DIR",
        syntax: "FOLDER",
        help: "Holds the control socket and the shared buffer. One daemon runs in each.",
        varies: Some("/run/fbglass, else fbglass in XDG_RUNTIME_DIR, else a private temporary folder"),
        parse: |s, text| Ok(text.into()).map(|path| s.runtime_dir = Some(path)),
        show: |s| show_path(&s.runtime_dir),
        ..ROW
    },
    Setting {
        name: "LOG",
        syntax: "FILTER",
        help: "What is logged: off, error, warn, info, debug, trace, or an env_logger filter.",
        parse: |s, text| value::log_filter(text).map(|filter| s.log = filter),
        show: |s| s.log.clone(),
        ..ROW
    },
    Setting {
        name: "HEAL",
        syntax: "SECONDS",
        help: "The time in which all registers and RAM are written again. 0 is never.",
        varies: Some("10; 1.5 for an OLED on SPI"),
        change: Change::Live,
        parse: |s, text| {
            decimal(text, 0.0..=86_400.0).map(|seconds| s.heal = Some(Duration::from_secs_f64(seconds)))
        },
        show: |s| s.heal().as_secs_f64().to_string(),
    },
    Setting {
        name: "IDLE",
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
        name: "ON_EXIT",
        syntax: "clear|keep",
        help: "clear blanks the glass and turns the backlight off. keep leaves the last picture.",
        varies: Some("clear; keep for run and show"),
        change: Change::Live,
        parse: |s, text| choice(text, EXITS).map(|on_exit| s.on_exit = Some(on_exit)),
        show: |s| name_of(s.on_exit.unwrap_or(OnExit::Clear), EXITS),
    },
];
