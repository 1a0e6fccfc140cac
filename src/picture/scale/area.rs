//! Each dot is the mean of the pixels under it, those on its edges counted in part.
//!
//! Rows are added up column by column as they stream past. Only a finished row of dots is summed
//! across. All of it is in integers, so a flat area comes out flat at any ratio.

use crate::picture::luma::{self, FRACTION_BITS, Luma};
use crate::picture::placement::Placement;
use crate::picture::rows::{Band, Strip};
use crate::picture::{FrameError, Rows};

/// Bits after the point of `Across::reciprocal`.
const RECIPROCAL_BITS: u32 = 38;
/// The words in a cache line.
const SLACK: usize = 16;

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
    /// The sum of the columns up to and with each one, after a cache line of zeros.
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
            sums: vec![0; strip.lead + placement.pixels.size.width + SLACK],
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
    ) -> Result<(), FrameError> {
        let Self { placement: Placement { pixels, dots }, sums, held, across } = self;
        let (sums, mut finished) = (aligned(sums), levels.chunks_exact_mut(dots.size.width));
        let is_unscaled = pixels.size == dots.size;
        // In these units a row of pixels and a row of dots both have a whole height.
        let (pixel_height, dot_height) =
            if is_unscaled { (1, 1) } else { (dots.size.height, pixels.size.height) };
        // What the current row of dots still lacks, and what the held row has yet to give.
        let (mut room, mut rest) = (dot_height, 0);
        sums.fill(0);
        strip.read(source, pixels.y..pixels.y + pixels.size.height, |mut band| {
            while band.rows > 0 || rest > 0 {
                if rest == 0 && room >= pixel_height && luma.reads_in_bulk() {
                    room -= pixel_height
                        * add_whole_rows(luma, &mut band, room / pixel_height, pixel_height as u8, sums);
                } else {
                    if rest == 0 {
                        held.copy_from_slice(band.take::<1>()[0]);
                        rest = pixel_height;
                    }
                    let weight = rest.min(room);
                    luma.add_rows([held], weight as u8, sums);
                    (rest, room) = (rest - weight, room - weight);
                }
                if room == 0 {
                    let levels = finished.next().unwrap_or_default();
                    if is_unscaled {
                        round(&mut sums[strip.lead..], levels);
                    } else {
                        across.finish(luma, sums, levels);
                    }
                    room = dot_height;
                }
            }
        })
    }
}

/// Adds up to `most` rows, and tells how many. Rows taken together share a trip through `sums`.
fn add_whole_rows(luma: &Luma, band: &mut Band, most: usize, weight: u8, sums: &mut [u32]) -> usize {
    let rows = most.min(band.rows).min(4);
    match rows {
        1 => luma.add_rows::<1>(band.take(), weight, sums),
        2 => luma.add_rows::<2>(band.take(), weight, sums),
        3 => luma.add_rows::<3>(band.take(), weight, sums),
        _ => luma.add_rows::<4>(band.take(), weight, sums),
    }
    rows
}

/// Leaves `sums` at zero.
fn round(sums: &mut [u32], levels: &mut [u8]) {
    levels.iter_mut().zip(sums).for_each(|(level, sum)| *level = luma::rounded(std::mem::take(sum)));
}

/// All but `SLACK` of `words`, from the start of a cache line. A store across two lines is slow.
fn aligned(words: &mut [u32]) -> &mut [u32] {
    let (start, len) = (words.as_ptr().align_offset(4 * SLACK).min(SLACK), words.len() - SLACK);
    &mut words[start..][..len]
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
            totals: vec![0; SLACK + lead + columns + 1 + SLACK],
            shift,
            reciprocal: (1u64 << (RECIPROCAL_BITS + shift)).div_ceil(per_level) as u32,
        }
    }

    /// Leaves `sums` at zero.
    fn finish(&mut self, luma: &Luma, sums: &mut [u32], levels: &mut [u8]) {
        let totals = aligned(&mut self.totals);
        luma.take_totals(sums, self.shift, &mut totals[SLACK..][..sums.len()]);
        let total_before = |edge: &Edge| {
            let column = SLACK + usize::from(edge.column);
            let (with, without) = (totals[column], totals[column - 1]);
            without.wrapping_mul(edge.right.into()).wrapping_add(with.wrapping_mul(edge.left.into()))
        };
        let (mut before, reciprocal) = (total_before(&self.edges[0]), u64::from(self.reciprocal));
        for (level, edge) in levels.iter_mut().zip(&self.edges[1..]) {
            let upto = total_before(edge);
            let mean = u64::from(upto.wrapping_sub(before)) * reciprocal + (1 << (RECIPROCAL_BITS - 1));
            *level = (mean >> RECIPROCAL_BITS).min(255) as u8;
            before = upto;
        }
    }
}
