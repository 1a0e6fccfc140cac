//! What the capture and output threads publish for `status` and `snapshot`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::panel::Finding;
use crate::picture::{Bitmap, Size};
use crate::source::SourceError;

pub struct SharedStats(Mutex<Stats>);

pub struct Stats {
    pub frames: u64,
    pub frames_sent: u64,
    pub frames_dropped: u64,
    pub bus_cycles: u64,
    pub bus_errors: u64,
    /// Rules that the simulator has seen broken.
    pub faults: u64,
    pub glass: Bitmap,
    pub source_error: Option<SourceError>,
    pub device_size: Option<Size>,
    /// Counting levels takes time, so it is done only for a frame after someone has asked.
    pub wants_levels: bool,
    pub histogram: [u32; 256],
    pub threshold: u8,
    pub findings: Result<Vec<Finding>, String>,
}

impl SharedStats {
    pub fn new(panel: Size) -> Self {
        Self(Mutex::new(Stats {
            frames: 0,
            frames_sent: 0,
            frames_dropped: 0,
            bus_cycles: 0,
            bus_errors: 0,
            faults: 0,
            glass: Bitmap::dark(panel),
            source_error: None,
            device_size: None,
            wants_levels: true,
            histogram: [0; 256],
            threshold: 0,
            findings: Ok(Vec::new()),
        }))
    }

    /// Hold it only to copy in or out.
    pub fn lock(&self) -> MutexGuard<'_, Stats> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
