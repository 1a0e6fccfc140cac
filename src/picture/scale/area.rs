//! Each dot is the mean of the pixels under it, those on its edges counted in part.
//!
//! Rows are added up column by column as they stream past. Only a finished row of dots is summed
//! across. All of it is in integers, so a flat area comes out flat at any ratio.

use crate::picture::luma::{self, FRACTION_BITS, Luma};
use crate::picture::placement::Placement;
use crate::picture::rows::Strip;
use crate::picture::{LookError, Rows};

/// Bits after the point of `Across::reciprocal`.
const RECIPROCAL_BITS: u32 = 38;

pub(super) struct Averager {
    placement: Placement,
    /// For each column of the strip, the weighted brightness of the rows so far.
    sums: Vec<u32>,
    /// A copy of the row in hand, where it would otherwise be read twice or byte by byte.
    held: Vec<u8>,
    across: Across,
}

/// Turns column sums into a row of dots.
struct Across {
    /// The edges of the dots, from the left of the first to the right of the last.
    edges: Vec<Edge>,
    /// The sum of all columns before each one.
    totals: Vec<u32>,
    /// Low bits of a column's sum that are dropped, so that a dot's sum fits in 32.
    shift: u32,
    reciprocal: u32,
}

/// A dot's edge cuts `column` in two parts, which add up to the number of dots in a row.
struct Edge {
    column: u16,
    left: u8,
    right: u8,
}

impl Averager {
    pub fn new(placement: Placement, strip: Strip) -> Self {
        Self {
            placement,
            sums: vec![0; strip.lead + placement.pixels.size.width],
            held: vec![0; strip.row_bytes],
            across: Across::new(placement, strip.lead),
        }
    }

    pub fn run(
        &mut self,
        strip: Strip,
        luma: &Luma,
        source: &mut impl Rows,
        levels: &mut [u8],
    ) -> Result<(), LookError> {
        let Self { placement: Placement { pixels, dots }, sums, held, across } = self;
        let mut finished = levels.chunks_exact_mut(dots.size.width);
        let is_unscaled = pixels.size == dots.size;
        // In these units a row of pixels and a row of dots both have a whole height.
        let (pixel_height, dot_height) =
            if is_unscaled { (1, 1) } else { (dots.size.height, pixels.size.height) };
        let mut room = dot_height;
        sums.fill(0);
        strip.read(source, pixels.y..pixels.y + pixels.size.height, |row| {
            let row = if pixel_height > room || !luma.reads_in_bulk() {
                held.copy_from_slice(row);
                held.as_slice()
            } else {
                row
            };
            let mut rest = pixel_height;
            while rest > 0 {
                let weight = rest.min(room);
                luma.add_row(row, weight as u8, sums);
                (rest, room) = (rest - weight, room - weight);
                if room == 0 {
                    let levels = finished.next().unwrap_or_default();
                    if is_unscaled {
                        levels
                            .iter_mut()
                            .zip(&sums[strip.lead..])
                            .for_each(|(level, &sum)| *level = luma::rounded(sum));
                        sums.fill(0);
                    } else {
                        across.finish(luma, sums, levels);
                    }
                    room = dot_height;
                }
            }
        })
    }
}

impl Across {
    fn new(Placement { pixels, dots }: Placement, lead: usize) -> Self {
        let (columns, width) = (pixels.size.width, dots.size.width);
        let edge = |x: usize| {
            let left = x * columns % width;
            Edge {
                column: (lead + x * columns / width) as u16,
                left: left as u8,
                right: (width - left) as u8,
            }
        };
        let per_level = (pixels.size.area() as u64) << FRACTION_BITS;
        let shift = (256 * per_level).ilog2().saturating_sub(31);
        Self {
            edges: (0..=width).map(edge).collect(),
            totals: vec![0; lead + columns + 2],
            shift,
            reciprocal: (1u64 << (RECIPROCAL_BITS + shift)).div_ceil(per_level) as u32,
        }
    }

    /// Leaves `sums` at zero.
    fn finish(&mut self, luma: &Luma, sums: &mut [u32], levels: &mut [u8]) {
        luma.take_totals(sums, self.shift, &mut self.totals[1..=sums.len()]);
        let total_before = |edge: &Edge| {
            let around = &self.totals[usize::from(edge.column)..][..2];
            around[0].wrapping_mul(edge.right.into()).wrapping_add(around[1].wrapping_mul(edge.left.into()))
        };
        let mut before = total_before(&self.edges[0]);
        for (level, edge) in levels.iter_mut().zip(&self.edges[1..]) {
            let upto = total_before(edge);
            let mean = u64::from(upto.wrapping_sub(before)) * u64::from(self.reciprocal);
            *level = luma::rounded((mean >> (RECIPROCAL_BITS - FRACTION_BITS)) as u32);
            before = upto;
        }
    }
}
