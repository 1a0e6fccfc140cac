//! How the picture path asks a source for its bytes.

use std::ops::Range;

use super::{FrameError, Layout};

/// The most that is asked of [`Rows::band`] at once: little enough to stay in cache.
pub const MAX_BAND: usize = 128 * 1024;

/// A frame's bytes, wherever they are kept.
pub trait Rows {
    /// Exactly `len` bytes, from `offset` bytes after the first pixel. `None` if the source is
    /// short or gone. Within one look, bands come in rising order and do not overlap.
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]>;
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
    pub fn take<const N: usize>(&mut self) -> [&'a [u8]; N] {
        let (bytes, Strip { stride, row_bytes, .. }) = (self.bytes, self.strip);
        (self.bytes, self.rows) = (bytes.get(N * stride..).unwrap_or_default(), self.rows - N);
        std::array::from_fn(|y| &bytes[y * stride..][..row_bytes])
    }
}

impl Strip {
    pub fn new(layout: &Layout, columns: Range<usize>) -> Self {
        let bits = layout.encoding().bits_per_pixel();
        let offset = columns.start * bits / 8;
        Self {
            offset,
            stride: layout.stride(),
            row_bytes: (columns.end * bits).div_ceil(8) - offset,
            lead: columns.start * bits % 8 / bits,
        }
    }

    /// Hands `rows` to `take`, from the top, in as few bands as will hold them.
    pub fn read(
        self,
        source: &mut impl Rows,
        rows: Range<usize>,
        mut take: impl FnMut(Band),
    ) -> Result<(), FrameError> {
        let rows_per_band = (MAX_BAND - self.row_bytes) / self.stride + 1;
        for top in rows.clone().step_by(rows_per_band) {
            let rows = rows_per_band.min(rows.end - top);
            let len = (rows - 1) * self.stride + self.row_bytes;
            let band = source.band(top * self.stride + self.offset, len);
            let band = band.and_then(|band| band.get(..len)).ok_or(FrameError::Incomplete)?;
            take(Band { bytes: band, strip: self, rows });
        }
        Ok(())
    }
}
