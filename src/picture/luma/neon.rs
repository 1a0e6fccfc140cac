//! The bulk of a row with NEON. The functions that add rows return how many columns they did.

#![allow(unsafe_code)]

use std::arch::aarch64::*;

use super::{FRACTION_BITS, LANES, Packing, Windows};

/// Proof that this processor has NEON.
#[derive(Clone, Copy)]
pub(super) struct Vector(());

impl Vector {
    pub(super) fn detect() -> Option<Self> {
        cfg!(all(target_feature = "neon", target_endian = "little")).then_some(Self(()))
    }

    pub(super) fn add_rows<const N: usize>(
        self,
        packing: Packing,
        rows: [&[u8]; N],
        weight: u16,
        sums: &mut [u32],
    ) -> usize {
        // SAFETY: a `Vector` is made only where the target has NEON.
        unsafe { add_rows(packing, rows, weight, sums) }
    }

    pub(super) fn sum_windows(self, sums: &[u32], shift: u32, windows: &Windows, dot_sums: &mut [u32]) {
        // SAFETY: as above.
        unsafe { sum_windows(sums, shift, windows, dot_sums) }
    }
}

#[target_feature(enable = "neon")]
fn add_rows<const N: usize>(packing: Packing, rows: [&[u8]; N], weight: u16, sums: &mut [u32]) -> usize {
    match packing {
        Packing::Gray8 => add_sixteens::<16, N>(rows, weight, sums, |pixels| {
            weigh_bytes(&[load(pixels)], &[1 << FRACTION_BITS])
        }),
        Packing::Word(gains) => add_sixteens::<32, N>(rows, weight, sums, |pixels| {
            [weigh_words(load(pixels), gains), weigh_words(load(&pixels[16..]), gains)]
        }),
        Packing::ThreeBytes(shares) => add_sixteens::<48, N>(rows, weight, sums, |pixels| {
            // SAFETY: `pixels` holds the 48 bytes.
            let uint8x16x3_t(a, b, c) = unsafe { vld3q_u8(pixels.as_ptr()) };
            weigh_bytes(&[a, b, c], &shares)
        }),
        Packing::FourBytes(shares) => add_sixteens::<64, N>(rows, weight, sums, |pixels| {
            // SAFETY: `pixels` holds the 64 bytes.
            let uint8x16x4_t(a, b, c, d) = unsafe { vld4q_u8(pixels.as_ptr()) };
            weigh_bytes(&[a, b, c, d], &shares)
        }),
    }
}

#[inline]
#[target_feature(enable = "neon")]
fn add_sixteens<const BYTES: usize, const N: usize>(
    rows: [&[u8]; N],
    weight: u16,
    sums: &mut [u32],
    brightness: impl Fn(&[u8; BYTES]) -> [uint16x8_t; 2],
) -> usize {
    let sums = sums.as_chunks_mut::<16>().0;
    let sixteens = rows.map(|row| &row.as_chunks().0[..sums.len()]);
    for (at, sums) in sums.iter_mut().enumerate() {
        let sums = sums.as_chunks_mut().0;
        let mut fours = [sums[0], sums[1], sums[2], sums[3]].map(from_u32s);
        for row in sixteens {
            for (half, eight) in brightness(&row[at]).into_iter().enumerate() {
                fours[2 * half] = vmlal_n_u16(fours[2 * half], vget_low_u16(eight), weight);
                fours[2 * half + 1] = vmlal_high_n_u16(fours[2 * half + 1], eight, weight);
            }
        }
        sums.copy_from_slice(&fours.map(to_u32s));
    }
    16 * sums.len()
}

/// `planes` holds the first byte of sixteen pixels, then their second, and so on.
#[inline]
#[target_feature(enable = "neon")]
fn weigh_bytes(planes: &[uint8x16_t], shares: &[u8]) -> [uint16x8_t; 2] {
    let (mut left, mut right) = (vdupq_n_u16(0), vdupq_n_u16(0));
    for (&plane, &share) in planes.iter().zip(shares) {
        left = vmlal_u8(left, vget_low_u8(plane), vdup_n_u8(share));
        right = vmlal_high_u8(right, plane, vdupq_n_u8(share));
    }
    [left, right]
}

#[inline]
#[target_feature(enable = "neon")]
fn weigh_words(pixels: uint8x16_t, [low, middle, high]: [u16; 3]) -> uint16x8_t {
    // Each factor takes back what the one before gave for the higher fields.
    let (middle, high) = (middle.wrapping_sub(low << 5), high.wrapping_sub(middle << 6));
    let pixels = vreinterpretq_u16_u8(pixels);
    let lower = vmlaq_n_u16(vmulq_n_u16(pixels, low), vshrq_n_u16::<5>(pixels), middle);
    vmlaq_n_u16(lower, vshrq_n_u16::<11>(pixels), high)
}

#[target_feature(enable = "neon")]
fn sum_windows(sums: &[u32], shift: u32, windows: &Windows, dot_sums: &mut [u32]) {
    let (shift, weights) = (vdupq_n_s32(-(shift as i32)), windows.weights.chunks_exact(windows.len));
    for ((dot_sum, &start), weights) in dot_sums.iter_mut().zip(&windows.starts).zip(weights) {
        let columns = sums[start.into()..][..windows.len].as_chunks::<LANES>().0;
        let mut products = vdupq_n_u32(0);
        for (columns, weights) in columns.iter().zip(weights.as_chunks::<LANES>().0) {
            for (&columns, &weights) in columns.as_chunks().0.iter().zip(weights.as_chunks().0) {
                products = vmlaq_u32(products, vshlq_u32(from_u32s(columns), shift), from_u32s(weights));
            }
        }
        *dot_sum = vaddvq_u32(products);
    }
}

#[inline]
fn load(bytes: &[u8]) -> uint8x16_t {
    // SAFETY: the slice is checked to hold the 16 bytes.
    unsafe { vld1q_u8(bytes[..16].as_ptr()) }
}

#[inline]
fn from_u32s(values: [u32; 4]) -> uint32x4_t {
    // SAFETY: both are 16 bytes, of which any value is valid.
    unsafe { std::mem::transmute(values) }
}

#[inline]
fn to_u32s(vector: uint32x4_t) -> [u32; 4] {
    // SAFETY: as above.
    unsafe { std::mem::transmute(vector) }
}
