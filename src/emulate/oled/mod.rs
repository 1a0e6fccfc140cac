//! One run with an OLED on I2C.
//!
//! ```text
//! server    answers the program's trapped calls, each when a real bus would have
//! i2c/      is the kernel's i2c-dev; it passes other addresses to the real bus
//! display   is the module: it takes I2C writes, and says when a picture is whole
//! chip/     is an SSD1306 or an SH1106
//! ```
//!
//! `sim/` has these chips too. Those are there to find a driver's faults, and this one to forgive them.

mod chip;
mod display;
mod hints;
mod i2c;
mod server;

use std::fs::Metadata;
use std::path::PathBuf;
use std::{fs, io, thread};

use anyhow::{Context, Result};

pub use self::chip::ChipKind;
pub use self::display::Display;
use self::server::OledServer;
use super::FrameSink;
use super::presenter::Presenter;
use super::process::{BlockedSignals, CommandLine, LaunchOptions, Reaper, Setup};
use super::supervisor::Supervisor;
use super::trapped::TrappedProgram;
use super::tty::TerminalAccess;
use crate::picture::Size;
use crate::text::Canvas;

/// The names in /dev of the buses that have the OLED.
pub(super) const BUS_NAMES: [&str; 2] = ["i2c-0", "i2c-1"];

/// What the user has chosen for the OLED.
#[derive(Clone, Copy)]
pub struct OledOptions {
    /// With none, it is guessed.
    pub chip: Option<ChipKind>,
    /// The panel's size, on which a smaller glass is centred.
    pub panel: Size,
    /// Whether the sink gets a smaller glass as it is instead, to fit it as the settings say.
    pub is_fitted: bool,
    pub passes_contrast: bool,
}

/// A program that is ready to start with an emulated OLED. Dropping it starts nothing.
pub struct OledSession {
    options: OledOptions,
    program: TrappedProgram,
    signals: BlockedSignals,
    nodes: [Node; 2],
}

/// A file that stands for a bus.
struct Node {
    /// Our way to it. In a namespace that lasts only as long as the program.
    path: PathBuf,
    metadata: Metadata,
}

impl OledSession {
    /// Makes the buses and the program's process. It forks, so it must come before any thread.
    /// From here on signals are held for the program.
    pub(crate) fn prepare(program: &CommandLine, options: OledOptions) -> Result<Self> {
        let signals = BlockedSignals::catch_all()?;
        let program = TrappedProgram::start(|temporary_folder| {
            let setup = Setup::I2cBuses { has_namespace: temporary_folder.is_none() };
            Reaper::start(
                &LaunchOptions { program, variables: &[], signals: &signals, setup, temporary_folder },
                &mut None,
            )
        })?;
        let folder =
            program.fallback.as_ref().map_or(program.reaper.path_to("/dev"), |it| it.folder.path().into());
        let paths = BUS_NAMES.map(|name| folder.join(name));
        if let Some(fallback) = &program.fallback {
            log::warn!("{}", fallback.warning);
            paths.iter().try_for_each(|path| fs::write(path, ""))?;
        }
        let [first, second] = paths.map(|path| fs::metadata(&path).map(|metadata| Node { path, metadata }));
        Ok(Self { options, program, signals, nodes: [first?, second?] })
    }

    /// Runs the program to its end, and returns its status as a shell would report it.
    pub(crate) fn run(self, sink: &dyn FrameSink) -> Result<u8> {
        let Self { options, program: TrappedProgram { reaper, listener, fallback }, signals, nodes } = self;
        let redirects_paths = fallback.is_some();
        let supervisor =
            Supervisor { reaper, signals: &signals, access: TerminalAccess::Shared, relay: None, sink };
        Presenter::during(sink, Canvas::black(options.panel).into(), |presenter| {
            thread::scope(|scope| {
                let (stop, _until_we_return) = io::pipe()?;
                thread::Builder::new().name("i2c".into()).spawn_scoped(scope, move || {
                    let server = OledServer::new(&listener, &nodes, redirects_paths, options, presenter);
                    if let Err(error) = server.serve(&stop) {
                        log::error!("cannot answer the program's calls any longer: {error}");
                    }
                })?;
                supervisor.supervise().context("cannot supervise the program")
            })
        })
    }
}
