//! What the capture and output threads publish for the control thread's answers.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::layers::ProgramId;
use crate::panel::{OnExit, WireFault};
use crate::picture::{Bitmap, Size};
use crate::source::SourceError;

pub(super) struct SharedStats(Mutex<Stats>);

pub(super) struct Stats {
    pub frames: u64,
    pub frames_sent: u64,
    pub frames_dropped: u64,
    pub bus_cycles: u64,
    pub bus_errors: u64,
    /// Rules that the simulator has seen broken.
    pub faults: u64,
    /// The last picture that was sent, or what the simulated glass shows.
    pub glass: Bitmap,
    /// In percent, and 0 while the panel sleeps.
    pub backlight: u8,
    pub panel_state: PanelState,
    /// The attached programs, with the one in front first.
    pub programs: Vec<ProgramId>,
    pub has_kept_picture: bool,
    /// What would become of the picture if the daemon ended now.
    pub on_exit: OnExit,
    pub source_error: Option<SourceError>,
    /// The size that the source reports itself, which a raw file does not. A console's is in characters.
    pub device_size: Option<Size>,
    /// Counting levels takes time, so it is done only for a frame after someone has asked.
    pub wants_levels: bool,
    pub histogram: [u32; 256],
    pub threshold: u8,
    /// The result of the last test of the wires.
    pub findings: Result<Vec<WireFault>, String>,
}

pub(super) enum PanelState {
    Ok,
    /// Its light is out, because of `IDLE` or because a program has blanked it.
    Idle,
    /// The bus fails, for this cause.
    Failing(String),
}

impl PanelState {
    /// The word for it in `status`.
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Idle => "idle",
            Self::Failing(_) => "failing",
        }
    }

    pub(super) fn cause(&self) -> Option<&str> {
        match self {
            Self::Failing(cause) => Some(cause),
            Self::Ok | Self::Idle => None,
        }
    }
}

impl SharedStats {
    pub(super) fn new(panel: Size) -> Self {
        Self(Mutex::new(Stats {
            frames: 0,
            frames_sent: 0,
            frames_dropped: 0,
            bus_cycles: 0,
            bus_errors: 0,
            faults: 0,
            glass: Bitmap::dark(panel),
            backlight: 0,
            panel_state: PanelState::Ok,
            programs: Vec::new(),
            has_kept_picture: false,
            on_exit: OnExit::Clear,
            source_error: None,
            device_size: None,
            wants_levels: true,
            histogram: [0; 256],
            threshold: 0,
            findings: Ok(Vec::new()),
        }))
    }

    /// Locks the statistics. Every thread needs them, so hold the lock only to copy in or out.
    pub(super) fn lock(&self) -> MutexGuard<'_, Stats> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
