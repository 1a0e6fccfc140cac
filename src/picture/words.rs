//! Bytes taken a word at a time.
//!
//! ARMv6 is built for aligned loads only, so the compiler reads a `[u8]` byte by byte there, and so
//! does musl's `memcmp`.

#![allow(unsafe_code)]

/// `bytes` as 32-bit words in the processor's byte order, if they start at an aligned address.
pub(super) fn as_u32s(bytes: &[u8]) -> Option<&[u32]> {
    // SAFETY: any four bytes are a valid `u32`.
    let (before, words, _) = unsafe { bytes.align_to() };
    before.is_empty().then_some(words)
}

/// A type of one byte that may hold any bits.
pub(super) trait Byte: Copy {}
impl Byte for u8 {}
impl Byte for i8 {}

/// A row of a plane as words. Planes keep their rows aligned.
#[inline(always)]
pub(super) fn of_row(row: &[u8]) -> &[u32] {
    as_u32s(row).expect("rows are aligned")
}

#[inline(always)]
pub(super) fn of_row_mut(row: &mut [impl Byte]) -> &mut [u32] {
    // SAFETY: any four bytes are a valid `u32`, and any bits a valid `Byte`.
    let (before, words, _) = unsafe { row.align_to_mut() };
    assert!(before.is_empty(), "rows are aligned");
    words
}

/// The same as `left == right`, in a sixth of the instructions on ARMv6.
pub(super) fn are_equal(left: &[u8], right: &[u8]) -> bool {
    if cfg!(not(target_arch = "arm")) {
        return left == right;
    }
    are_equal_by_words(left, right)
}

fn are_equal_by_words(left: &[u8], right: &[u8]) -> bool {
    // SAFETY: any bytes are valid words.
    let split = |bytes| unsafe { <[u8]>::align_to::<[u32; 16]>(bytes) };
    let is_same = |(left, right): (&[u32; 16], &[u32; 16])| {
        left.iter().zip(right).fold(0, |differences, (left, right)| differences | left ^ right) == 0
    };
    match (split(left), split(right)) {
        (([], left_words, left_rest), ([], right_words, right_rest)) if left.len() == right.len() => {
            left_words.iter().zip(right_words).all(is_same)
                && (left_rest.is_empty() || left_rest == right_rest)
        }
        _ => left == right,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_changed_byte_is_noticed_at_any_alignment() {
        let original = vec![7; 160];
        for (start, len) in (0..5).flat_map(|start| [0, 1, 64, 128, 150].map(|len| (start, len))) {
            let mut copy = original.clone();
            assert!(are_equal_by_words(&original[..len], &copy[start..][..len]));
            assert!(!are_equal_by_words(&original[..len], &copy[start..][..len + 1]));
            for at in start..start + len {
                copy[at] = 6;
                assert!(!are_equal_by_words(&original[..len], &copy[start..][..len]), "byte {at}");
                copy[at] = 7;
            }
        }
    }
}
