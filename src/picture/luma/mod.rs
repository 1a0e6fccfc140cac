//! From pixels to brightness, in any encoding.
//!
//! The hot loop is [`Luma::add_rows`]. The common encodings have vector code for the bulk of a row,
//! and `spread` stands in for it on other processors. The plain code does the rest, and is what those
//! are tested against.

#[cfg_attr(target_arch = "x86_64", path = "avx2.rs")]
#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "no_vector.rs")]
mod vector;

mod plain;
mod spread;
#[cfg(test)]
mod tests;

use super::{Encoding, Field};
use plain::Plain;
use vector::Vector;

/// A brightness is a level from 0 to 255 with this many bits after the point.
pub(super) const FRACTION_BITS: u32 = 7;

/// The most rows that [`Luma::add_rows`] takes at once.
pub(super) const MOST_ROWS: usize = 8;

/// The shares of red, green and blue in 128ths, after Rec. 601.
const SHARES: [u8; 3] = [38, 75, 15];

/// The level of a colour, given as red, green and blue.
pub fn level_of(colour: [u8; 3]) -> u8 {
    rounded(brightness_of(colour).into())
}

fn brightness_of(colour: [u8; 3]) -> u16 {
    colour.into_iter().zip(SHARES).map(|(level, share)| u16::from(level) * u16::from(share)).sum()
}

/// The level nearest to a brightness.
#[inline]
fn rounded(brightness: u32) -> u8 {
    ((brightness + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS).min(255) as u8
}

/// Windows come in multiples of this many, and so do the columns of each.
pub(super) const LANES: usize = 8;

/// For each dot of a row, a run of `len` columns and the weight of each.
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
pub(super) struct Windows {
    pub starts: Vec<u16>,
    pub weights: Vec<u32>,
    pub len: usize,
}

/// Works out the brightness of pixels in one encoding.
pub(super) struct Luma {
    plain: Plain,
    vector: Option<Vector>,
    packing: Option<Packing>,
}

/// The encodings that arithmetic can weigh, many pixels at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Packing {
    Gray8,
    /// Fields of 5, 6 and 5 bits, with the gain of each from the lowest up.
    Word([u16; 3]),
    /// The share of each byte.
    ThreeBytes([u8; 4]),
    FourBytes([u8; 4]),
}

impl Luma {
    pub(super) fn new(encoding: &Encoding) -> Self {
        let packing = Packing::of(encoding);
        Self { plain: Plain::new(encoding, packing), vector: Vector::detect(), packing }
    }

    /// The level of each pixel of `row` that `columns` names.
    pub(super) fn sample(&self, row: &[u8], columns: &[u16], levels: &mut [u8]) {
        self.plain.sample(row, columns, levels);
    }

    /// The level of each pixel of `row` from pixel `lead` on, which lies in its first byte.
    pub(super) fn convert(&self, row: &[u8], lead: usize, levels: &mut [u8]) {
        self.plain.convert(row, lead, levels);
    }

    /// Whether `add_rows` loads a row in wide pieces. Uncached memory is slow to read in any other way.
    pub(super) fn reads_in_bulk(&self) -> bool {
        self.vector.is_some() && self.packing.is_some()
    }

    /// Adds `weight` times the brightness of each pixel in `rows` to its column's entry in `sums`.
    pub(super) fn add_rows(&self, rows: &[&[u8]], weight: u16, sums: &mut [u32]) {
        let pixels = match (self.vector, self.packing) {
            (Some(vector), Some(packing)) => {
                VECTOR_LOOPS[rows.len() - 1](vector, packing, rows, weight, sums)
            }
            (None, Some(packing)) => spread::add_rows(packing, rows, weight, sums),
            (_, None) => 0,
        };
        if pixels < sums.len() {
            let bytes = pixels * self.packing.map_or(0, Packing::bytes);
            rows.iter().for_each(|row| self.plain.add_row(&row[bytes..], weight, &mut sums[pixels..]));
        }
    }

    pub(super) fn has_vectors(&self) -> bool {
        self.vector.is_some()
    }

    /// The weighted sum of each window on `sums`, whose low `shift` bits are dropped first. It needs
    /// [`has_vectors`](Self::has_vectors).
    pub(super) fn sum_windows(&self, sums: &[u32], shift: u32, windows: &Windows, dot_sums: &mut [u32]) {
        match self.vector {
            Some(vector) => vector.sum_windows(sums, shift, windows, dot_sums),
            None => unreachable!("windows are made only for vector code"),
        }
    }
}

type VectorLoop = fn(Vector, Packing, &[&[u8]], u16, &mut [u32]) -> usize;

/// A loop for each number of rows, so that the rows' addresses stay in registers.
const VECTOR_LOOPS: [VectorLoop; MOST_ROWS] =
    [add::<1>, add::<2>, add::<3>, add::<4>, add::<5>, add::<6>, add::<7>, add::<8>];

fn add<const N: usize>(
    vector: Vector,
    packing: Packing,
    rows: &[&[u8]],
    weight: u16,
    sums: &mut [u32],
) -> usize {
    vector.add_rows::<N>(packing, std::array::from_fn(|y| rows[y]), weight, sums)
}

impl Packing {
    fn of(encoding: &Encoding) -> Option<Self> {
        let &Encoding::Packed { bytes, red, green, blue } = encoding else {
            return (*encoding == Encoding::Gray8).then_some(Self::Gray8);
        };
        let fields = [red, green, blue];
        if fields.iter().any(|field| u32::from(field.offset) + u32::from(field.length) > 8 * u32::from(bytes))
        {
            return None;
        }
        let byte_shares = || {
            let mut shares = [0; 4];
            for (Field { offset, length }, share) in fields.into_iter().zip(SHARES) {
                let byte = shares.get_mut(usize::from(offset / 8))?;
                *byte = (offset % 8 == 0 && length == 8 && *byte == 0).then_some(share)?;
            }
            Some(shares)
        };
        match bytes {
            2 => Self::word(Channel::all(fields)),
            3 => byte_shares().map(Self::ThreeBytes),
            4 => byte_shares().map(Self::FourBytes),
            _ => None,
        }
    }

    fn word(mut channels: [Channel; 3]) -> Option<Self> {
        channels.sort_unstable_by_key(|channel| channel.shift);
        let is_565 = channels.map(|channel| (channel.shift, channel.mask)) == [(0, 31), (5, 63), (11, 31)];
        is_565.then(|| Self::Word(channels.map(|channel| channel.gain)))
    }

    fn bytes(self) -> usize {
        match self {
            Self::Gray8 => 1,
            Self::Word(_) => 2,
            Self::ThreeBytes(_) => 3,
            Self::FourBytes(_) => 4,
        }
    }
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
            let gain = (255 * u16::from(SHARES[colour]) + mask / 2).checked_div(mask).unwrap_or(0);
            Self { shift: u32::from(offset) + u32::from(length - bits), mask, gain }
        })
    }

    fn brightness(self, pixel: u32) -> u16 {
        (pixel.checked_shr(self.shift).unwrap_or(0) as u16 & self.mask) * self.gain
    }
}
