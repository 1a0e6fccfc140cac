//! What each request does, and when it is answered.

use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, anyhow, ensure};
use serde_json::{Value, json};

use super::connection::{Connection, Standing};
use super::pending::{Awaited, Pending};
use super::programs::Programs;
use super::state::State;
use super::status::{self, source_size};
use crate::daemon::capture::{Action, Message, Program, Task, Update};
use crate::daemon::events::Serial;
use crate::daemon::layers::{Entry, ProgramId};
use crate::daemon::runtime_dir::RuntimeDir;
use crate::daemon::shared_buffer::Redraw;
use crate::daemon::stats::SharedStats;
use crate::message::quote;
use crate::os::channel::pollable;
use crate::picture::{Format, Layout, Size};
use crate::protocol::{Assignments, Attach, Attached, Done, Levels, Refusal, Request, Snapshot, answer_line};
use crate::settings::{SettingsError, choice};
use crate::source::{AttachedBuffer, Name, View};

/// Holds the settings and the programs, and sends each change on. Dropping it, in a panic too, stops the
/// capture thread, and the output thread after that.
pub struct Handler {
    state: State,
    programs: Programs,
    folder: Arc<RuntimeDir>,
    capture: pollable::Sender<Message>,
    stats: Arc<SharedStats>,
    started_at: Instant,
    /// The number of the last update.
    serial: Serial,
}

/// Whether a request is answered at once, or after an update.
enum Outcome {
    Now(Value),
    Later(Serial, Awaited),
}

/// What it takes to go back to before a `set`, if its frame cannot be sent.
pub(super) struct Undo {
    state: State,
    redraw: Option<Arc<Redraw>>,
}

impl Handler {
    pub(in crate::daemon) fn new(
        state: State,
        folder: Arc<RuntimeDir>,
        capture: pollable::Sender<Message>,
        stats: Arc<SharedStats>,
    ) -> Self {
        Self {
            state,
            programs: Programs::default(),
            folder,
            capture,
            stats,
            started_at: Instant::now(),
            serial: 0,
        }
    }

    pub(super) fn is_on_demand(&self) -> bool {
        self.state.is_on_demand
    }

    pub(super) fn stats(&self) -> &SharedStats {
        &self.stats
    }

    pub(super) fn handle(&mut self, line: &[u8], connection: &mut Connection) {
        let refuse = |error: anyhow::Error| Refusal::of(&error, error.is::<SettingsError>());
        match Request::parse(line).and_then(|request| self.carry_out(request, connection).map_err(refuse)) {
            Ok(Outcome::Now(answer)) => connection.answer(answer_line(Ok(answer))),
            Ok(Outcome::Later(serial, awaited)) => connection.pending = Some(Pending { serial, awaited }),
            Err(refusal) => {
                log::debug!("a request was refused: {refusal}");
                connection.answer(answer_line(Err::<Done, _>(refusal)));
            }
        }
    }

    fn carry_out(&mut self, request: Request, connection: &mut Connection) -> anyhow::Result<Outcome> {
        Ok(match request {
            Request::Status => {
                let Self { state, programs, folder, stats, started_at, .. } = self;
                Outcome::Now(json!(status::of(state, programs, folder, stats, started_at.elapsed())))
            }
            Request::Snapshot => {
                let stats = self.stats.lock();
                let (backlight, glass) = (stats.backlight, stats.glass.clone());
                drop(stats);
                Outcome::Now(json!(Snapshot::new(self.state.settings.module().name, backlight, &glass)))
            }
            Request::Levels => {
                let mut stats = self.stats.lock();
                let levels = Levels { histogram: stats.histogram.into(), threshold: stats.threshold };
                let is_wanted_already = std::mem::replace(&mut stats.wants_levels, true);
                drop(stats);
                // Otherwise a picture that no timer reads would never be counted.
                if !is_wanted_already {
                    self.send_update(None, Action::ReadWhenDue);
                }
                Outcome::Now(json!(levels))
            }
            Request::Set { settings } => self.set(&settings)?,
            Request::Attach(request) => self.attach(request, connection)?,
            Request::View { x, y, blank, palette, contrast } => {
                let palette = palette
                    .map(|colours| colours.try_into().map_err(|_| anyhow!("a palette has 256 colours")));
                let view = View { x, y, blank, palette: palette.transpose()?, contrast };
                let entry = self.program_of(connection)?;
                entry.program.set_view(view)?;
                let action =
                    if entry.program.is_read_on_request { Action::ReadWhenDue } else { Action::None };
                let task = Task::Attach(entry.clone());
                Outcome::Later(self.send_update(Some(task), action), Awaited::Applied(json!({})))
            }
            Request::Present => {
                let entry = self.program_of(connection)?;
                let action = if entry.program.is_read_on_request {
                    Action::ReadWhenDue
                } else {
                    Action::Present(entry.id)
                };
                Outcome::Later(self.send_update(None, action), Awaited::Applied(json!({})))
            }
            Request::Detach { temporary } => {
                let program = connection.program();
                connection.standing = Standing::Visitor;
                let serial = match program {
                    Some(id) => self.detach(id, temporary),
                    None => self.send_update(None, Action::Read),
                };
                Outcome::Later(serial, Awaited::Detach)
            }
            Request::Sync => {
                // A program that syncs frame after frame is a stream, and keeps to the frame rate.
                let period =
                    connection.program().and_then(|id| self.state.of_program(id)).map(|it| it.period);
                let is_stream =
                    connection.synced_at.zip(period).is_some_and(|(at, period)| at.elapsed() < period);
                let action = if is_stream { Action::ReadWhenDue } else { Action::Read };
                Outcome::Later(self.send_update(None, action), Awaited::Sync)
            }
            Request::Diagnose => {
                ensure!(
                    self.state.settings.panel.read,
                    "the wires can be tested only if the daemon has FBGLASS_READ=on"
                );
                self.state.diagnoses += 1;
                Outcome::Later(self.send_update(None, Action::Read), Awaited::Diagnosis)
            }
            Request::Yield => {
                ensure!(self.state.is_on_demand, "only a daemon that a command has started gives way");
                Outcome::Later(self.serial, Awaited::End)
            }
        })
    }

    fn program_of(&mut self, connection: &Connection) -> anyhow::Result<&mut Entry<Program>> {
        let entry = connection.program().and_then(|id| self.programs.get_mut(id));
        entry.context("no buffer is attached: send \"attach\" first")
    }

    fn attach(&mut self, request: Attach, connection: &mut Connection) -> anyhow::Result<Outcome> {
        let file = connection.take_buffer()?;
        let format = choice(&request.format, Format::NAMES)
            .map_err(|fix| anyhow!("{} is no format: {fix}", quote(&request.format)))?;
        let layout =
            Layout::new(Size::new(request.width, request.height), format.encoding(), request.stride)?;
        let program = Program::new(
            AttachedBuffer::new(&file, layout.with_bitmap(request.bitmap))?,
            request.on_request,
        )?;
        let id = connection.program().unwrap_or_else(|| self.programs.next_id());
        let since = self.programs.since(id, request.since)?;
        self.state.attach(id, program.layout().size(), &request)?;

        let entry = Entry { id, since, is_temporary: request.temporary, program };
        self.programs.insert(&request.name.unwrap_or_else(|| connection.peer_name()), entry.clone());
        // A program that keeps changing its mode must keep to the frame rate too.
        let mut action = Action::ReadWhenDue;
        if connection.program().is_none() {
            (connection.standing, connection.synced_at, action) = (Standing::Program(id), None, Action::Read);
        }
        let answer = json!(Attached { since: Some(since) });
        Ok(Outcome::Later(self.send_update(Some(Task::Attach(entry)), action), Awaited::Applied(answer)))
    }

    /// With `leaves_no_picture`, even a program that attached as a lasting one counts as temporary.
    pub(super) fn detach(&mut self, id: ProgramId, leaves_no_picture: bool) -> Serial {
        let entry = self.programs.remove(id);
        let is_temporary = leaves_no_picture || entry.is_none_or(|entry| entry.is_temporary);
        self.state.detach(id, is_temporary);
        self.send_update(Some(Task::Detach { id, is_temporary }), Action::Read)
    }

    fn set(&mut self, assignments: &Assignments) -> anyhow::Result<Outcome> {
        let next = self.state.after_set(assignments)?;
        self.check_crop(&next)?;
        if let Some(cause) = self.stats.lock().panel_state.cause() {
            return Err(Refusal::panel_failing(cause).into());
        }
        let (known, mut warnings) = (self.state.settings.warnings(), next.settings.warnings());
        warnings.retain(|warning| !known.contains(warning));
        let undo = Some(Box::new(self.adopt(next)?));
        Ok(Outcome::Later(self.serial, Awaited::Set { warnings, undo }))
    }

    pub(super) fn reload(&mut self) -> anyhow::Result<()> {
        let (next, warnings) = self.state.after_reload()?;
        self.check_crop(&next)?;
        self.adopt(next)?;
        warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(())
    }

    /// Refuses a new crop that lies outside the source or, where there is none, the program in front.
    fn check_crop(&self, next: &State) -> Result<(), SettingsError> {
        let is_same = next.settings.picture.crop == self.state.settings.picture.crop
            && next.layout == self.state.layout;
        // The console's size is in characters, and it is never cropped.
        let is_console = !next.is_on_demand && matches!(next.settings.source, Some(Name::Console(_)));
        if is_same || is_console {
            return Ok(());
        }
        let stats = self.stats.lock();
        let size = match next.is_on_demand {
            true => stats.programs.iter().find_map(|&id| next.of_program(id)).map(|program| program.screen),
            false => source_size(next, &stats),
        };
        size.map_or(Ok(()), |size| next.settings.check_crop(size))
    }

    /// Puts `next` in force.
    fn adopt(&mut self, next: State) -> anyhow::Result<Undo> {
        let has_shared_buffer = !next.is_on_demand && next.settings.source.is_none();
        let reserve =
            || Redraw::reserve(&self.folder, next.settings.module(), &self.state.layout, &next.layout);
        let redraw = (has_shared_buffer && next.layout != self.state.layout).then(reserve).transpose()?;
        let undo = Undo { state: std::mem::replace(&mut self.state, next), redraw: redraw.map(Arc::new) };
        self.send_update(undo.redraw.clone().map(Task::Redraw), Action::Read);
        Ok(undo)
    }

    pub(super) fn undo(&mut self, Undo { state, redraw }: Undo) {
        match self.state.with_settings_of(state) {
            Ok(state) => self.state = state,
            Err(error) => log::error!("a failed `set` could not be taken back: {error}"),
        }
        self.send_update(redraw.map(Task::UndoRedraw), Action::Read);
    }

    /// Sends the settings to the capture thread, and returns the number that will come back. Each client
    /// waits for that before its next request, so updates cannot pile up.
    pub(super) fn send_update(&mut self, task: Option<Task>, action: Action) -> Serial {
        self.serial += 1;
        let update = Update { serial: self.serial, config: self.state.config(), task, action };
        self.capture.send(Message::Update(Box::new(update)));
        self.serial
    }
}

impl Drop for Handler {
    fn drop(&mut self) {
        self.capture.send(Message::Stop);
    }
}
