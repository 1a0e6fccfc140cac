//! What each request does, and when it is answered.

use std::fs::File;

use anyhow::{Context, anyhow, ensure};
use serde_json::{Value, json};

use super::Control;
use super::connection::Connection;
use super::pending::{Awaited, Pending};
use crate::daemon::capture::Action;
use crate::daemon::protocol::{Done, Levels, Refusal, Request, Snapshot, answer_line};
use crate::daemon::stats::PanelState;
use crate::picture::{Format, Layout, Size};
use crate::settings::{SettingsError, choice};
use crate::source::{AttachedBuffer, View};
use crate::text::quote;

/// Whether a request is answered at once or later.
enum Outcome {
    Now(Value),
    /// The capture thread gets the new state with this action, and the answer waits.
    Later(Action, Awaited),
}

impl Control {
    pub(super) fn handle(&mut self, line: &[u8], connection: &mut Connection) {
        let refuse = |error: anyhow::Error| Refusal {
            wrong_setting: error.is::<SettingsError>(),
            ..Refusal::new(format!("{error:#}"))
        };
        match Request::parse(line).and_then(|request| self.carry_out(request, connection).map_err(refuse)) {
            Ok(Outcome::Now(answer)) => connection.answer(answer_line(Ok(answer))),
            Ok(Outcome::Later(action, awaited)) => {
                connection.pending = Some(Pending { serial: self.send_update(action), awaited });
            }
            Err(refusal) => {
                log::debug!("a request was refused: {refusal}");
                connection.answer(answer_line(Err::<Done, _>(refusal)));
            }
        }
    }

    fn carry_out(&mut self, request: Request, connection: &mut Connection) -> anyhow::Result<Outcome> {
        let client = connection.id;
        Ok(match request {
            Request::Status => Outcome::Now(json!(self.status())),
            Request::Snapshot => {
                let stats = self.stats.lock();
                let (backlight, glass) = (stats.backlight, stats.glass.clone());
                drop(stats);
                Outcome::Now(json!(Snapshot::new(self.state.settings.module().name, backlight, &glass)))
            }
            Request::Levels => {
                let mut stats = self.stats.lock();
                stats.wants_levels = true;
                Outcome::Now(json!(Levels { histogram: stats.histogram.into(), threshold: stats.threshold }))
            }
            Request::Set { settings } => {
                let next = self.state.after_set(&settings)?;
                self.check_source(&next)?;
                self.check_panel()?;
                let (known, mut warnings) = (self.state.settings.warnings(), next.settings.warnings());
                warnings.retain(|warning| !known.contains(warning));
                let undo = Some(Box::new(self.adopt(next)?));
                Outcome::Later(Action::Read, Awaited::Set { warnings, undo })
            }
            Request::Attach { width, height, format, stride, settings, temporary } => {
                let descriptor = connection.descriptor.take();
                let file =
                    File::from(descriptor.context("no buffer came: send a memfd with it, as SCM_RIGHTS")?);
                let layout =
                    Layout::new(Size::new(width, height), format_named(&format)?.encoding(), stride)?;
                // A program that keeps changing its mode must keep to the frame rate too.
                let action = if self.state.is_attached(client) { Action::None } else { Action::Read };
                let id = self.next_serial();
                self.state.attach(client, id, AttachedBuffer::new(&file, layout)?, &settings, !temporary)?;
                Outcome::Later(action, Awaited::Capture)
            }
            Request::View { x, y, blank, palette } => {
                let palette = palette
                    .map(|colours| colours.try_into().map_err(|_| anyhow!("a palette has 256 colours")));
                let view = View { x, y, blank, palette: palette.transpose()? };
                self.state.program_of(client)?.set_view(view)?;
                Outcome::Later(Action::None, Awaited::Capture)
            }
            Request::Present => {
                self.state.program_of(client)?;
                let action = if self.state.is_in_front(client) { Action::Present } else { Action::None };
                Outcome::Later(action, Awaited::Capture)
            }
            Request::Detach => {
                self.state.detach(client);
                Outcome::Later(Action::Read, Awaited::Detach)
            }
            Request::Sync => Outcome::Later(Action::Read, Awaited::Sync),
            Request::Diagnose => {
                ensure!(
                    self.state.settings.setup().read,
                    "the wires can be tested only if the daemon has FBGLASS_READ=on"
                );
                self.state.diagnoses += 1;
                Outcome::Later(Action::Read, Awaited::Diagnosis)
            }
        })
    }

    fn check_panel(&self) -> Result<(), Refusal> {
        match &self.stats.lock().panel_state {
            PanelState::Failing(cause) => Err(Refusal::panel_failing(cause)),
            PanelState::Ok | PanelState::Idle => Ok(()),
        }
    }
}

fn format_named(name: &str) -> anyhow::Result<Format> {
    choice(name, Format::NAMES).map_err(|fix| anyhow!("{} is no format: {fix}", quote(name)))
}
