//! The answer to `status`.

use std::time::Duration;

use super::programs::Programs;
use super::state::State;
use crate::daemon::runtime_dir::RuntimeDir;
use crate::daemon::stats::{SharedStats, Stats};
use crate::message::Key;
use crate::picture::Size;
use crate::protocol::{Assignments, Layer, Status};
use crate::settings::{Setting, Settings};
use crate::source::SourceError;

pub(super) fn of(
    state: &State,
    programs: &Programs,
    folder: &RuntimeDir,
    stats: &SharedStats,
    age: Duration,
) -> Status {
    let (hosted, module) = (state.is_on_demand, state.settings.module());
    let mut settings: Settings = state.settings.clone();
    settings.on_exit.get_or_insert(stats.lock().on_exit);
    let values: Assignments = Setting::all().map(|it| (it.key.name().into(), (it.show)(&settings))).collect();
    let stats = stats.lock();
    let front = stats.programs.iter().find_map(|&id| state.of_program(id));
    let (layer, shown) = match front {
        Some(_) => (Layer::Program, front),
        None if stats.has_kept_picture => (Layer::Kept, state.of_kept_picture()),
        None => (Layer::Source, None),
    };
    let overrides = shown.into_iter().flat_map(|program| &program.overrides);
    let program_names: Vec<_> =
        stats.programs.iter().filter_map(|&id| programs.name(id)).map(String::from).collect();
    let source_state = stats.source_error.as_ref().map_or("ok", SourceError::state);
    Status {
        pid: std::process::id(),
        hosted,
        panel: module.name.into(),
        width: module.size.width,
        height: module.size.height,
        bus: settings.panel.protocol().name().into(),
        output: values[Key::Output.name()].clone(),
        panel_state: stats.panel_state.name().into(),
        panel_trouble: stats.panel_state.cause().map(String::from),
        source: (!hosted).then(|| folder.source(&settings).to_string()),
        source_state: if hosted { "none" } else { source_state }.into(),
        source_trouble: stats.source_error.as_ref().map(|error| format!("it {error}")),
        source_size: source_size(state, &stats).filter(|_| !hosted).map(|size| size.to_string()),
        layer: Some(layer),
        programs: program_names.len(),
        program_names,
        seconds: age.as_secs(),
        frames: stats.frames,
        frames_sent: stats.frames_sent,
        frames_dropped: stats.frames_dropped,
        bus_cycles: stats.bus_cycles,
        bus_errors: stats.bus_errors,
        faults: stats.faults,
        settings: values,
        program_settings: overrides.map(|(key, value)| (key.name().into(), value.clone())).collect(),
    }
}

/// The size that the source has under `state`, or `None` for a device or a picture that is away.
pub(super) fn source_size(state: &State, stats: &Stats) -> Option<Size> {
    stats.device_size.or(state.settings.has_raw_source().then_some(state.layout.size()))
}
