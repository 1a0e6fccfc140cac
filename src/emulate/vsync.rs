//! The thread that answers `FBIO_WAITFORVSYNC`.
//!
//! A program that draws straight onto the screen has a whole picture only while it waits for the
//! vertical retrace. So the picture is presented then, and the program is held until it was read.

use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::Monitor;
use super::trap::{CallId, Listener};

/// Programs pace themselves by the retrace, and take a monitor's 60 Hz for granted.
const PERIOD: Duration = Duration::from_micros(16_667);

/// Answers each of `calls` at the next retrace, until their sender hangs up.
pub fn answer_waits(calls: &Receiver<CallId>, listener: &Listener, display: &dyn Monitor) {
    let start = Instant::now();
    while let Ok(first) = calls.recv() {
        let now = Instant::now();
        let retrace = now + until_retrace(now - start);
        display.present();
        thread::sleep(retrace.saturating_duration_since(Instant::now()));
        // Other threads of the program share this retrace, and may have drawn since.
        let others: Vec<_> = calls.try_iter().collect();
        if !others.is_empty() {
            display.present();
        }
        [first].into_iter().chain(others).for_each(|call| listener.reply(call, Ok(()).into()));
    }
}

/// Retraces stay on their grid, so the rate does not drift.
fn until_retrace(since_start: Duration) -> Duration {
    PERIOD - Duration::from_nanos((since_start.as_nanos() % PERIOD.as_nanos()) as u64)
}
