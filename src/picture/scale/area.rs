//! Each dot is the mean of the pixels under it, those on its edges counted in part.
//!
//! Rows are added up column by column as they stream past. Only a finished row of dots is summed
//! across. All of it is in integers, so a flat area comes out flat at any ratio.

use std::ops::Range;

use super::Input;
use crate::picture::FrameError;
use crate::picture::luma::{FRACTION_BITS, Luma, MOST_ROWS};
use crate::picture::placement::Placement;
use crate::picture::rows::{Band, Strip};

/// Bits after the point of `RowFinisher::reciprocal`.
const RECIPROCAL_BITS: u32 = 38;
/// The 32-bit words in a cache line.
const CACHE_LINE: usize = 16;

pub(super) struct Averager {
    /// The heights of a row of pixels and of a row of dots, in a unit that makes both whole.
    pixel_height: usize,
    dot_height: usize,
    /// The edges of the rows of dots, from the top of the first to the bottom of the last.
    edges: Vec<Edge>,
    /// For each column of the strip, the weighted brightness of the rows so far.
    sums: Vec<u32>,
    /// Copies of the rows in hand, where they would otherwise be read twice or byte by byte.
    copies: [Vec<u8>; MOST_ROWS],
    finisher: RowFinisher,
}

/// Turns column sums into a row of dots.
struct RowFinisher {
    /// The edges of the dots, from the left of the first to the right of the last.
    edges: Vec<Edge>,
    /// The sum of the columns up to and with each one, after a cache line of zeros.
    totals: Vec<u32>,
    /// Low bits of a column's sum that are dropped, so that a dot's sum fits in 32.
    shift: u32,
    reciprocal: u32,
}

/// The edge of a dot along one axis. It cuts a pixel in two parts, which add up to the number of
/// dots along that axis.
#[derive(Clone, Copy)]
struct Edge {
    pixel: u16,
    before: u16,
    after: u16,
}

impl Edge {
    /// The edges of `dots` dots that lie over `pixels` pixels, the first of which is `first`.
    fn all(first: usize, pixels: usize, dots: usize) -> Vec<Self> {
        let edge = |dot: usize| {
            let (pixel, before) = (first + dot * pixels / dots, dot * pixels % dots);
            Self { pixel: pixel as u16, before: before as u16, after: (dots - before) as u16 }
        };
        (0..=dots).map(edge).collect()
    }
}

impl Averager {
    pub fn new(placement: Placement, strip: Strip) -> Self {
        let Placement { pixels, dots } = placement;
        Self {
            pixel_height: dots.size.height,
            dot_height: pixels.size.height,
            edges: Edge::all(0, pixels.size.height, dots.size.height),
            sums: vec![0; strip.lead + pixels.size.width + CACHE_LINE],
            copies: std::array::from_fn(|_| vec![0; strip.row_bytes]),
            finisher: RowFinisher::new(placement, strip.lead),
        }
    }

    pub fn pixel_rows(&self, dot_rows: Range<usize>) -> Range<usize> {
        let (top, bottom) = (self.edges[dot_rows.start], self.edges[dot_rows.end]);
        top.pixel.into()..usize::from(bottom.pixel) + usize::from(bottom.before > 0)
    }

    pub fn run(&mut self, input: Input, dot_rows: Range<usize>, levels: &mut [u8]) -> Result<(), FrameError> {
        let Input { source, strip, top, luma } = input;
        let rows = self.pixel_rows(dot_rows.clone());
        let Self { pixel_height, dot_height, ref edges, ref mut sums, ref mut copies, ref mut finisher } =
            *self;
        let (sums, width) = (aligned(sums), finisher.edges.len() - 1);
        // The part of the first row that belongs to the dots above.
        let mut skipped = usize::from(edges[dot_rows.start].before);
        // What the current row of dots still lacks, and what a row that is cut has yet to give.
        let (mut room, mut rest) = (dot_height, 0);
        let mut finished = 0;
        sums.fill(0);
        strip.read(source, top + rows.start..top + rows.end, |mut band| {
            while (band.rows > 0 || rest > 0) && finished < levels.len() {
                if rest == 0 && skipped == 0 && room >= pixel_height {
                    room -= add_whole_rows(luma, &mut band, copies, room, pixel_height, sums);
                } else {
                    if rest == 0 {
                        copies[0].copy_from_slice(band.take());
                        rest = pixel_height - std::mem::take(&mut skipped);
                    }
                    let weight = rest.min(room);
                    luma.add_rows(&[&copies[0]], weight as u16, sums);
                    (rest, room) = (rest - weight, room - weight);
                }
                if room == 0 {
                    finisher.finish(luma, sums, &mut levels[finished..][..width]);
                    (finished, room) = (finished + width, dot_height);
                }
            }
        })
    }
}

/// Adds one or more rows of `height` each that fit in `room`, and tells how much of it they fill.
/// Rows taken together share a trip through `sums`.
fn add_whole_rows(
    luma: &Luma,
    band: &mut Band,
    copies: &mut [Vec<u8>; MOST_ROWS],
    room: usize,
    height: usize,
    sums: &mut [u32],
) -> usize {
    let count = (2..=MOST_ROWS.min(band.rows)).take_while(|rows| rows * height <= room).last().unwrap_or(1);
    let mut rows = [&[][..]; MOST_ROWS];
    for (row, copy) in rows.iter_mut().zip(copies).take(count) {
        *row = band.take();
        if !luma.reads_in_bulk() {
            copy.copy_from_slice(row);
            *row = copy;
        }
    }
    luma.add_rows(&rows[..count], height as u16, sums);
    count * height
}

/// All but `CACHE_LINE` of `words`, from the start of a cache line. A store across two lines is slow.
fn aligned(words: &mut [u32]) -> &mut [u32] {
    let start = words.as_ptr().align_offset(4 * CACHE_LINE).min(CACHE_LINE);
    let len = words.len() - CACHE_LINE;
    &mut words[start..][..len]
}

impl RowFinisher {
    fn new(Placement { pixels, dots }: Placement, lead: usize) -> Self {
        let per_level = (pixels.size.area() as u64) << FRACTION_BITS;
        let shift = (256 * per_level).ilog2().saturating_sub(31);
        Self {
            edges: Edge::all(lead, pixels.size.width, dots.size.width),
            totals: vec![0; CACHE_LINE + lead + pixels.size.width + 1 + CACHE_LINE],
            shift,
            reciprocal: (1u64 << (RECIPROCAL_BITS + shift)).div_ceil(per_level) as u32,
        }
    }

    /// Leaves `sums` at zero.
    fn finish(&mut self, luma: &Luma, sums: &mut [u32], levels: &mut [u8]) {
        let totals = aligned(&mut self.totals);
        luma.take_totals(sums, self.shift, &mut totals[CACHE_LINE..][..sums.len()]);
        let total_before = |edge: &Edge| {
            let column = CACHE_LINE + usize::from(edge.pixel);
            let (with, without) = (totals[column], totals[column - 1]);
            without.wrapping_mul(edge.after.into()).wrapping_add(with.wrapping_mul(edge.before.into()))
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
