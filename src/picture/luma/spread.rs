//! Adds several rows at once without vector instructions, with three or four colours in a register.
//!
//! A mask keeps every other colour of a 32-bit word, which leaves each of them spare bits above it.
//! The masked words are summed down the rows, and so are the whole words, moved right to make room at
//! the top. The difference is the sum of the other colours. Only the sums are taken apart and weighed,
//! so on ARMv6 a word of a row takes four instructions, where the tables take about nine a pixel.

use super::{MOST_ROWS, Packing};
use crate::picture::words;

/// The words of a row that are summed together. ARMv6 has the registers for no more.
const WORDS: usize = 4;

/// Adds the bulk of `rows` to `sums`, and tells how many columns that was. It is none if the packing
/// has no code here or a row is not aligned.
pub(super) fn add_rows(packing: Packing, rows: &[&[u8]], weight: u16, sums: &mut [u32]) -> usize {
    // A single row has no products to share.
    if rows.len() == 1 {
        return 0;
    }
    let mut blocks = [&[][..]; MOST_ROWS];
    for (blocks, row) in blocks.iter_mut().zip(rows) {
        let Some(words) = words::as_u32s(row) else { return 0 };
        *blocks = words.as_chunks().0;
    }
    let (rows, weighted) = (&blocks[..rows.len()], |gain: u16| u32::from(gain) * u32::from(weight));
    match packing {
        Packing::Word(gains) => {
            // Two pixels a word. The mask keeps the outer colours of one and the middle of the other.
            let [low, middle, high] = gains.map(weighted);
            add_words::<2>(rows, 0x07E0_F81F, 5, sums, move |masked, others| {
                [
                    low * (masked & 0x7FF) + middle * (others & 0x7FF) + high * (masked >> 11 & 0x3FF),
                    low * (others >> 11 & 0x7FF) + middle * (masked >> 21) + high * (others >> 22),
                ]
            })
        }
        Packing::FourBytes([a, b, c, 0]) => {
            let [a, b, c] = [a, b, c].map(|share| weighted(share.into()));
            add_words::<1>(rows, 0x00FF_00FF, 8, sums, move |masked, others| {
                [a * (masked & 0xFFFF) + b * (others & 0xFFFF) + c * (masked >> 16)]
            })
        }
        _ => 0,
    }
}

/// `weigh` gives what to add for each pixel of a word. It gets the sums of the colours in `mask`, and
/// those of the other colours, moved right by `shift`, which is the width of the lowest colour.
#[inline(never)]
fn add_words<const PIXELS: usize>(
    rows: &[&[[u32; WORDS]]],
    mask: u32,
    shift: u32,
    sums: &mut [u32],
    weigh: impl Fn(u32, u32) -> [u32; PIXELS],
) -> usize {
    // The lowest colour is lost in the shift. Its sum lies below the next colour in the mask.
    let lowest = (1 << (mask >> shift << shift).trailing_zeros()) - 1;
    let blocks = sums.as_chunks_mut::<PIXELS>().0.as_chunks_mut::<WORDS>().0;
    for (at, block) in blocks.iter_mut().enumerate() {
        let mut totals = [(0, 0); WORDS];
        for row in rows {
            for ((masked, shifted), word) in totals.iter_mut().zip(row[at].map(u32::from_le)) {
                *masked += word & mask;
                *shifted += word >> shift;
            }
        }
        for (sums, (masked, shifted)) in block.iter_mut().zip(totals) {
            let others = shifted - ((masked & !lowest) >> shift);
            sums.iter_mut().zip(weigh(masked, others)).for_each(|(sum, more)| *sum += more);
        }
    }
    blocks.len() * WORDS * PIXELS
}
