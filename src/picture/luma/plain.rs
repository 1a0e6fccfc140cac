//! Brightness without vector instructions, written for the ARMv6 of a Pi Zero.
//!
//! Brightness is a weighted sum of a pixel's bits, so one table for each byte of a pixel is enough,
//! wherever the colours lie. Pixels are read by the byte, since ARMv6 is built for aligned loads only.

use super::{Channel, FRACTION_BITS, Packing, brightness_of, rounded};
use crate::picture::{Encoding, Format};

const WHITE: u32 = 255 << FRACTION_BITS;

/// What each value of each byte adds to its pixel.
type Tables = [[u32; 256]; 4];

/// Brightness in one encoding, a pixel at a time.
pub(super) enum Plain {
    Tables {
        bytes: u8,
        tables: Box<Tables>,
    },
    /// The first three bytes of a pixel are its colours, with these shares.
    Bytes {
        bytes: u8,
        shares: [u8; 3],
    },
    Mono {
        msb_first: bool,
        one_is_light: bool,
    },
}

impl Plain {
    pub(super) fn new(encoding: &Encoding, packing: Option<Packing>) -> Self {
        if let Some(packing @ (Packing::ThreeBytes([a, b, c, 0]) | Packing::FourBytes([a, b, c, 0]))) =
            packing
        {
            return Self::Bytes { bytes: packing.bytes() as u8, shares: [a, b, c] };
        }
        let tables = |bytes, brightness: &dyn Fn(u32) -> u16| {
            let table =
                |byte: usize| std::array::from_fn(|value| brightness((value as u32) << (8 * byte)).into());
            Self::Tables { bytes, tables: Box::new(std::array::from_fn(table)) }
        };
        match *encoding {
            Encoding::Packed { bytes, red, green, blue } => {
                let channels = Channel::all([red, green, blue]);
                tables(bytes, &|pixel| channels.iter().map(|channel| channel.brightness(pixel)).sum())
            }
            Encoding::Rgb565Be => {
                let mut swapped = Self::new(&Format::Rgb565.encoding(), None);
                if let Self::Tables { tables, .. } = &mut swapped {
                    tables.swap(0, 1);
                }
                swapped
            }
            // Pages have been unpacked to grey by now.
            Encoding::Gray8 | Encoding::MonoPages => {
                tables(1, &|pixel| u16::from(pixel as u8) << FRACTION_BITS)
            }
            Encoding::Indexed(ref palette) => {
                tables(1, &|pixel| brightness_of(palette[pixel as usize % 256]))
            }
            Encoding::Mono { msb_first, one_is_light } => Self::Mono { msb_first, one_is_light },
        }
    }

    pub(super) fn add_row(&self, row: &[u8], weight: u16, sums: &mut [u32]) {
        self.dispatch(row, AddRow { weight: weight.into(), sums });
    }

    pub(super) fn convert(&self, row: &[u8], lead: usize, levels: &mut [u8]) {
        self.dispatch(row, Convert { lead, levels });
    }

    pub(super) fn sample(&self, row: &[u8], columns: &[u16], levels: &mut [u8]) {
        self.dispatch(row, Sample { columns, levels });
    }

    /// Chooses once for a whole row, so that each encoding gets a loop of its own.
    fn dispatch(&self, row: &[u8], task: impl RowTask) {
        match *self {
            Self::Tables { bytes: 1, ref tables } => task.on_bytes::<1>(row, |pixel| look_up(tables, pixel)),
            Self::Tables { bytes: 2, ref tables } => task.on_bytes::<2>(row, |pixel| look_up(tables, pixel)),
            Self::Tables { bytes: 3, ref tables } => task.on_bytes::<3>(row, |pixel| look_up(tables, pixel)),
            Self::Tables { ref tables, .. } => task.on_bytes::<4>(row, |pixel| look_up(tables, pixel)),
            Self::Bytes { bytes: 3, shares } => task.on_bytes::<3>(row, |pixel| weigh(shares, pixel)),
            Self::Bytes { shares, .. } => task.on_bytes::<4>(row, |pixel| weigh(shares, pixel)),
            Self::Mono { msb_first, one_is_light } => {
                let (order, swap) = (if msb_first { 7 } else { 0 }, u8::from(!one_is_light));
                task.on_bits(row, |byte, x| u32::from((byte >> (x ^ order) & 1) ^ swap) * WHITE);
            }
        }
    }
}

fn look_up<const BYTES: usize>(tables: &Tables, pixel: &[u8; BYTES]) -> u32 {
    tables.iter().zip(pixel).map(|(table, &byte)| table[usize::from(byte)]).sum()
}

fn weigh<const BYTES: usize>(shares: [u8; 3], pixel: &[u8; BYTES]) -> u32 {
    (0..3).map(|colour| u32::from(shares[colour]) * u32::from(pixel[colour])).sum()
}

/// Work on a row, given the way to a pixel's brightness.
trait RowTask {
    fn on_bytes<const BYTES: usize>(self, row: &[u8], brightness: impl Fn(&[u8; BYTES]) -> u32);
    /// `brightness` takes a byte and a pixel's place in it, from the left.
    fn on_bits(self, row: &[u8], brightness: impl Fn(u8, usize) -> u32);
}

struct AddRow<'a> {
    weight: u32,
    sums: &'a mut [u32],
}

impl RowTask for AddRow<'_> {
    fn on_bytes<const BYTES: usize>(self, row: &[u8], brightness: impl Fn(&[u8; BYTES]) -> u32) {
        let add = |(sum, pixel): (&mut u32, _)| *sum += self.weight * brightness(pixel);
        // An in-order core needs other pixels to work on while it waits for a load or a product.
        let (fours, last_pixels) = row.as_chunks().0[..self.sums.len()].as_chunks::<4>();
        let (sums, last_sums) = self.sums.as_chunks_mut::<4>();
        sums.iter_mut().zip(fours).for_each(|(sums, four)| sums.iter_mut().zip(four).for_each(add));
        last_sums.iter_mut().zip(last_pixels).for_each(add);
    }

    fn on_bits(self, row: &[u8], brightness: impl Fn(u8, usize) -> u32) {
        for (sums, &byte) in self.sums.chunks_mut(8).zip(row) {
            sums.iter_mut().enumerate().for_each(|(x, sum)| *sum += self.weight * brightness(byte, x));
        }
    }
}

struct Convert<'a> {
    lead: usize,
    levels: &'a mut [u8],
}

impl RowTask for Convert<'_> {
    fn on_bytes<const BYTES: usize>(self, row: &[u8], brightness: impl Fn(&[u8; BYTES]) -> u32) {
        let convert = |(level, pixel): (&mut u8, _)| *level = rounded(brightness(pixel));
        let (eights, last_pixels) = row.as_chunks().0[..self.levels.len()].as_chunks::<8>();
        let (levels, last_levels) = self.levels.as_chunks_mut::<8>();
        levels
            .iter_mut()
            .zip(eights)
            .for_each(|(levels, eight)| levels.iter_mut().zip(eight).for_each(convert));
        last_levels.iter_mut().zip(last_pixels).for_each(convert);
    }

    fn on_bits(self, row: &[u8], brightness: impl Fn(u8, usize) -> u32) {
        (self.lead..).zip(self.levels).for_each(|(x, level)| *level = rounded(brightness(row[x / 8], x % 8)));
    }
}

struct Sample<'a> {
    columns: &'a [u16],
    levels: &'a mut [u8],
}

impl Sample<'_> {
    fn fill(self, brightness_at: impl Fn(usize) -> u32) {
        for (level, &x) in self.levels.iter_mut().zip(self.columns) {
            *level = rounded(brightness_at(x.into()));
        }
    }
}

impl RowTask for Sample<'_> {
    fn on_bytes<const BYTES: usize>(self, row: &[u8], brightness: impl Fn(&[u8; BYTES]) -> u32) {
        self.fill(|x| brightness(&row.as_chunks().0[x]));
    }

    fn on_bits(self, row: &[u8], brightness: impl Fn(u8, usize) -> u32) {
        self.fill(|x| brightness(row[x / 8], x % 8));
    }
}
