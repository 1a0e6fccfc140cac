//! The bulk of a row with AVX2. The functions that add rows return how many columns they did.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use super::{FRACTION_BITS, LANES, Packing, Windows};

/// How far ahead each row is fetched, since the processor's own prefetching stops every 4 KiB. It helps
/// some processors with a frame that is not in cache, and a longer reach slows others. It never faults.
const PREFETCH_BYTES: usize = 512;
/// Only longer rows are prefetched. At 640x480 it costs more than it saves.
const LONG_ROW_BYTES: usize = 4096;

/// Proof that this processor has AVX2.
#[derive(Clone, Copy)]
pub(super) struct Vector(());

impl Vector {
    pub(super) fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }

    pub(super) fn add_rows<const N: usize>(
        self,
        packing: Packing,
        rows: [&[u8]; N],
        weight: u16,
        sums: &mut [u32],
    ) -> usize {
        // SAFETY: a `Vector` is made only where AVX2 was detected.
        unsafe { add_rows(packing, rows, weight, sums) }
    }

    pub(super) fn sum_windows(self, sums: &[u32], shift: u32, windows: &Windows, dot_sums: &mut [u32]) {
        // SAFETY: as above.
        unsafe { sum_windows(sums, shift, windows, dot_sums) }
    }
}

#[target_feature(enable = "avx2")]
fn add_rows<const N: usize>(packing: Packing, rows: [&[u8]; N], weight: u16, sums: &mut [u32]) -> usize {
    let weigh_bytes =
        |pixels, shares| _mm256_maddubs_epi16(pixels, _mm256_set1_epi32(i32::from_le_bytes(shares)));
    // Unpacking stays within each half of a register, so the middle quarters swap first.
    let widen = |words| {
        let (words, zero) = (_mm256_permute4x64_epi64::<0b11_01_10_00>(words), _mm256_setzero_si256());
        [_mm256_unpacklo_epi16(words, zero), _mm256_unpackhi_epi16(words, zero)]
    };
    match packing {
        Packing::Gray8 => add_each_row::<16, N>(rows, weight, sums, |pixels| {
            widen(_mm256_slli_epi16::<{ FRACTION_BITS as i32 }>(_mm256_cvtepu8_epi16(load_half(pixels))))
        }),
        Packing::Word(gains) => add_sixteens::<32, N>(rows, sums, |rows| weigh_words(rows, gains, weight)),
        Packing::ThreeBytes(shares) => add_each_row::<48, N>(rows, weight, sums, |pixels| {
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
        Packing::FourBytes(shares) => add_each_row::<64, N>(rows, weight, sums, |pixels| {
            [weigh_bytes(load(pixels), shares), weigh_bytes(load(&pixels[32..]), shares)]
        }),
    }
}

/// `weigh` is given sixteen columns, and returns what to add to the left eight and to the right.
#[inline]
#[target_feature(enable = "avx2")]
fn add_sixteens<const BYTES: usize, const N: usize>(
    rows: [&[u8]; N],
    sums: &mut [u32],
    weigh: impl Fn([&[u8; BYTES]; N]) -> [__m256i; 2],
) -> usize {
    let sums = sums.as_chunks_mut::<16>().0;
    // Loops, since `map` would not be inlined here.
    let mut chunked_rows = [&[][..]; N];
    for (chunks, row) in chunked_rows.iter_mut().zip(rows) {
        *chunks = &row.as_chunks().0[..sums.len()];
    }
    let has_long_rows = rows[0].len() > LONG_ROW_BYTES;
    for (at, sums) in sums.iter_mut().enumerate() {
        let mut chunks = [&[0; BYTES]; N];
        chunks.iter_mut().zip(chunked_rows).for_each(|(chunk, row)| *chunk = &row[at]);
        if has_long_rows {
            for chunk in chunks {
                _mm_prefetch::<_MM_HINT_T0>(chunk.as_ptr().wrapping_add(PREFETCH_BYTES).cast());
            }
        }
        for (sums, more) in sums.as_chunks_mut().0.iter_mut().zip(weigh(chunks)) {
            *sums = to_u32s(_mm256_add_epi32(from_u32s(*sums), more));
        }
    }
    16 * sums.len()
}

/// `brightness` gives each of sixteen pixels as two 16-bit parts.
#[inline]
#[target_feature(enable = "avx2")]
fn add_each_row<const BYTES: usize, const N: usize>(
    rows: [&[u8]; N],
    weight: u16,
    sums: &mut [u32],
    brightness: impl Fn(&[u8; BYTES]) -> [__m256i; 2],
) -> usize {
    let weight = _mm256_set1_epi16(weight as i16);
    add_sixteens::<BYTES, N>(rows, sums, |rows| {
        let [mut left, mut right] = [_mm256_setzero_si256(); 2];
        for row in rows {
            let parts = brightness(row);
            left = _mm256_add_epi32(left, _mm256_madd_epi16(parts[0], weight));
            right = _mm256_add_epi32(right, _mm256_madd_epi16(parts[1], weight));
        }
        [left, right]
    })
}

/// Sums each field down the rows first, so that the products are taken once for all of them.
///
/// Nothing is masked. The pixels are summed as they are, and shifted right by 5 and by 11. Taking each
/// sum from the one before, shifted back, leaves the sum of one field.
#[inline]
#[target_feature(enable = "avx2")]
fn weigh_words<const N: usize>(rows: [&[u8; 32]; N], gains: [u16; 3], weight: u16) -> [__m256i; 2] {
    let [mut whole, mut upper, mut high, zero] = [_mm256_setzero_si256(); 4];
    for row in rows {
        let pixels = load(row);
        whole = _mm256_add_epi16(whole, pixels);
        upper = _mm256_add_epi16(upper, _mm256_srli_epi16::<5>(pixels));
        high = _mm256_add_epi16(high, _mm256_srli_epi16::<11>(pixels));
    }
    let low = _mm256_sub_epi16(whole, _mm256_slli_epi16::<5>(upper));
    let middle = _mm256_sub_epi16(upper, _mm256_slli_epi16::<6>(high));
    let weigh = |low_and_middle, high| {
        let lower_gains = _mm256_set1_epi32(i32::from(gains[0]) | i32::from(gains[1]) << 16);
        let high = _mm256_madd_epi16(high, _mm256_set1_epi32(gains[2].into()));
        let brightness = _mm256_add_epi32(_mm256_madd_epi16(low_and_middle, lower_gains), high);
        _mm256_mullo_epi32(brightness, _mm256_set1_epi32(weight.into()))
    };
    // Unpacking stays within each half of a register, so the halves are sorted afterwards.
    let first = weigh(_mm256_unpacklo_epi16(low, middle), _mm256_unpacklo_epi16(high, zero));
    let second = weigh(_mm256_unpackhi_epi16(low, middle), _mm256_unpackhi_epi16(high, zero));
    [_mm256_permute2x128_si256::<0x20>(first, second), _mm256_permute2x128_si256::<0x31>(first, second)]
}

#[target_feature(enable = "avx2")]
fn sum_windows(sums: &[u32], shift: u32, windows: &Windows, dot_sums: &mut [u32]) {
    // A loop of a known length is unrolled, and the usual windows are short.
    match windows.len / LANES {
        1 => sum_windows_of::<1>(sums, shift, windows, dot_sums),
        2 => sum_windows_of::<2>(sums, shift, windows, dot_sums),
        3 => sum_windows_of::<3>(sums, shift, windows, dot_sums),
        _ => sum_windows_of::<0>(sums, shift, windows, dot_sums),
    }
}

/// `VECTORS` is the length of a window in vectors, or 0 for any length.
#[target_feature(enable = "avx2")]
fn sum_windows_of<const VECTORS: usize>(sums: &[u32], shift: u32, windows: &Windows, dot_sums: &mut [u32]) {
    let vectors = if VECTORS == 0 { windows.len / LANES } else { VECTORS };
    let (shift, weights) = (_mm256_set1_epi32(shift as i32), windows.weights.as_chunks::<LANES>().0);
    // No window starts later than this. Clamping to it lets the compiler drop the loop's bounds checks.
    let last_start = sums.len().checked_sub(LANES * vectors).expect("a window fits");
    let eights = dot_sums.as_chunks_mut::<LANES>().0.iter_mut().zip(windows.starts.as_chunks::<LANES>().0);
    for ((dot_sums, starts), weights) in eights.zip(weights.chunks_exact(LANES * vectors)) {
        let mut products = [_mm256_setzero_si256(); LANES];
        for (dot, products) in products.iter_mut().enumerate() {
            let columns = sums[last_start.min(starts[dot].into())..][..LANES * vectors].as_chunks().0;
            for (&columns, &weights) in columns.iter().zip(&weights[dot * vectors..][..vectors]) {
                let columns = _mm256_srlv_epi32(from_u32s(columns), shift);
                *products = _mm256_add_epi32(*products, _mm256_mullo_epi32(columns, from_u32s(weights)));
            }
        }
        // Each half of a register ends up with the sums of that half for four dots.
        let [a, b, c, d, e, f, g, h] = products;
        let two = |a, b| _mm256_add_epi32(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        let four = |ab, cd| _mm256_add_epi32(_mm256_unpacklo_epi64(ab, cd), _mm256_unpackhi_epi64(ab, cd));
        let (left, right) = (four(two(a, b), two(c, d)), four(two(e, f), two(g, h)));
        let (straight, crossed) =
            (_mm256_blend_epi32::<0xf0>(left, right), _mm256_permute2x128_si256::<0x21>(left, right));
        *dot_sums = to_u32s(_mm256_add_epi32(straight, crossed));
    }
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
fn from_u32s(values: [u32; 8]) -> __m256i {
    // SAFETY: both are 32 bytes, of which any value is valid.
    unsafe { std::mem::transmute(values) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn to_u32s(vector: __m256i) -> [u32; 8] {
    // SAFETY: as above.
    unsafe { std::mem::transmute(vector) }
}
