//! The daemon's three threads, its runtime folder, and both ends of its control socket.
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

mod attachment;
mod capture;
mod channel;
pub mod client;
mod control;
mod events;
mod output;
mod own_source;
pub mod protocol;
mod runtime_dir;
mod stats;

use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use anyhow::{Context, anyhow};
pub use attachment::{Attachment, BufferMode};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};
pub use output::Backend;
pub use own_source::UnusableSource;
pub use runtime_dir::AlreadyRunning;

use self::capture::Capture;
use self::channel::{newest, pollable};
use self::control::{Control, State};
use self::events::{Event, StopOnDrop};
use self::output::OutputThread;
use self::own_source::OwnSource;
use self::runtime_dir::RuntimeDir;
use self::stats::SharedStats;
use crate::bus::{BoardPins, Protocol};
use crate::os::priority;
use crate::panel::OnExit;
use crate::settings::{self, Settings};
use crate::source::Name;
pub use crate::source::View;

/// Whether the daemon is a process of its own, or is hosted by a command such as `run`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `fbglass mirror`: it has a source of its own, and answers to the service manager.
    Mirror,
    /// Inside a command that found no daemon. It holds that command's default for `ON_EXIT`.
    Hosted(OnExit),
}

/// A running daemon. Dropping it stops it.
pub struct Daemon {
    events: pollable::Sender<Event>,
    source: Name,
    /// Becomes readable when the control thread ends.
    end_signal: PipeReader,
    threads: Vec<JoinHandle<anyhow::Result<()>>>,
    /// Holds the daemon's lock, which must outlive the threads that drive the pins.
    _folder: Arc<RuntimeDir>,
}

impl Daemon {
    /// Returns once the panel is started. Whatever can be checked is checked before a pin is driven.
    pub fn start(settings: &Settings, role: Role) -> anyhow::Result<Self> {
        let own = settings.clone();
        match settings.output {
            settings::Output::Gpio => Self::start_on(settings, role, move || {
                // A parallel bus spins through its waits. On a single core, this leaves three quarters
                // of it to the program that is shown.
                if matches!(own.protocol(), Protocol::M6800 | Protocol::I8080) {
                    priority::lower(5);
                }
                Ok(BoardPins::open(&own.wiring())?)
            }),
            settings::Output::Sim => Self::start_on(settings, role, move || output::open_simulator(&own)),
        }
    }

    /// Like [`start`](Self::start), on any pins. `open` runs on the thread that will own the pins.
    pub fn start_on<B: Backend>(
        settings: &Settings,
        role: Role,
        open: impl FnOnce() -> anyhow::Result<B> + Send + 'static,
    ) -> anyhow::Result<Self> {
        let (state, size) = (State::new(settings, role)?, settings.module().size);
        let folder = Arc::new(RuntimeDir::claim(&settings.raw)?);
        let stats = Arc::new(SharedStats::new(size));
        let source =
            (role == Role::Mirror).then(|| OwnSource::open(settings, &folder, &stats)).transpose()?;
        let listener = folder.listen()?;
        let (event_sender, events) = pollable::channel()?;
        let (message_sender, messages) = pollable::channel()?;
        let (end_signal, open_while_running) = io::pipe()?;
        let mut daemon = Self {
            events: event_sender.clone(),
            source: folder.source(settings),
            end_signal,
            threads: Vec::new(),
            _folder: folder.clone(),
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

        let control = Control::new(state, folder, listener, events, message_sender, stats.clone());
        let capture = Capture::new(size, config, source, frame_sender, stats, StopOnDrop(event_sender));
        daemon.threads.push(spawn("capture", move || capture.run(&messages))?);
        daemon.threads.push(spawn("control", move || {
            let _open_while_running = open_while_running;
            control.run()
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
        outcomes.collect::<Vec<_>>().into_iter().collect()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        if let Err(error) = self.join() {
            log::error!("{error:#}");
        }
    }
}

/// Starts a thread that takes no signal but those which its own instructions raise.
pub(crate) fn spawn<T: Send + 'static>(
    name: &str,
    work: impl FnOnce() -> T + Send + 'static,
) -> anyhow::Result<JoinHandle<T>> {
    let mut blocked = SigSet::all();
    for signal in
        [Signal::SIGBUS, Signal::SIGSEGV, Signal::SIGILL, Signal::SIGFPE, Signal::SIGTRAP, Signal::SIGSYS]
    {
        blocked.remove(signal);
    }
    let former = blocked.thread_swap_mask(SigmaskHow::SIG_BLOCK)?;
    let thread = thread::Builder::new().name(name.into()).spawn(work);
    former.thread_set_mask()?;
    thread.with_context(|| format!("cannot start the {name} thread"))
}
