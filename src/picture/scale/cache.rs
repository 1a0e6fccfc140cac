//! A copy of a small source, which tells the rows that changed from those that did not.

use std::ops::Range;

use crate::picture::rows::Strip;
use crate::picture::{FrameError, Rows, words};

/// Enough for 320x240 in `rgb565`. A larger copy would break the daemon's memory budget.
const MAX_BYTES: usize = 160 * 1024;

pub(super) struct RowCache {
    /// Where the rows lie in `bytes`.
    strip: Strip,
    bytes: Vec<u8>,
    /// For each row, whether it has changed since `mark_unchanged`.
    changed: Vec<bool>,
}

impl RowCache {
    /// `None` if `rows` rows of `strip` are too much to keep.
    pub(super) fn new(strip: Strip, rows: usize) -> Option<Self> {
        let strip = strip.copied();
        let len = rows * strip.stride();
        (len <= MAX_BYTES).then(|| Self { strip, bytes: vec![0; len], changed: vec![true; rows] })
    }

    /// Copies the rows that differ, starting with the source's row `top`.
    pub(super) fn update(
        &mut self,
        strip: Strip,
        top: usize,
        source: &mut dyn Rows,
    ) -> Result<(), FrameError> {
        let mut y = 0;
        strip.read(source, top..top + self.changed.len(), |mut band| {
            while band.rows > 0 {
                let row = band.take();
                let copy = &mut self.bytes[y * self.strip.stride()..][..row.len()];
                if !words::are_equal(copy, row) {
                    copy.copy_from_slice(row);
                    self.changed[y] = true;
                }
                y += 1;
            }
        })
    }

    pub(super) fn has_changed(&self, rows: Range<usize>) -> bool {
        self.changed[rows].iter().any(|&changed| changed)
    }

    pub(super) fn mark_unchanged(&mut self) {
        self.changed.fill(false);
    }

    /// The copy, as a source whose first row is the first that is shown.
    pub(super) fn as_source(&self) -> (Strip, &[u8]) {
        (self.strip, &self.bytes)
    }
}
