//! The two outputs, as the daemon sees them.

use std::fs::File;
use std::time::Duration;

use crate::bus::{BoardPins, Pins, Timer};
use crate::message::Key;
use crate::picture::Bitmap;
use crate::settings::Settings;
use crate::sim::Sim;

/// The pins of a board or of the simulator, with the hooks that only the simulator needs.
pub trait Backend: Pins {
    /// Advances a virtual clock by the time for which the thread has slept.
    fn catch_up(&mut self, _slept: Duration) {}

    /// Called after each burst: the glass and the count of faults, where those can be seen.
    fn inspect(&mut self) -> Option<(Bitmap, u64)> {
        None
    }
}

impl Backend for BoardPins {}

impl Backend for Sim {
    /// Without this, a trace would show no pause between frames.
    fn catch_up(&mut self, slept: Duration) {
        let now = self.settle();
        self.wait_until(now + slept);
    }

    fn inspect(&mut self) -> Option<(Bitmap, u64)> {
        self.faults.news().iter().for_each(|fault| log::warn!("the simulator saw a fault: {fault}"));
        if let Err(error) = self.flush_trace() {
            log::warn!("the trace ends here, as it cannot be written: {error}");
        }
        Some((self.glass(), self.faults.count()))
    }
}

pub(crate) fn open_simulator(settings: &Settings) -> anyhow::Result<Sim> {
    let mut sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
    if let Some(path) = &settings.trace {
        File::create(path).and_then(|file| sim.trace_to(Box::new(file))).map_err(|error| {
            settings.raw.wrong(Key::Trace, &format!("it cannot be written: {error}\n  name a file that can"))
        })?;
    }
    log::info!("the output is the simulator, so no pin is driven; FBGLASS_OUTPUT=gpio drives a real panel");
    if settings.raw.value(Key::Name).is_some() && !settings.raw.file().exists() {
        log::warn!("this panel has no settings file {}; check its name", settings.raw.file().display());
    }
    Ok(sim)
}
