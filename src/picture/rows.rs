//! How the picture path asks a source for its bytes.

use std::ops::Range;

use super::{Layout, LookError};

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

    /// Hands each of `rows` to `take`, from the top, in as few bands as will hold them.
    pub fn read(
        self,
        source: &mut impl Rows,
        rows: Range<usize>,
        mut take: impl FnMut(&[u8]),
    ) -> Result<(), LookError> {
        let rows_per_band = (MAX_BAND - self.row_bytes) / self.stride + 1;
        for top in rows.clone().step_by(rows_per_band) {
            let len = (rows_per_band.min(rows.end - top) - 1) * self.stride + self.row_bytes;
            let band = source.band(top * self.stride + self.offset, len);
            let band = band.and_then(|band| band.get(..len)).ok_or(LookError::Incomplete)?;
            band.chunks(self.stride).for_each(|row| take(&row[..self.row_bytes]));
        }
        Ok(())
    }
}
