//! The output thread: it owns the bus, sends frames, heals between them, puts an idle panel to sleep,
//! and restarts a module whose bus has failed.

mod backend;
mod frame;
mod health;
mod shift;

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;
pub use backend::Backend;
pub(super) use backend::open_simulator;
use crossbeam_channel::{Receiver, RecvTimeoutError};
pub(super) use frame::{Frame, PanelOptions};
pub(super) use shift::Shift;

use self::health::Health;
use super::events::{Event, StopOnDrop};
use super::stats::{PanelState, SharedStats};
use crate::bus::BusError;
use crate::panel::{Appearance, Driver, OnExit, Setup};
use crate::picture::Bitmap;

const SHORTEST_HEAL_STEP: Duration = Duration::from_millis(1);
/// Waking costs more than a step of healing. A frame may still come between these.
const HEAL_STEPS_A_WAKE: u32 = 3;
const TIME_BETWEEN_PWM_SEARCHES: Duration = Duration::from_secs(1);

/// The state of the output thread.
pub(super) struct OutputThread<B: Backend> {
    driver: Driver<B>,
    health: Health,
    /// How often the driver has given up.
    failures: u64,
    /// What should be on the glass.
    frame: Frame,
    /// What the glass shows when there is no picture.
    no_picture: Bitmap,
    /// The last picture whose transfer went through.
    sent: Bitmap,
    /// When a dot last changed, from which `IDLE` counts.
    changed_at: Instant,
    is_idle: bool,
    started_at: Instant,
    /// How often `SHIFT` has moved the picture since then.
    moves: u32,
    heal_at: Option<Instant>,
    /// The steps of healing that follow the next one at once.
    heal_steps_left: u32,
    /// When the backlight's PWM driver, which may load late, was last looked for.
    pwm_searched_at: Instant,
    stats: Arc<SharedStats>,
    events: StopOnDrop,
}

impl<B: Backend> OutputThread<B> {
    /// Starts the module. One that does not answer is no error, since it may be plugged in later.
    pub(super) fn start(
        pins: B,
        setup: Setup,
        options: PanelOptions,
        stats: Arc<SharedStats>,
        events: StopOnDrop,
    ) -> Result<Self, BusError> {
        let (driver, now) = (Driver::new(pins, setup, options.appearance), Instant::now());
        let mut output = Self {
            health: Health::Working,
            failures: 0,
            frame: Frame::empty(options),
            no_picture: driver.picture().clone(),
            sent: driver.picture().clone(),
            changed_at: now,
            is_idle: false,
            started_at: now,
            moves: 0,
            heal_at: None,
            heal_steps_left: 0,
            pwm_searched_at: now,
            driver,
            stats,
            events,
        };
        match output.driver.start() {
            Ok(()) => output.schedule_healing(Instant::now()),
            Err(error @ BusError::Transfer(_)) => output.record_failure(&error),
            Err(error) => return Err(error),
        }
        output.update_stats();
        Ok(output)
    }

    /// Runs until the sender of `frames` hangs up, and then leaves the glass as `ON_EXIT` says.
    pub(super) fn run(mut self, frames: &Receiver<Frame>) -> anyhow::Result<()> {
        loop {
            let asleep_at = Instant::now();
            let received = match self.next_deadline() {
                Some(deadline) => frames.recv_deadline(deadline),
                None => frames.recv().map_err(RecvTimeoutError::from),
            };
            self.driver.pins().catch_up(asleep_at.elapsed());
            match received {
                Ok(frame) => self.accept(frame),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return self.stop(),
            }
            // Even if another frame waits, since a bus that is always full must heal too.
            self.do_timed_work();
        }
    }

    fn accept(&mut self, frame: Frame) {
        let old = std::mem::replace(&mut self.frame, frame);
        let (options, now) = (self.frame.options, Instant::now());
        if (&old.picture, old.is_blanked, old.options.idle)
            != (&self.frame.picture, self.frame.is_blanked, options.idle)
        {
            (self.changed_at, self.is_idle) = (now, false);
        }
        if options.heal != old.options.heal {
            self.schedule_healing(now);
        }
        self.if_working(Self::send_frame);
        if options.diagnoses != old.options.diagnoses {
            let findings = self.if_working(|output| output.driver.diagnose()).flatten();
            self.stats.lock().findings = findings.ok_or("the wires could not be tested".into());
        }
        self.update_stats();
        if self.frame.serial != old.serial {
            let outcome = self.health.cause().map_or(Ok(()), |cause| Err(cause.into()));
            self.events.send(Event::Sent(self.frame.serial, outcome));
        }
    }

    /// Brings the module in line with the frame. The picture goes first, so that a panel which wakes
    /// never lights up with the old one.
    fn send_frame(&mut self) -> Result<(), BusError> {
        let picture = self.frame.picture.as_ref().unwrap_or(&self.no_picture);
        self.moves = self.frame.shift.moves(self.started_at, Instant::now());
        let moved = self.frame.shift.apply(picture, self.moves);
        let picture = moved.as_ref().unwrap_or(picture);
        if picture != self.driver.picture() {
            self.driver.show(picture)?;
        }
        if *picture != self.sent {
            self.sent.clone_from(picture);
            self.stats.lock().frames_sent += 1;
        }
        self.driver.set_appearance(self.appearance())
    }

    fn appearance(&self) -> Appearance {
        Appearance { is_asleep: self.is_idle || self.frame.is_blanked, ..self.frame.options.appearance }
    }

    fn idle_at(&self) -> Option<Instant> {
        let idle = self.frame.options.idle;
        (!self.is_idle && !idle.is_zero()).then(|| self.changed_at + idle)
    }

    fn move_at(&self) -> Option<Instant> {
        self.frame.shift.next_move(self.started_at, self.moves).filter(|_| !self.appearance().is_asleep)
    }

    fn search_pwm_at(&mut self) -> Option<Instant> {
        self.driver.pins().awaits_pwm().then(|| self.pwm_searched_at + TIME_BETWEEN_PWM_SEARCHES)
    }

    fn next_deadline(&mut self) -> Option<Instant> {
        let upkeep = [self.heal_at, self.idle_at(), self.move_at(), self.search_pwm_at()];
        self.health.retry_at().or(upkeep.into_iter().flatten().min())
    }

    fn do_timed_work(&mut self) {
        let now = Instant::now();
        let is_due = |time: Option<Instant>| time.is_some_and(|time| time <= now);
        if !is_due(self.next_deadline()) {
            return;
        }
        if self.health.retry_at().is_some() {
            self.restart().unwrap_or_else(|error| self.record_failure(&error));
        } else if is_due(self.idle_at()) {
            self.is_idle = true;
            self.if_working(Self::send_frame);
        } else if is_due(self.move_at()) {
            self.if_working(Self::send_frame);
        } else if is_due(self.search_pwm_at()) {
            self.search_pwm();
        } else {
            match self.heal_steps_left {
                0 => self.schedule_healing(self.heal_at.unwrap_or(now)),
                _ => self.heal_steps_left -= 1,
            }
            self.if_working(|output| output.driver.heal());
        }
        self.update_stats();
    }

    fn search_pwm(&mut self) {
        self.pwm_searched_at = Instant::now();
        if let Err(error) = self.driver.apply_backlight() {
            log::debug!("the backlight cannot be dimmed yet: {error}");
        }
    }

    fn schedule_healing(&mut self, last_step: Instant) {
        let round = self.frame.options.heal;
        // The extra steps are slack, so that a round ends on time even if frames delay it.
        let step = (round / (self.driver.heal_steps() as u32 + HEAL_STEPS_A_WAKE)).max(SHORTEST_HEAL_STEP);
        self.heal_steps_left = HEAL_STEPS_A_WAKE - 1;
        // Steps that were missed are made up for, but never more than a round of them.
        let oldest = Instant::now().checked_sub(round).unwrap_or(last_step);
        self.heal_at = (!round.is_zero()).then(|| last_step.max(oldest) + step * HEAL_STEPS_A_WAKE);
    }

    /// Uses the bus unless it is failing. An error marks it as failing.
    fn if_working<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, BusError>) -> Option<T> {
        if self.health.cause().is_some() {
            return None;
        }
        work(self).inspect_err(|error| self.record_failure(error)).ok()
    }

    fn record_failure(&mut self, error: &BusError) {
        if self.health.cause().is_none() {
            log::warn!("{error}\n  fbglass keeps trying, and will say when the panel answers");
        }
        self.health = self.health.after_failure(error.to_string(), Instant::now());
        self.failures += 1;
    }

    /// After an error nothing is known of the chips, so all of their registers and RAM are written.
    fn restart(&mut self) -> Result<(), BusError> {
        self.driver.restart()?;
        self.send_frame()?;
        log::info!("the panel answers, and has been started afresh");
        self.health = Health::Working;
        self.schedule_healing(Instant::now());
        Ok(())
    }

    fn stop(mut self) -> anyhow::Result<()> {
        let on_exit = self.frame.options.on_exit;
        let restarted = if self.health.cause().is_some() { self.restart() } else { Ok(()) };
        // Even with the bus down this puts the backlight out, which has a pin of its own.
        let stopped = restarted.and(self.driver.stop(on_exit));
        stopped.context(match on_exit {
            OnExit::Clear => "the glass could not be cleared",
            OnExit::Keep => "the last picture could not be sent",
        })
    }

    fn update_stats(&mut self) {
        let simulated = self.driver.pins().inspect();
        let mut stats = self.stats.lock();
        (stats.glass, stats.faults) = simulated.unwrap_or_else(|| (self.sent.clone(), 0));
        (stats.bus_cycles, stats.backlight) = (self.driver.cycles(), self.appearance().backlight_now());
        stats.bus_errors = self.failures + self.driver.resent_writes();
        stats.panel_state = match self.health.cause() {
            Some(cause) => PanelState::Failing(cause.into()),
            None if self.appearance().is_dark() => PanelState::Idle,
            None => PanelState::Ok,
        };
    }
}
