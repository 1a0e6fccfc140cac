//! The thread that owns the bus: it sends frames, heals between them, and restarts a module whose
//! bus has failed.

mod backend;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;
pub use backend::{Backend, open_simulator};
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::events::{Event, Events, Lifeline};
use super::stats::SharedStats;
use crate::bus::BusError;
use crate::panel::{Driver, OnExit, Setup, Tuning};
use crate::picture::Bitmap;

const TRIES_AT_START: u32 = 3;
const FIRST_RETRY: Duration = Duration::from_millis(20);
const SLOWEST_RETRY: Duration = Duration::from_secs(5);
const QUICKEST_HEAL_STEP: Duration = Duration::from_millis(1);

pub struct Frame {
    pub ticket: u64,
    /// `None` until a source has given one.
    pub picture: Option<Bitmap>,
    pub care: Care,
}

/// What the module needs apart from pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Care {
    pub tuning: Tuning,
    pub heal: Duration,
    pub on_exit: OnExit,
    /// The wires are tested whenever this goes up.
    pub diagnoses: u64,
}

/// What the thread is given before it has pins.
pub struct Launch {
    pub setup: Setup,
    pub care: Care,
    pub stats: Arc<SharedStats>,
    pub events: Events,
}

impl Launch {
    /// Runs until the sender of `frames` hangs up.
    pub fn run<B: Backend>(
        self,
        pins: B,
        started: &Sender<()>,
        frames: &Receiver<Frame>,
    ) -> anyhow::Result<()> {
        let Self { setup, care, stats, events } = self;
        let driver = Driver::new(pins, setup, care.tuning);
        let latest = Frame { ticket: 0, picture: None, care };
        let mut worker =
            Worker { driver, latest, retry_after: None, due: None, stats, events: Lifeline(events) };
        worker.start()?;
        let _ = started.send(());
        loop {
            let asleep_at = Instant::now();
            let received = match worker.due {
                Some(due) => frames.recv_deadline(due),
                None => frames.recv().map_err(RecvTimeoutError::from),
            };
            worker.driver.pins().catch_up(asleep_at.elapsed());
            match received {
                Ok(frame) => worker.take(frame),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            // One step, even if another frame waits: a bus that is always full must heal too.
            if worker.due.is_some_and(|due| due <= Instant::now()) {
                worker.tend();
            }
        }
        let stopped = worker.driver.stop(worker.latest.care.on_exit);
        worker.publish(false);
        stopped.context("the glass could not be cleared")
    }
}

struct Worker<B: Backend> {
    driver: Driver<B>,
    latest: Frame,
    /// While the bus is failing, the time between tries.
    retry_after: Option<Duration>,
    /// When to try again, or else to take the next step of healing.
    due: Option<Instant>,
    stats: Arc<SharedStats>,
    events: Lifeline,
}

impl<B: Backend> Worker<B> {
    fn start(&mut self) -> Result<(), BusError> {
        let mut started = self.driver.start();
        for _ in 1..TRIES_AT_START {
            if matches!(started, Err(BusError::Transfer(_))) {
                self.stats.lock().bus_errors += 1;
                started = self.driver.start();
            }
        }
        self.schedule_healing(Instant::now());
        self.publish(false);
        started
    }

    fn take(&mut self, frame: Frame) {
        let old = std::mem::replace(&mut self.latest, frame);
        let care = self.latest.care;
        let is_working = self.retry_after.is_none();
        if is_working && care.heal != old.care.heal {
            self.schedule_healing(Instant::now());
        }
        let sent = if is_working { self.send_latest() } else { Ok(false) };
        let is_sent = self.check(sent).unwrap_or(false);
        if care.diagnoses != old.care.diagnoses {
            let findings = self.driver.diagnose();
            let findings = self.check(findings).flatten().ok_or("the wires could not be tested".into());
            self.stats.lock().findings = findings;
        }
        self.publish(is_sent);
        if self.latest.ticket != old.ticket {
            self.events.0.send(Event::Shown(self.latest.ticket));
        }
    }

    /// Tells whether the picture was a new one.
    fn send_latest(&mut self) -> Result<bool, BusError> {
        match self.driver.tune(self.latest.care.tuning) {
            // Starting afresh would blank the glass, and do nothing for the backlight.
            Err(error @ BusError::Pwm { .. }) => log::warn!("{error}"),
            tuned => tuned?,
        }
        let picture = self.latest.picture.as_ref().filter(|&picture| picture != self.driver.picture());
        picture.map_or(Ok(false), |picture| self.driver.show(picture).map(|()| true))
    }

    fn tend(&mut self) {
        let tended = match self.retry_after {
            Some(_) => self.driver.start().and_then(|()| self.send_latest()),
            None => self.driver.heal().map(|()| false),
        };
        let is_sent = self.check(tended);
        if is_sent.is_some() {
            if self.retry_after.take().is_some() {
                log::info!("the module has been started afresh");
            }
            self.schedule_healing(self.due.unwrap_or_else(Instant::now));
        }
        self.publish(is_sent == Some(true));
    }

    fn schedule_healing(&mut self, last_step: Instant) {
        let round = self.latest.care.heal;
        // One step's time is kept in hand, for frames that get in the way.
        let step = (round / (self.driver.heal_steps() as u32 + 1)).max(QUICKEST_HEAL_STEP);
        // Steps that were missed are made up for, but never more than a round of them.
        let oldest = Instant::now().checked_sub(round).unwrap_or(last_step);
        self.due = (!round.is_zero()).then(|| last_step.max(oldest) + step);
    }

    /// On an error, plans a fresh start of the module.
    fn check<T>(&mut self, result: Result<T, BusError>) -> Option<T> {
        let failed = |error: &BusError| {
            if self.retry_after.is_none() {
                log::warn!("{error}; the module will be started afresh");
            }
            let wait = self.retry_after.map_or(FIRST_RETRY, |last| SLOWEST_RETRY.min(last * 2));
            (self.retry_after, self.due) = (Some(wait), Some(Instant::now() + wait));
            self.stats.lock().bus_errors += 1;
        };
        result.inspect_err(failed).ok()
    }

    fn publish(&mut self, frame_was_sent: bool) {
        let seen = self.driver.pins().inspect();
        let mut current = self.stats.lock();
        current.frames_sent += u64::from(frame_was_sent);
        current.bus_cycles = self.driver.cycles();
        (current.glass, current.faults) = seen.unwrap_or_else(|| (self.driver.picture().clone(), 0));
    }
}
