//! The thread that holds a program while its picture is read.
//!
//! A program that draws straight onto the screen has a whole picture only while it waits for the
//! vertical retrace. One that flips between two screens draws on the old one as soon as the flip
//! returns. So both calls are answered here, after the picture has been presented.

use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::FrameSink;
use super::trap::{CallId, Listener};

/// Programs pace themselves by the retrace, and take a monitor's 60 Hz for granted.
const PERIOD: Duration = Duration::from_micros(16_667);

/// A call that has succeeded, and is answered once the picture has been read.
pub(super) struct HeldCall {
    pub(super) id: CallId,
    /// Whether it is `FBIO_WAITFORVSYNC`, which also waits for the next retrace.
    pub(super) awaits_retrace: bool,
}

/// Answers `calls` until their sender hangs up.
pub(super) fn answer_held_calls(calls: &Receiver<HeldCall>, listener: &Listener, sink: &dyn FrameSink) {
    let start = Instant::now();
    let release = |call: HeldCall| listener.reply(call.id, Ok(()).into());
    while let Ok(first) = calls.recv() {
        let now = Instant::now();
        let retrace = now + until_retrace(now - start);
        sink.present();
        if first.awaits_retrace {
            thread::sleep(retrace.saturating_duration_since(Instant::now()));
            // Other threads of the program share this retrace, and may have drawn since.
            let others: Vec<_> = calls.try_iter().collect();
            if !others.is_empty() {
                sink.present();
            }
            others.into_iter().for_each(release);
        }
        release(first);
    }
}

/// Retraces stay on their grid, so the rate does not drift.
fn until_retrace(since_start: Duration) -> Duration {
    PERIOD - Duration::from_nanos((since_start.as_nanos() % PERIOD.as_nanos()) as u64)
}
