//! How the picture path asks a source for its bytes.

use std::ops::Range;

use super::{FrameError, Layout};

/// The most that is asked of [`Rows::band`] at once: little enough to stay in cache.
pub const MAX_BAND: usize = 128 * 1024;

/// A frame's bytes, wherever they are kept. They are read in bands, each of some whole rows.
pub trait Rows {
    /// Exactly `len` bytes, from `offset` bytes after the first pixel. `None` if the source is
    /// short or gone. Within one frame, bands come in rising order and do not overlap.
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]>;

    /// Whether the bands held the source's own bytes, which a map that lost its pages does not.
    /// It is asked after the last band, and a frame that was not intact is dropped.
    fn is_intact(&self) -> bool {
        true
    }
}

impl Rows for &[u8] {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        self.get(offset..)?.get(..len)
    }
}

/// The bytes that hold a run of columns, in any row of a source.
#[derive(Clone, Copy, Debug)]
pub(super) struct Strip {
    offset: usize,
    stride: usize,
    rows_per_band: usize,
    pub row_bytes: usize,
    /// Pixels that share the first byte but lie left of the columns.
    pub lead: usize,
}

/// Some rows of a strip, to be taken from the top.
pub(super) struct Band<'a> {
    bytes: &'a [u8],
    strip: Strip,
    pub rows: usize,
}

impl<'a> Band<'a> {
    /// The top row. There must be one left.
    pub(super) fn take(&mut self) -> &'a [u8] {
        let row = &self.bytes[..self.strip.row_bytes];
        (self.bytes, self.rows) = (self.bytes.get(self.strip.stride..).unwrap_or_default(), self.rows - 1);
        row
    }
}

impl Strip {
    pub(super) fn new(layout: &Layout, columns: Range<usize>) -> Self {
        let bits = layout.encoding().bits_per_pixel();
        let (offset, stride) = (columns.start * bits / 8, layout.stride());
        let row_bytes = (columns.end * bits).div_ceil(8) - offset;
        let rows_per_band = (MAX_BAND - row_bytes) / stride + 1;
        Self { offset, stride, rows_per_band, row_bytes, lead: columns.start * bits % 8 / bits }
    }

    /// The same columns in a buffer that holds nothing else, with each row aligned to a word.
    pub(super) fn copied(self) -> Self {
        let stride = self.row_bytes.next_multiple_of(4);
        Self { offset: 0, stride, rows_per_band: MAX_BAND / stride, ..self }
    }

    pub(super) fn stride(self) -> usize {
        self.stride
    }

    /// Hands `rows` to `take`, from the top, in as few bands as will hold them.
    pub(super) fn read(
        self,
        source: &mut dyn Rows,
        mut rows: Range<usize>,
        mut take: impl FnMut(Band),
    ) -> Result<(), FrameError> {
        while !rows.is_empty() {
            let count = self.rows_per_band.min(rows.len());
            let len = (count - 1) * self.stride + self.row_bytes;
            let band = source.band(rows.start * self.stride + self.offset, len);
            let band = band.and_then(|band| band.get(..len)).ok_or(FrameError::Incomplete)?;
            take(Band { bytes: band, strip: self, rows: count });
            rows.start += count;
        }
        Ok(())
    }
}
