//! Each dot is the pixel under its centre. Other rows are never asked for.

use crate::picture::luma::Luma;
use crate::picture::placement::Placement;
use crate::picture::rows::Strip;
use crate::picture::{FrameError, Rows};

pub(super) struct Sampler {
    /// Counted from the first pixel of the strip.
    columns: Vec<u16>,
    rows: Vec<u16>,
}

impl Sampler {
    pub fn new(Placement { pixels, dots }: Placement, strip: Strip) -> Self {
        let centres = |first: usize, pixels: usize, dots: usize| {
            (0..dots).map(|dot| (first + (2 * dot + 1) * pixels / (2 * dots)) as u16).collect()
        };
        Self {
            columns: centres(strip.lead, pixels.size.width, dots.size.width),
            rows: centres(pixels.y, pixels.size.height, dots.size.height),
        }
    }

    pub fn run(
        &self,
        strip: Strip,
        luma: &Luma,
        source: &mut impl Rows,
        levels: &mut [u8],
    ) -> Result<(), FrameError> {
        let width = self.columns.len();
        for (y, &row) in self.rows.iter().enumerate() {
            let start = y * width;
            if self.rows[..y].last() == Some(&row) {
                levels.copy_within(start - width..start, start);
            } else {
                let (row, levels) = (usize::from(row), &mut levels[start..][..width]);
                strip.read(source, row..row + 1, |mut band| {
                    luma.sample(band.take::<1>()[0], &self.columns, levels)
                })?;
            }
        }
        Ok(())
    }
}
