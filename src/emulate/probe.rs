//! What this machine offers `run`, found by trying it.

use nix::sys::signal::SigSet;

use super::{CommandLine, DeviceOptions, Emulation, Mode};
use crate::picture::{Format, Size};

/// How well `run` works here. Each text gives the cause, and on an indented line the fix.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Support {
    Full,
    /// `run` works, by trapping path calls.
    Fallback(String),
    Missing(String),
}

/// Prepares a run and starts nothing. It forks, so it must come before any thread.
pub fn probe() -> Support {
    let mode = Mode { size: Size::new(8, 8), format: Format::Gray8, stride: 8 };
    let mask = SigSet::thread_get_mask();
    let support =
        match Emulation::prepare(&CommandLine::default(), DeviceOptions { mode, depth_may_change: false }) {
            Ok(ready) => {
                ready.fallback_warning().map_or(Support::Full, |warning| Support::Fallback(warning.into()))
            }
            Err(error) => Support::Missing(format!("{error:#}")),
        };
    let _ = mask.and_then(|mask| mask.thread_set_mask());
    support
}
