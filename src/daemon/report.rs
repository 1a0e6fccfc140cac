//! What the capture and output threads publish for `status` and `snapshot`.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::panel::Finding;
use crate::picture::{Bitmap, Size};
use crate::source::Trouble;

pub struct Report(Mutex<Facts>);

pub struct Facts {
    pub frames: u64,
    pub frames_sent: u64,
    pub frames_dropped: u64,
    pub bus_cycles: u64,
    pub bus_errors: u64,
    /// Rules that the simulator has seen broken.
    pub faults: u64,
    pub glass: Bitmap,
    pub trouble: Option<Trouble>,
    pub device_size: Option<Size>,
    /// Counting levels takes time, so it is done only for a frame after someone has asked.
    pub wants_levels: bool,
    pub histogram: [u32; 256],
    pub threshold: u8,
    pub findings: Result<Vec<Finding>, String>,
}

impl Report {
    pub fn new(panel: Size) -> Self {
        Self(Mutex::new(Facts {
            frames: 0,
            frames_sent: 0,
            frames_dropped: 0,
            bus_cycles: 0,
            bus_errors: 0,
            faults: 0,
            glass: Bitmap::dark(panel),
            trouble: None,
            device_size: None,
            wants_levels: true,
            histogram: [0; 256],
            threshold: 0,
            findings: Ok(Vec::new()),
        }))
    }

    /// Hold it only to copy in or out.
    pub fn facts(&self) -> MutexGuard<'_, Facts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
