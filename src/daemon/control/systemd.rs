//! What systemd is told. Outside a service, none of it does anything.

use std::time::{Duration, Instant};

use sd_notify::NotifyState;

use crate::daemon::events::Serial;

/// Sends the service's notifications, and times the checks that feed its watchdog.
pub(super) struct Systemd {
    is_main_process: bool,
    /// The time between checks, and when the next is due.
    watchdog: Option<(Duration, Instant)>,
    /// The update whose return shows that the capture and output threads are both alive.
    awaited: Option<Serial>,
}

impl Systemd {
    /// A daemon that a command has started sends nothing, as its unit belongs to another program.
    pub(super) fn new(is_main_process: bool) -> Self {
        let watchdog = sd_notify::watchdog_enabled().filter(|_| is_main_process);
        Self { is_main_process, watchdog: watchdog.map(|limit| (limit / 4, Instant::now())), awaited: None }
    }

    pub(super) fn ready(&self) {
        self.notify(&[NotifyState::Ready]);
    }

    pub(super) fn reloading(&self) {
        if let Ok(now) = NotifyState::monotonic_usec_now() {
            self.notify(&[NotifyState::Reloading, now]);
        }
    }

    pub(super) fn stopping(&self) {
        self.notify(&[NotifyState::Stopping]);
    }

    pub(super) fn next_check(&self) -> Option<Instant> {
        self.watchdog.filter(|_| self.awaited.is_none()).map(|(_, due)| due)
    }

    pub(super) fn is_check_due(&self) -> bool {
        self.next_check().is_some_and(|due| due <= Instant::now())
    }

    pub(super) fn await_report(&mut self, serial: Serial) {
        self.awaited = Some(serial);
        self.watchdog = self.watchdog.map(|(period, _)| (period, Instant::now() + period));
    }

    /// Feeds the watchdog if `serial` answers the check that is under way.
    pub(super) fn threads_reported(&mut self, serial: Serial) {
        if self.awaited.take_if(|awaited| *awaited <= serial).is_some() {
            self.notify(&[NotifyState::Watchdog]);
        }
    }

    fn notify(&self, states: &[NotifyState]) {
        if let Some(Err(error)) = self.is_main_process.then(|| sd_notify::notify(states)) {
            log::debug!("the service manager cannot be reached: {error}");
        }
    }
}
