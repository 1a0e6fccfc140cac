//! From pixels to brightness, in any encoding.
//!
//! Brightness is a weighted sum of a pixel's bits, so the plain path needs only one table for each
//! byte of a pixel, wherever the colours lie.

use super::{Encoding, Field};

/// A brightness is a level from 0 to 255 with this many bits after the point.
pub(super) const FRACTION_BITS: u32 = 7;
const WHITE: u16 = 255 << FRACTION_BITS;

/// The shares of red, green and blue in 128ths, after Rec. 601.
const SHARES: [u16; 3] = [38, 75, 15];

pub(super) enum Luma {
    /// What each value of each byte adds to its pixel.
    Bytes {
        count: usize,
        tables: Box<[[u16; 256]; 4]>,
    },
    Mono {
        msb_first: bool,
        one_is_light: bool,
    },
}

impl Luma {
    pub fn new(encoding: &Encoding) -> Self {
        let bytes = |count, brightness: &dyn Fn(u32) -> u16| {
            let table = |byte: usize| std::array::from_fn(|value| brightness((value as u32) << (8 * byte)));
            Self::Bytes { count, tables: Box::new(std::array::from_fn(table)) }
        };
        match *encoding {
            Encoding::Packed { bytes: count, red, green, blue } => {
                let channels = Channel::all([red, green, blue]);
                bytes(count.into(), &|pixel| channels.iter().map(|channel| channel.brightness(pixel)).sum())
            }
            Encoding::Gray8 => bytes(1, &|pixel| u16::from(pixel as u8) << FRACTION_BITS),
            Encoding::Indexed(ref palette) => bytes(1, &|pixel| {
                let colour = palette[usize::from(pixel as u8)];
                colour.iter().zip(SHARES).map(|(&level, share)| u16::from(level) * share).sum()
            }),
            Encoding::Mono { msb_first, one_is_light } => Self::Mono { msb_first, one_is_light },
        }
    }

    pub fn of_pixel(&self, row: &[u8], x: usize) -> u16 {
        match *self {
            Self::Bytes { count, ref tables } => look_up(tables, &row[x * count..][..count]),
            Self::Mono { msb_first, one_is_light } => {
                let bit = if msb_first { 7 - x % 8 } else { x % 8 };
                if (row[x / 8] >> bit & 1 == 1) == one_is_light { WHITE } else { 0 }
            }
        }
    }

    /// Adds `weight` times the brightness of each pixel in `row` to its entry in `sums`.
    pub fn add_row(&self, row: &[u8], weight: u8, sums: &mut [u32]) {
        let weight = u32::from(weight);
        match self {
            Self::Bytes { count: 1, tables } => add_pixels::<1>(tables, row, weight, sums),
            Self::Bytes { count: 2, tables } => add_pixels::<2>(tables, row, weight, sums),
            Self::Bytes { count: 3, tables } => add_pixels::<3>(tables, row, weight, sums),
            Self::Bytes { tables, .. } => add_pixels::<4>(tables, row, weight, sums),
            Self::Mono { .. } => {
                for (x, sum) in sums.iter_mut().enumerate() {
                    *sum += weight * u32::from(self.of_pixel(row, x));
                }
            }
        }
    }
}

fn add_pixels<const BYTES: usize>(tables: &[[u16; 256]; 4], row: &[u8], weight: u32, sums: &mut [u32]) {
    for (sum, pixel) in sums.iter_mut().zip(row.as_chunks::<BYTES>().0) {
        *sum += weight * u32::from(look_up(tables, pixel));
    }
}

fn look_up(tables: &[[u16; 256]; 4], pixel: &[u8]) -> u16 {
    tables.iter().zip(pixel).map(|(table, &byte)| table[usize::from(byte)]).sum()
}

/// One colour's part in a packed pixel's brightness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Channel {
    shift: u32,
    mask: u16,
    gain: u16,
}

impl Channel {
    fn all(fields: [Field; 3]) -> [Self; 3] {
        std::array::from_fn(|colour| {
            let Field { offset, length } = fields[colour];
            // Bits below the top eight are finer than a level.
            let bits = length.min(8);
            let mask = (1 << bits) - 1;
            let gain = (255 * SHARES[colour] + mask / 2).checked_div(mask).unwrap_or(0);
            Self { shift: u32::from(offset) + u32::from(length - bits), mask, gain }
        })
    }

    fn brightness(self, pixel: u32) -> u16 {
        (pixel.checked_shr(self.shift).unwrap_or(0) as u16 & self.mask) * self.gain
    }
}
