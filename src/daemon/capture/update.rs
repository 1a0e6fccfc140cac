//! What the control thread tells the capture thread.

use std::time::Duration;

use super::Program;
use crate::daemon::events::Serial;
use crate::daemon::output::PanelOptions;
use crate::picture::{Layout, Options};

pub enum Message {
    Update(Box<Update>),
    Stop,
}

/// The control thread's whole state, and what to do about it.
pub(crate) struct Update {
    pub serial: Serial,
    pub action: Action,
    pub config: Config,
    /// The newest program that is attached.
    pub program: Option<Program>,
}

/// What the capture thread does after it has applied an update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Nothing: the next frame takes the new state into account.
    None,
    /// Read a frame now, and report when it has been sent.
    Read,
    /// The program in front has a whole picture, so read it if a frame is due.
    Present,
    /// Read nothing, but pass the serial through the output thread, to show the watchdog that both are alive.
    Report,
}

/// The settings in force.
#[derive(Clone)]
pub(crate) struct Config {
    pub period: Duration,
    pub source: SourceConfig,
    /// The picture options for the program in front, or for the one that left last.
    pub program_options: Options,
    pub panel: PanelOptions,
}

/// How the daemon's own source is read.
#[derive(Clone, PartialEq)]
pub(crate) struct SourceConfig {
    pub layout: Layout,
    pub options: Options,
}
