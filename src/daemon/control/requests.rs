//! What each request does.

use std::fs::File;

use anyhow::{Context, anyhow, ensure};
use serde_json::{Value, json};

use super::connection::{Connection, Owed, Promise};
use super::{Control, Stage};
use crate::daemon::Role;
use crate::daemon::own_source::draw_start_picture;
use crate::daemon::protocol::{
    Assignments, Changed, Diagnosis, Done, Levels, Refusal, Request, Snapshot, Status, answer_line,
};
use crate::picture::{Format, Layout, Size};
use crate::settings::{Setting, SettingsError, choice};
use crate::source::{Name, SealedBuffer, SourceError, View};
use crate::text::quote;

enum Outcome {
    Answer(Value),
    /// The stage has changed, and the client need not wait for the glass.
    Begun,
    /// The answer waits until the glass has caught up.
    Promised(Owed),
}

impl Control {
    pub(super) fn handle(&mut self, line: &[u8], connection: &mut Connection) {
        let refuse = |error: anyhow::Error| Refusal {
            wrong_setting: error.is::<SettingsError>(),
            ..Refusal::new(format!("{error:#}"))
        };
        match Request::parse(line).and_then(|request| self.carry_out(request, connection).map_err(refuse)) {
            Ok(Outcome::Answer(answer)) => connection.answer(answer_line(Ok(answer))),
            Ok(Outcome::Begun) => {
                self.publish();
                connection.answer(answer_line(Ok(Done {})));
            }
            Ok(Outcome::Promised(owed)) => {
                connection.promise = Some(Promise { ticket: self.publish(), owed });
            }
            Err(refusal) => {
                log::debug!("a request was refused: {refusal}");
                connection.answer(answer_line(Err::<Done, _>(refusal)));
            }
        }
    }

    pub(super) fn keep_promises(&mut self, shown: u64) {
        for connection in &mut self.connections {
            let Some(promise) = connection.promise.take_if(|promise| promise.ticket <= shown) else {
                continue;
            };
            connection.answer(match promise.owed {
                Owed::Nothing => answer_line(Ok(Done {})),
                Owed::Warnings(warnings) => answer_line(Ok(Changed { warnings })),
                Owed::Findings => {
                    let findings = self.stats.lock().findings.clone().map_err(Refusal::new);
                    answer_line(
                        findings
                            .map(|all| Diagnosis { findings: all.iter().map(ToString::to_string).collect() }),
                    )
                }
            });
        }
    }

    fn carry_out(&mut self, request: Request, connection: &mut Connection) -> anyhow::Result<Outcome> {
        let settings = &self.stage.settings;
        Ok(match request {
            Request::Status => Outcome::Answer(json!(self.status())),
            Request::Snapshot => {
                let glass = self.stats.lock().glass.clone();
                Outcome::Answer(json!(Snapshot::new(
                    settings.module().name,
                    settings.tuning().backlight,
                    &glass
                )))
            }
            Request::Levels => {
                let mut current = self.stats.lock();
                current.wants_levels = true;
                Outcome::Answer(json!(Levels {
                    histogram: current.histogram.into(),
                    threshold: current.threshold
                }))
            }
            Request::Set { settings: assignments } => {
                let (known, next) = (settings.warnings(), self.stage.after_set(&assignments)?);
                self.adopt(next)?;
                let mut warnings = self.stage.settings.warnings();
                warnings.retain(|warning| !known.contains(warning));
                Outcome::Promised(Owed::Warnings(warnings))
            }
            Request::Attach { width, height, format, stride, settings } => {
                let descriptor = connection.descriptor.take();
                let file =
                    File::from(descriptor.context("no buffer came: send a memfd with it, as SCM_RIGHTS")?);
                let layout =
                    Layout::new(Size::new(width, height), format_named(&format)?.encoding(), stride)?;
                let id = self.next_serial();
                self.stage.attach((connection.id, id), SealedBuffer::new(&file, layout)?, &settings)?;
                Outcome::Begun
            }
            Request::View { x, y, blank, palette } => {
                let palette = palette
                    .map(|colours| colours.try_into().map_err(|_| anyhow!("a palette has 256 colours")));
                self.stage.set_view(connection.id, View { x, y, blank, palette: palette.transpose()? })?;
                Outcome::Begun
            }
            Request::Detach => {
                self.stage.detach(connection.id);
                Outcome::Promised(Owed::Nothing)
            }
            Request::Sync => Outcome::Promised(Owed::Nothing),
            Request::Diagnose => {
                ensure!(
                    settings.setup().read,
                    "the wires can be tested only if the daemon has FBGLASS_READ=on"
                );
                self.stage.diagnoses += 1;
                Outcome::Promised(Owed::Findings)
            }
        })
    }

    /// Puts new settings in force, if they suit the source.
    pub(super) fn adopt(&mut self, next: Stage) -> anyhow::Result<()> {
        if next.settings.picture.crop != self.stage.settings.picture.crop || next.layout != self.stage.layout
        {
            self.source_size(&next).map_or(Ok(()), |size| next.settings.check_crop(size))?;
        }
        if next.role == Role::Mirror && next.settings.source.is_none() && next.layout != self.stage.layout {
            draw_start_picture(&self.folder, &next.settings, &next.layout)?;
        }
        self.stage = next;
        Ok(())
    }

    /// `None` for a device that is away.
    fn source_size(&self, stage: &Stage) -> Option<Size> {
        let is_raw = !stage.settings.source.as_ref().is_some_and(Name::is_device);
        self.stats.lock().device_size.or(is_raw.then_some(stage.layout.size()))
    }

    fn status(&self) -> Status {
        let Stage { settings, role, .. } = &self.stage;
        let (module, hosted) = (settings.module(), *role != Role::Mirror);
        let source = self.folder.source(settings);
        let source_size = self.source_size(&self.stage).filter(|_| !hosted);
        let values = Setting::all().map(|setting| (setting.name.to_owned(), (setting.show)(settings)));
        let values: Assignments = values.collect();
        let current = self.stats.lock();
        Status {
            pid: std::process::id(),
            hosted,
            panel: module.name.into(),
            width: module.size.width,
            height: module.size.height,
            bus: settings.protocol().name().into(),
            output: values["OUTPUT"].clone(),
            source: (!hosted).then(|| source.to_string()),
            source_state: if hosted {
                "none"
            } else {
                current.source_error.as_ref().map_or("ok", SourceError::state)
            }
            .into(),
            source_trouble: current.source_error.as_ref().map(|trouble| format!("it {trouble}")),
            source_size: source_size.map(|size| size.to_string()),
            programs: self.stage.programs(),
            seconds: self.started_at.elapsed().as_secs(),
            frames: current.frames,
            frames_sent: current.frames_sent,
            frames_dropped: current.frames_dropped,
            bus_cycles: current.bus_cycles,
            bus_errors: current.bus_errors,
            faults: current.faults,
            settings: values,
            program_settings: self.stage.shown_overrides(),
        }
    }
}

fn format_named(name: &str) -> anyhow::Result<Format> {
    choice(name, Format::NAMES).map_err(|fix| anyhow!("{} is no format: {fix}", quote(name)))
}
