//! Adds several rows at once without vector instructions, with three or four colours in a register.
//!
//! The colours of a 32-bit word are dealt in turn into two words, which leaves each colour spare bits
//! above it. Those words are summed down the rows, and only the sums are taken apart and weighed.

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
            let [low, middle, high] = gains.map(weighted);
            add_words::<2>(rows, 0x07E0_F81F, 5, sums, move |first, second| {
                [
                    low * (first & 0x7FF) + middle * (second & 0x7FF) + high * (first >> 11 & 0x3FF),
                    low * (second >> 11 & 0x7FF) + middle * (first >> 21) + high * (second >> 22),
                ]
            })
        }
        Packing::FourBytes([a, b, c, 0]) => {
            let [a, b, c] = [a, b, c].map(|share| weighted(share.into()));
            add_words::<1>(rows, 0x00FF_00FF, 8, sums, move |first, second| {
                [a * (first & 0xFFFF) + b * (second & 0xFFFF) + c * (first >> 16)]
            })
        }
        _ => 0,
    }
}

/// The bits in `mask` go to the first sum, and the others to the second, moved right by `shift`.
/// From the two, `weigh` gives what to add for each pixel of a word.
#[inline(never)]
fn add_words<const PIXELS: usize>(
    rows: &[&[[u32; WORDS]]],
    mask: u32,
    shift: u32,
    sums: &mut [u32],
    weigh: impl Fn(u32, u32) -> [u32; PIXELS],
) -> usize {
    let blocks = sums.as_chunks_mut::<PIXELS>().0.as_chunks_mut::<WORDS>().0;
    for (at, block) in blocks.iter_mut().enumerate() {
        let mut dealt = [(0, 0); WORDS];
        for row in rows {
            for ((first, second), word) in dealt.iter_mut().zip(row[at].map(u32::from_le)) {
                *first += word & mask;
                *second += (word & !mask) >> shift;
            }
        }
        for (sums, (first, second)) in block.iter_mut().zip(dealt) {
            sums.iter_mut().zip(weigh(first, second)).for_each(|(sum, more)| *sum += more);
        }
    }
    blocks.len() * WORDS * PIXELS
}
