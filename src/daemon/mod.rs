//! Threads, the control socket and the counters.
//!
//! ```text
//! clients --> control --Scene--> capture --Frame--> output --> pins
//!                ^                                     |
//!                '------------- Event -----------------'
//! ```
//!
//! Scenes and frames carry whole states, so the newest can replace any that waits. Each has a
//! ticket, which comes back once the glass shows it. When a thread ends, for any reason, its
//! channels close and the others end in turn.

mod attachment;
mod capture;
pub mod client;
mod control;
mod events;
mod newest;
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
use self::control::{Control, Stage};
use self::events::{Event, Events};
use self::own_source::OwnSource;
use self::runtime_dir::RuntimeDir;
use self::stats::SharedStats;
use crate::bus::BoardPins;
use crate::panel::OnExit;
use crate::settings::{Output, Settings};
use crate::source::Name;
pub use crate::source::View;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// `fbglass mirror`: it has a source of its own, and answers to the service manager.
    Mirror,
    /// Inside a command that found no daemon, and with that command's default for `ON_EXIT`.
    Hosted(OnExit),
}

/// Dropping it stops it.
pub struct Daemon {
    events: Events,
    source: Name,
    /// Reaches its end when the control thread does.
    life: PipeReader,
    threads: Vec<JoinHandle<anyhow::Result<()>>>,
    /// Last, so that the lock outlives the pins.
    _folder: Arc<RuntimeDir>,
}

impl Daemon {
    /// Returns once the panel is started. Whatever can be checked is checked before a pin is driven.
    pub fn start(settings: &Settings, role: Role) -> anyhow::Result<Self> {
        let own = settings.clone();
        match settings.output {
            Output::Gpio => Self::start_on(settings, role, move || Ok(BoardPins::open(&own.wiring())?)),
            Output::Sim => Self::start_on(settings, role, move || output::open_simulator(&own)),
        }
    }

    /// `open` runs on the thread that will own the pins.
    pub fn start_on<B: Backend>(
        settings: &Settings,
        role: Role,
        open: impl FnOnce() -> anyhow::Result<B> + Send + 'static,
    ) -> anyhow::Result<Self> {
        let stage = Stage::new(settings, role)?;
        let folder = Arc::new(RuntimeDir::claim(&settings.raw)?);
        let stats = Arc::new(SharedStats::new(settings.module().size));
        let own = (role == Role::Mirror).then(|| OwnSource::open(settings, &folder, &stats)).transpose()?;
        let listener = folder.listen()?;
        let (events, inbox) = events::channel()?;
        let (life, life_writer) = io::pipe()?;
        let (scene_sender, scenes) = newest::channel();
        let (frame_sender, frames) = newest::channel();
        let (started_sender, started) = crossbeam_channel::bounded(1);
        let mut daemon = Self {
            events: events.clone(),
            source: folder.source(settings),
            life,
            threads: Vec::new(),
            _folder: folder.clone(),
        };

        let scene = stage.scene(0);
        let worker = output::Launch {
            setup: settings.setup(),
            care: scene.care,
            stats: stats.clone(),
            events: events.clone(),
        };
        daemon.threads.push(spawn("output", move || worker.run(open()?, &started_sender, &frames))?);
        if started.recv().is_err() {
            return Err(daemon.join().err().unwrap_or(anyhow!("the panel did not start")));
        }
        let capture = Capture::new(settings.module().size, scene, own, frame_sender, stats.clone(), events);
        let capture = spawn("capture", move || {
            capture.run(&scenes);
            Ok(())
        })?;
        let control =
            Control::new(stage, folder, listener, inbox, (scene_sender, capture.thread().clone()), stats);
        daemon.threads.push(capture);
        daemon.threads.push(spawn("control", move || {
            let _life = life_writer;
            control.run()
        })?);
        Ok(daemon)
    }

    pub fn source(&self) -> &Name {
        &self.source
    }

    /// Becomes readable if the daemon ends by itself. [`stop`](Self::stop) then says why.
    pub fn ended(&self) -> BorrowedFd<'_> {
        self.life.as_fd()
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
