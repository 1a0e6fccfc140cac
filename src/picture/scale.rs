//! Luminance and scaling in one pass over the source.

use super::grey::Grey;
use super::luma::{FRACTION_BITS, Luma};
use super::placement::Placement;
use super::rows::Strip;
use super::{Layout, LookError, Rows, Scale};

/// Everything that can be worked out before a frame is seen.
pub(super) struct Scaler {
    placement: Placement,
    scale: Scale,
    strip: Strip,
    luma: Luma,
    sums: Vec<u32>,
    held_row: Vec<u8>,
}

impl Scaler {
    pub fn new(layout: &Layout, placement: Placement, scale: Scale) -> Self {
        let pixels = placement.pixels;
        let strip = Strip::new(layout, pixels.x..pixels.x + pixels.size.width);
        Self {
            placement,
            scale,
            strip,
            luma: Luma::new(layout.encoding()),
            sums: vec![0; strip.lead + pixels.size.width + 1],
            held_row: vec![0; strip.row_bytes],
        }
    }

    pub fn run(&mut self, source: &mut impl Rows, canvas: &mut Grey) -> Result<(), LookError> {
        let Placement { pixels, dots } = self.placement;
        let mut out = canvas.rows_within(dots);
        if self.scale == Scale::Fast {
            for (y, out) in out.enumerate() {
                let y = pixels.y + (2 * y + 1) * pixels.size.height / (2 * dots.size.height);
                self.strip.read(source, y..y + 1, |row| {
                    for (x, dot) in out.iter_mut().enumerate() {
                        let x = (2 * x + 1) * pixels.size.width / (2 * dots.size.width);
                        *dot = ((self.luma.of_pixel(row, self.strip.lead + x) + 64) >> FRACTION_BITS) as u8;
                    }
                })?;
            }
            return Ok(());
        }
        self.sums.fill(0);
        let mut room = pixels.size.height;
        let columns = self.sums.len() - 1;
        let divisor = (pixels.size.area() as u64) << FRACTION_BITS;
        self.strip.read(source, pixels.y..pixels.y + pixels.size.height, |row| {
            self.held_row.copy_from_slice(row);
            let mut left = dots.size.height;
            while left > 0 {
                let weight = left.min(room);
                self.luma.add_row(&self.held_row, weight as u8, &mut self.sums[..columns]);
                (left, room) = (left - weight, room - weight);
                if room == 0 {
                    let sums = &self.sums[self.strip.lead..];
                    let (mut at, mut whole, mut before) = (0, 0, 0);
                    for (x, dot) in out.next().into_iter().flatten().enumerate() {
                        let edge = (x + 1) * pixels.size.width;
                        let (column, part) = (edge / dots.size.width, edge % dots.size.width);
                        whole += sums[at..column].iter().map(|&sum| u64::from(sum)).sum::<u64>();
                        let upto = whole * dots.size.width as u64 + u64::from(sums[column]) * part as u64;
                        *dot = ((upto - before + divisor / 2) / divisor).min(255) as u8;
                        (at, before) = (column, upto);
                    }
                    self.sums.fill(0);
                    room = pixels.size.height;
                }
            }
        })
    }
}
