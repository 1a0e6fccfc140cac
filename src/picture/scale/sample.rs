//! Each dot is the pixel under its centre. Other rows are never asked for.

use std::ops::Range;

use super::ScaleInput;
use crate::picture::FrameError;
use crate::picture::placement::Placement;
use crate::picture::rows::Strip;

pub(super) struct Sampler {
    /// Counted from the first pixel of the strip.
    columns: Vec<u16>,
    /// Counted from the first row that is shown.
    rows: Vec<u16>,
}

impl Sampler {
    pub(super) fn new(Placement { pixels, dots }: Placement, strip: Strip) -> Self {
        let centres = |first: usize, pixels: usize, dots: usize| {
            (0..dots).map(|dot| (first + (2 * dot + 1) * pixels / (2 * dots)) as u16).collect()
        };
        Self {
            columns: centres(strip.lead, pixels.size.width, dots.size.width),
            rows: centres(0, pixels.size.height, dots.size.height),
        }
    }

    pub(super) fn pixel_rows(&self, dot_rows: Range<usize>) -> Range<usize> {
        self.rows[dot_rows.start].into()..usize::from(self.rows[dot_rows.end - 1]) + 1
    }

    pub(super) fn run(
        &self,
        input: ScaleInput,
        dot_rows: Range<usize>,
        levels: &mut [u8],
    ) -> Result<(), FrameError> {
        let ScaleInput { source, strip, top, luma } = input;
        let (rows, width) = (&self.rows[dot_rows], self.columns.len());
        for (y, &row) in rows.iter().enumerate() {
            let start = y * width;
            if rows[..y].last() == Some(&row) {
                levels.copy_within(start - width..start, start);
            } else {
                let (row, levels) = (top + usize::from(row), &mut levels[start..][..width]);
                strip
                    .read(source, row..row + 1, |mut band| luma.sample(band.take(), &self.columns, levels))?;
            }
        }
        Ok(())
    }
}
