//! Turns the column sums of a row of dots into its levels.
//!
//! With vector instructions, each dot is the product of a window of columns and their weights.
//! Without them it is cheaper to take running totals, and a dot is the difference of two. Both ways
//! give the same number.

use super::edge::Edge;
use crate::picture::luma::{FRACTION_BITS, LANES, Luma, Windows};
use crate::picture::placement::Placement;
use crate::picture::plane::vectorised;

/// Bits after the point of `Divider::reciprocal`.
const RECIPROCAL_BITS: u32 = 38;

pub(super) struct RowFinisher {
    method: SumMethod,
    /// Low bits of a column's sum that are dropped, so that a dot's sum fits in 32.
    shift: u32,
    divider: Divider,
}

enum SumMethod {
    Windows {
        windows: Windows,
        dot_sums: Vec<u32>,
    },
    Totals {
        /// The edges of the dots, from the left of the first to the right of the last.
        edges: Vec<Edge>,
        /// The sum of the columns before each one. It wraps round, which leaves differences right.
        totals: Vec<u32>,
    },
}

/// Divides a dot's sum by its area.
#[derive(Clone, Copy)]
struct Divider {
    reciprocal: u32,
}

impl RowFinisher {
    /// `lead` columns come before the first pixel.
    pub(super) fn new(Placement { pixels, dots }: Placement, lead: usize, use_vectors: bool) -> Self {
        let (edges, columns) =
            (Edge::all(lead, pixels.size.width, dots.size.width), lead + pixels.size.width);
        let method = match use_vectors.then(|| windows(&edges, columns)).flatten() {
            Some(windows) => SumMethod::Windows { dot_sums: vec![0; windows.starts.len()], windows },
            None => SumMethod::Totals { edges, totals: vec![0; columns + 2] },
        };
        let per_level = (pixels.size.area() as u64) << FRACTION_BITS;
        let shift = (256 * per_level).ilog2().saturating_sub(31);
        let reciprocal = (1u64 << (RECIPROCAL_BITS + shift)).div_ceil(per_level) as u32;
        Self { method, shift, divider: Divider { reciprocal } }
    }

    /// Leaves `sums` at zero.
    #[inline(never)]
    pub(super) fn finish(&mut self, luma: &Luma, sums: &mut [u32], levels: &mut [u8]) {
        let Self { ref mut method, shift, divider } = *self;
        match method {
            SumMethod::Windows { windows, dot_sums } => {
                luma.sum_windows(sums, shift, windows, dot_sums);
                divide_all(divider, dot_sums, levels);
            }
            SumMethod::Totals { edges, totals } => {
                take_totals(sums, shift, &mut totals[1..=sums.len()]);
                let total_before = |edge: &Edge| {
                    let column = usize::from(edge.pixel);
                    let (with, without) = (totals[column + 1], totals[column]);
                    without
                        .wrapping_mul(edge.after.into())
                        .wrapping_add(with.wrapping_mul(edge.before.into()))
                };
                let mut before = total_before(&edges[0]);
                for (level, edge) in levels.iter_mut().zip(&edges[1..]) {
                    let upto = total_before(edge);
                    (*level, before) = (divider.level(upto.wrapping_sub(before)), upto);
                }
            }
        }
        sums.fill(0);
    }
}

impl Divider {
    #[inline]
    fn level(self, sum: u32) -> u8 {
        let high = ((u64::from(sum) * u64::from(self.reciprocal)) >> (RECIPROCAL_BITS - 1)) as u32;
        ((high + 1) >> 1).min(255) as u8
    }
}

vectorised! {
    fn divide_all(divider: Divider, dot_sums: &[u32], levels: &mut [u8]) {
        levels.iter_mut().zip(dot_sums).for_each(|(level, &sum)| *level = divider.level(sum));
    }
}

/// `None` if there are fewer columns than a window takes.
fn windows(edges: &[Edge], columns: usize) -> Option<Windows> {
    let (dots, position) = (edges.len() - 1, |edge: &Edge| usize::from(edge.pixel));
    let widest = edges.windows(2).map(|pair| position(&pair[1]) + 1 - position(&pair[0])).max()?;
    let (len, count) = (widest.next_multiple_of(LANES), dots.next_multiple_of(LANES));
    let last_start = columns.checked_sub(len)?;
    let (mut starts, mut weights) = (vec![0; count], vec![0; count * len]);
    for ((pair, start), weights) in edges.windows(2).zip(&mut starts).zip(weights.chunks_mut(len)) {
        let first = position(&pair[0]).min(last_start);
        // In a unit of which a pixel is as wide as there are dots.
        let [left, right] = [0, 1].map(|side| position(&pair[side]) * dots + usize::from(pair[side].before));
        for (column, weight) in (first..).zip(weights) {
            *weight = right.min((column + 1) * dots).saturating_sub(left.max(column * dots)) as u32;
        }
        *start = first as u16;
    }
    Some(Windows { starts, weights, len })
}

fn take_totals(sums: &[u32], shift: u32, totals: &mut [u32]) {
    let mut total = 0u32;
    let mut take = |(sum, slot): (&u32, &mut u32)| {
        total = total.wrapping_add(sum >> shift);
        *slot = total;
    };
    let ((sums, last_sums), (totals, last_totals)) = (sums.as_chunks::<8>(), totals.as_chunks_mut::<8>());
    sums.iter().zip(totals).for_each(|(sums, totals)| sums.iter().zip(totals).for_each(&mut take));
    last_sums.iter().zip(last_totals).for_each(take);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::picture::{Encoding, Rect, Size};
    use crate::random::Random;

    proptest! {
        #![proptest_config(crate::seeded(300))]

        #[test]
        fn windows_give_the_levels_that_totals_give(
            width in prop_oneof![1..40usize, 1..3000usize],
            height in 1..=8192usize,
            dots in 1..=256usize,
            lead in 0..8usize,
            seed: u64,
        ) {
            let at_corner = |width, height| Rect { x: 0, y: 0, size: Size::new(width, height) };
            let placement = Placement { pixels: at_corner(width, height), dots: at_corner(dots, 1) };
            let (luma, mut random) = (Luma::new(&Encoding::Gray8), Random::new(seed));
            let white = (255 << FRACTION_BITS) * height;
            let sums: Vec<_> = (0..lead + width).map(|_| random.below(white + 1) as u32).collect();
            let [by_totals, by_windows] = [false, luma.has_vectors()].map(|use_vectors| {
                let (mut sums, mut levels) = (sums.clone(), vec![0; dots]);
                RowFinisher::new(placement, lead, use_vectors).finish(&luma, &mut sums, &mut levels);
                assert!(sums.iter().all(|&sum| sum == 0));
                levels
            });
            prop_assert_eq!(by_totals, by_windows);
        }
    }
}
