//! Each dot is the mean of the pixels under it, those on its edges counted in part.
//!
//! Rows are added up column by column as they stream past. Only a finished row of dots is summed
//! across. All of it is in integers, so a flat area comes out flat at any ratio.

use std::ops::Range;

use super::ScaleInput;
use super::across::RowFinisher;
use super::edge::Edge;
use crate::picture::FrameError;
use crate::picture::luma::{Luma, MOST_ROWS};
use crate::picture::placement::Placement;
use crate::picture::rows::{Band, Strip};

/// The 32-bit words in a cache line.
const CACHE_LINE: usize = 16;

pub(super) struct Averager {
    /// The heights of a row of pixels and of a row of dots, in a unit that makes both whole.
    pixel_height: usize,
    dot_height: usize,
    /// The dots in a row.
    width: usize,
    /// The edges of the rows of dots, from the top of the first to the bottom of the last.
    edges: Vec<Edge>,
    /// For each column of the strip, the weighted brightness of the rows so far.
    sums: Vec<u32>,
    /// Copies of the rows in hand, where they would otherwise be read twice or byte by byte.
    copies: [Vec<u8>; MOST_ROWS],
    finisher: RowFinisher,
}

impl Averager {
    pub(super) fn new(placement: Placement, strip: Strip, luma: &Luma) -> Self {
        let Placement { pixels, dots } = placement;
        Self {
            pixel_height: dots.size.height,
            dot_height: pixels.size.height,
            width: dots.size.width,
            edges: Edge::all(0, pixels.size.height, dots.size.height),
            sums: vec![0; strip.lead + pixels.size.width + CACHE_LINE],
            copies: std::array::from_fn(|_| vec![0; strip.row_bytes]),
            finisher: RowFinisher::new(placement, strip.lead, luma.has_vectors()),
        }
    }

    pub(super) fn pixel_rows(&self, dot_rows: Range<usize>) -> Range<usize> {
        let (top, bottom) = (self.edges[dot_rows.start], self.edges[dot_rows.end]);
        top.pixel.into()..usize::from(bottom.pixel) + usize::from(bottom.before > 0)
    }

    pub(super) fn run(
        &mut self,
        input: ScaleInput,
        dot_rows: Range<usize>,
        levels: &mut [u8],
    ) -> Result<(), FrameError> {
        let ScaleInput { source, strip, top, luma } = input;
        let rows = self.pixel_rows(dot_rows.clone());
        let Self {
            pixel_height,
            dot_height,
            width,
            ref edges,
            ref mut sums,
            ref mut copies,
            ref mut finisher,
        } = *self;
        let sums = aligned(sums);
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
