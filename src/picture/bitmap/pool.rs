//! The memory of frames with greys, which is used again and again.
//!
//! Such a frame is too large to move by value, and goes from thread to thread, so no one owner could keep it.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// More than a daemon ever has at once, so that only its first frame allocates.
const BATCH: usize = 16;

static SPARE: Mutex<Vec<Vec<u8>>> = Mutex::new(Vec::new());

pub(super) struct GreyBuffer(pub Vec<u8>);

fn spare() -> MutexGuard<'static, Vec<Vec<u8>>> {
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl GreyBuffer {
    /// Enough for 256x64 or 128x128.
    pub(super) const BYTES: usize = 8192;

    pub(super) fn dark() -> Self {
        let mut buffer = Self::empty();
        buffer.0.resize(Self::BYTES, 0);
        buffer
    }

    fn empty() -> Self {
        let mut spare = spare();
        if spare.is_empty() {
            spare.resize_with(BATCH, || Vec::with_capacity(Self::BYTES));
        }
        Self(spare.pop().unwrap_or_default())
    }
}

impl Clone for GreyBuffer {
    fn clone(&self) -> Self {
        let mut buffer = Self::empty();
        buffer.0.extend_from_slice(&self.0);
        buffer
    }
}

impl Drop for GreyBuffer {
    fn drop(&mut self) {
        let mut spare = spare();
        if spare.len() < BATCH {
            self.0.clear();
            spare.push(std::mem::take(&mut self.0));
        }
    }
}
