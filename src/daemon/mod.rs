//! The daemon's three threads, its layers and its runtime folder.
//!
//! ```text
//! clients --> control --Update--> capture --Frame--> output --> pins
//!                ^                   |                  |
//!                '------ Event ------+------------------'
//! ```
//!
//! Updates arrive in order. A frame replaces any that still waits, so a slow bus drops frames and never
//! lags. Each update has a serial number, which comes back in an `Event` once it has been applied, and again
//! once its frame has been sent, if it asked for one. When a thread ends, for any reason, the others end too.

mod capture;
mod control;
mod events;
mod layers;
mod output;
mod own_source;
mod runtime_dir;
mod shared_buffer;
mod stats;

use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::thread::JoinHandle;

use anyhow::anyhow;
pub use output::Backend;
pub use own_source::{UnusableSource, restore_consoles};
pub use runtime_dir::AlreadyRunning;

use self::capture::Capture;
use self::control::{Clients, Connection, Control, Handler, State};
use self::events::{Event, StopOnDrop};
use self::output::OutputThread;
use self::own_source::OwnSource;
use self::runtime_dir::RuntimeDir;
use self::stats::SharedStats;
use crate::bus::BoardPins;
use crate::os::channel::{newest, pollable};
use crate::os::priority;
use crate::os::thread::spawn;
use crate::protocol::{Detached, Refusal, answer_line};
use crate::settings::{self, Settings};
use crate::source::Name;

/// A running daemon. Dropping it stops it.
pub struct Daemon {
    events: pollable::Sender<Event>,
    source: Name,
    /// Becomes readable when the control thread ends.
    end_signal: PipeReader,
    threads: Vec<JoinHandle<anyhow::Result<()>>>,
    /// Holds the daemon's lock, which must outlive the threads that drive the pins.
    folder: Option<Arc<RuntimeDir>>,
    /// The clients that are answered once the pins and the lock are free.
    leaving: crossbeam_channel::Receiver<Vec<Connection>>,
}

impl Daemon {
    /// Returns once the panel is started. Whatever can be checked is checked before a pin is driven.
    ///
    /// With `starter`, the connection to the command that wants it, the daemon has no source and ends with its
    /// last program.
    pub fn start(settings: &Settings, starter: Option<UnixStream>) -> anyhow::Result<Self> {
        let own = settings.clone();
        match settings.output {
            settings::Output::Gpio => Self::start_on(settings, starter, move || {
                // A parallel bus spins through its waits. On a single core, this leaves three quarters
                // of it to the program that is shown.
                if own.panel.protocol().is_parallel() {
                    priority::lower(5);
                }
                Ok(BoardPins::open(&own.wiring())?)
            }),
            settings::Output::Sim => Self::start_on(settings, starter, move || output::open_simulator(&own)),
        }
    }

    /// Like [`start`](Self::start), on any pins. `open` runs on the thread that will own the pins.
    pub fn start_on<B: Backend>(
        settings: &Settings,
        starter: Option<UnixStream>,
        open: impl FnOnce() -> anyhow::Result<B> + Send + 'static,
    ) -> anyhow::Result<Self> {
        let (state, size) = (State::new(settings, starter.is_some())?, settings.module().size);
        let folder = Arc::new(RuntimeDir::claim(&settings.raw)?);
        let stats = Arc::new(SharedStats::new(size));
        let source = starter.is_none().then(|| OwnSource::open(settings, &folder, &stats)).transpose()?;
        let listener = folder.listen()?;
        let (event_sender, events) = pollable::channel()?;
        let (message_sender, messages) = pollable::channel()?;
        let (end_signal, open_while_running) = io::pipe()?;
        let (leaving_sender, leaving) = crossbeam_channel::bounded(1);
        let mut daemon = Self {
            events: event_sender.clone(),
            source: folder.source(settings),
            end_signal,
            threads: Vec::new(),
            folder: Some(folder.clone()),
            leaving,
        };

        // After `daemon`, so that on an error the sender goes first and the output thread can be joined.
        let (frame_sender, frames) = newest::channel();
        let (config, setup) = (state.config(), settings.setup());
        let (started_sender, started) = crossbeam_channel::bounded(1);
        let (output_stats, output_events) = (stats.clone(), StopOnDrop(event_sender.clone()));
        daemon.threads.push(spawn("output", move || {
            let output = OutputThread::start(open()?, setup, config.panel, output_stats, output_events)?;
            let _ = started_sender.send(());
            output.run(&frames)
        })?);
        if started.recv().is_err() {
            return Err(daemon.join().err().unwrap_or(anyhow!("the panel did not start")));
        }

        let handler = Handler::new(state, folder, message_sender, stats.clone());
        let control = Control::new(handler, Clients::new(listener, starter)?, events);
        let capture = Capture::new(size, config, source, frame_sender, stats, StopOnDrop(event_sender));
        daemon.threads.push(spawn("capture", move || capture.run(&messages))?);
        daemon.threads.push(spawn("control", move || {
            let _open_while_running = open_while_running;
            control.run().map(|clients| drop(leaving_sender.send(clients)))
        })?);
        Ok(daemon)
    }

    pub(crate) fn source(&self) -> &Name {
        &self.source
    }

    /// Becomes readable if the daemon ends by itself. [`stop`](Self::stop) then says why.
    pub fn ended(&self) -> BorrowedFd<'_> {
        self.end_signal.as_fd()
    }

    pub fn reload(&self) {
        self.events.send(Event::Reload);
    }

    pub fn stop(mut self) -> anyhow::Result<()> {
        self.join()
    }

    fn join(&mut self) -> anyhow::Result<()> {
        self.events.send(Event::Stop);
        let outcomes = self.threads.drain(..).map(|thread| {
            let name = thread.thread().name().unwrap_or_default().to_owned();
            thread
                .join()
                .unwrap_or_else(|_| Err(anyhow!("the {name} thread panicked; the pins were left at rest")))
        });
        let outcome: anyhow::Result<()> = outcomes.collect::<Vec<_>>().into_iter().collect();
        self.folder = None;
        let mut leaving = self.leaving.try_recv().unwrap_or_default();
        let answer =
            outcome.as_ref().map(|()| Detached { ended: true }).map_err(|error| Refusal::of(error, false));
        leaving.iter_mut().for_each(|client| client.answer(answer_line(answer.clone())));
        // An error that a client has been told is for that one to report.
        if leaving.is_empty() { outcome } else { Ok(()) }
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        if let Err(error) = self.join() {
            log::error!("{error:#}");
        }
    }
}
