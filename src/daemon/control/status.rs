//! The answer to `status`.

use super::Control;
use crate::daemon::Role;
use crate::daemon::protocol::{Assignments, Status};
use crate::settings::Setting;
use crate::source::SourceError;

impl Control {
    pub(super) fn status(&self) -> Status {
        let (settings, hosted) = (&self.state.settings, self.state.role != Role::Mirror);
        let module = settings.module();
        let source_size = self.source_size(&self.state).filter(|_| !hosted);
        let values: Assignments =
            Setting::all().map(|setting| (setting.name.to_owned(), (setting.show)(settings))).collect();
        let programs = self.state.program_count();
        let stats = self.stats.lock();
        let source_state = stats.source_error.as_ref().map_or("ok", SourceError::state);
        Status {
            pid: std::process::id(),
            hosted,
            panel: module.name.into(),
            width: module.size.width,
            height: module.size.height,
            bus: settings.protocol().name().into(),
            output: values["OUTPUT"].clone(),
            panel_state: stats.panel_state.name().into(),
            panel_trouble: stats.panel_state.cause().map(String::from),
            source: (!hosted).then(|| self.folder.source(settings).to_string()),
            source_state: if hosted { "none" } else { source_state }.into(),
            source_trouble: stats.source_error.as_ref().map(|error| format!("it {error}")),
            source_size: source_size.map(|size| size.to_string()),
            programs,
            seconds: self.started_at.elapsed().as_secs(),
            frames: stats.frames,
            frames_sent: stats.frames_sent,
            frames_dropped: stats.frames_dropped,
            bus_cycles: stats.bus_cycles,
            bus_errors: stats.bus_errors,
            faults: stats.faults,
            settings: values,
            program_settings: match programs > 0 || stats.shows_program {
                true => self.state.front_overrides(),
                false => Assignments::new(),
            },
        }
    }
}
