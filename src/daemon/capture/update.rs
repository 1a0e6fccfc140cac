//! What the control thread tells the capture thread.

use std::sync::Arc;
use std::time::Duration;

use super::Program;
use crate::daemon::events::Serial;
use crate::daemon::layers::{Entry, ProgramId};
use crate::daemon::output::PanelOptions;
use crate::daemon::shared_buffer::Redraw;
use crate::picture::{Layout, Options};
use crate::settings::Settings;
use crate::source::stats::Item;

pub(in crate::daemon) enum Message {
    Update(Box<Update>),
    Stop,
}

/// The settings in force, what has happened, and what to do about it.
pub(in crate::daemon) struct Update {
    pub serial: Serial,
    pub config: Config,
    pub task: Option<Task>,
    pub action: Action,
}

/// Work that comes before the next frame.
pub(in crate::daemon) enum Task {
    /// A program has come, or has a new buffer or view.
    Attach(Entry<Program>),
    Detach {
        id: ProgramId,
        is_temporary: bool,
    },
    /// The shared buffer has a new layout.
    Redraw(Arc<Redraw>),
    UndoRedraw(Arc<Redraw>),
}

/// What the capture thread does after it has applied an update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Nothing: the next frame takes the new state into account.
    None,
    /// Read a frame now, and report when it has been sent.
    Read,
    /// The same, as soon as the frame rate allows.
    ReadWhenDue,
    /// This program has a whole picture, so read it if it is in front and a frame is due.
    Present(ProgramId),
    /// Read nothing, but pass the serial through the output thread, to show the watchdog that both are alive.
    Report,
}

/// The settings in force.
#[derive(Clone)]
pub(crate) struct Config {
    /// The time between reads of the source.
    pub period: Duration,
    pub source: SourceConfig,
    pub programs: Vec<ProgramConfig>,
    /// The picture options for the kept picture.
    pub kept: Options,
    /// The time between moves of any picture but the source's.
    pub shift: Duration,
    pub panel: PanelOptions,
    /// Whether a picture that is not temporary stays at exit, whatever `panel` says.
    pub keeps_lasting_picture: bool,
    /// Only an OLED does. An LCD's contrast is a voltage that suits its glass alone.
    pub takes_programs_contrast: bool,
}

/// How the daemon's own source is read.
#[derive(Clone, PartialEq)]
pub(crate) struct SourceConfig {
    pub layout: Layout,
    pub options: Options,
    pub stats: Vec<Item>,
    /// The time between moves of its picture.
    pub shift: Duration,
}

/// How an attached program's buffer is read.
#[derive(Clone, Copy)]
pub(crate) struct ProgramConfig {
    pub id: ProgramId,
    pub period: Duration,
    pub options: Options,
}

impl SourceConfig {
    pub(in crate::daemon) fn new(settings: &Settings, layout: Layout) -> Self {
        Self {
            layout,
            options: settings.picture,
            stats: settings.stats.clone(),
            shift: settings.source_shift(),
        }
    }
}

impl Config {
    /// The time between frames, and the picture options, for a program.
    pub(super) fn of_program(&self, id: ProgramId) -> (Duration, &Options) {
        let found = self.programs.iter().find(|program| program.id == id);
        found.map_or((self.period, &self.kept), |program| (program.period, &program.options))
    }
}
