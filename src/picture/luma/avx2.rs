//! The bulk of a row with AVX2. Each function returns how many entries it did.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{FRACTION_BITS, Shape};

/// Proof that this processor has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Vector(());

impl Vector {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub fn add_rows<const N: usize>(
        self,
        shape: Shape,
        rows: [&[u8]; N],
        weight: u8,
        sums: &mut [u32],
    ) -> usize {
        // SAFETY: a `Vector` is made only where AVX2 was detected.
        unsafe { add_rows(shape, rows, weight, sums) }
    }

    pub fn take_totals(self, sums: &mut [u32], shift: u32, totals: &mut [u32]) -> usize {
        // SAFETY: as above.
        unsafe { take_totals(sums, shift, totals) }
    }
}

#[target_feature(enable = "avx2")]
fn add_rows<const N: usize>(shape: Shape, rows: [&[u8]; N], weight: u8, sums: &mut [u32]) -> usize {
    let weight = _mm256_set1_epi16(weight.into());
    let weigh_bytes =
        |pixels, shares| _mm256_maddubs_epi16(pixels, _mm256_set1_epi32(i32::from_le_bytes(shares)));
    // Unpacking stays within each half of a register, so the middle quarters swap first.
    let widen = |words| {
        let (words, zero) = (_mm256_permute4x64_epi64::<0b11_01_10_00>(words), _mm256_setzero_si256());
        [_mm256_unpacklo_epi16(words, zero), _mm256_unpackhi_epi16(words, zero)]
    };
    match shape {
        Shape::Gray8 => add_sixteens::<16, N>(rows, weight, sums, |pixels| {
            widen(_mm256_slli_epi16::<{ FRACTION_BITS as i32 }>(_mm256_cvtepu8_epi16(load_half(pixels))))
        }),
        Shape::Word(factors) => add_sixteens::<32, N>(rows, weight, sums, |pixels| {
            let pixels = load(pixels);
            let times = |words, factor: u16| _mm256_mullo_epi16(words, _mm256_set1_epi16(factor as i16));
            let middle = times(_mm256_srli_epi16::<5>(pixels), factors[1]);
            let high = times(_mm256_srli_epi16::<11>(pixels), factors[2]);
            widen(_mm256_add_epi16(times(pixels, factors[0]), _mm256_add_epi16(middle, high)))
        }),
        Shape::ThreeBytes(shares) => add_sixteens::<48, N>(rows, weight, sums, |pixels| {
            let (a, b, c) = (load_half(pixels), load_half(&pixels[16..]), load_half(&pixels[32..]));
            // Each half of a register gets four pixels, and then each pixel four bytes.
            let first = _mm256_set_m128i(_mm_alignr_epi8::<12>(b, a), a);
            let second = _mm256_set_m128i(_mm_srli_si128::<4>(c), _mm_alignr_epi8::<8>(c, b));
            let spread = _mm256_broadcastsi128_si256(_mm_setr_epi8(
                0, 1, 2, -1, 3, 4, 5, -1, 6, 7, 8, -1, 9, 10, 11, -1,
            ));
            [
                weigh_bytes(_mm256_shuffle_epi8(first, spread), shares),
                weigh_bytes(_mm256_shuffle_epi8(second, spread), shares),
            ]
        }),
        Shape::FourBytes(shares) => add_sixteens::<64, N>(rows, weight, sums, |pixels| {
            [weigh_bytes(load(pixels), shares), weigh_bytes(load(&pixels[32..]), shares)]
        }),
    }
}

/// `brightness` gives each of sixteen pixels as two 16-bit parts.
#[inline]
#[target_feature(enable = "avx2")]
fn add_sixteens<const BYTES: usize, const N: usize>(
    rows: [&[u8]; N],
    weight: __m256i,
    sums: &mut [u32],
    brightness: impl Fn(&[u8; BYTES]) -> [__m256i; 2],
) -> usize {
    let sums = sums.as_chunks_mut::<16>().0;
    let sixteens = rows.map(|row| &row.as_chunks().0[..sums.len()]);
    for (at, sums) in sums.iter_mut().enumerate() {
        let sums = sums.as_chunks_mut().0;
        let (mut left, mut right) = (from_words(sums[0]), from_words(sums[1]));
        for row in sixteens {
            let parts = brightness(&row[at]);
            left = _mm256_add_epi32(left, _mm256_madd_epi16(parts[0], weight));
            right = _mm256_add_epi32(right, _mm256_madd_epi16(parts[1], weight));
        }
        (sums[0], sums[1]) = (to_words(left), to_words(right));
    }
    16 * sums.len()
}

#[target_feature(enable = "avx2")]
fn take_totals(sums: &mut [u32], shift: u32, totals: &mut [u32]) -> usize {
    let eights = sums.as_chunks_mut().0.iter_mut().zip(totals.as_chunks_mut().0);
    let done = 8 * eights.len();
    let mut before = _mm256_setzero_si256();
    for (sums, totals) in eights {
        let mut running =
            _mm256_srlv_epi32(from_words(std::mem::take(sums)), _mm256_set1_epi32(shift as i32));
        running = _mm256_add_epi32(running, _mm256_slli_si256::<4>(running));
        running = _mm256_add_epi32(running, _mm256_slli_si256::<8>(running));
        // Those shifts stay within each half. Now the halves learn of each other.
        let own_half = _mm256_shuffle_epi32::<0xff>(running);
        let other_half = _mm256_permute2x128_si256::<1>(own_half, own_half);
        running = _mm256_add_epi32(running, _mm256_blend_epi32::<0x0f>(other_half, _mm256_setzero_si256()));
        *totals = to_words(_mm256_add_epi32(running, before));
        before = _mm256_add_epi32(before, _mm256_add_epi32(own_half, other_half));
    }
    done
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(bytes: &[u8]) -> __m256i {
    // SAFETY: the slice is checked to hold the 32 bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
}

#[inline]
fn load_half(bytes: &[u8]) -> __m128i {
    // SAFETY: the slice is checked to hold the 16 bytes, and the load needs no alignment.
    unsafe { _mm_loadu_si128(bytes[..16].as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn from_words(words: [u32; 8]) -> __m256i {
    // SAFETY: both are 32 bytes, of which any value is valid.
    unsafe { std::mem::transmute(words) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn to_words(vector: __m256i) -> [u32; 8] {
    // SAFETY: as above.
    unsafe { std::mem::transmute(vector) }
}
