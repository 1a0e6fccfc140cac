//! A column of a mask as one number, with bit 0 on top.

use super::Words;

/// A `u64` for a picture of up to 64 rows, and a `u128` for a taller one. Each of those takes two words.
pub(super) trait Column: Copy {
    fn load(words: &Words, x: usize) -> Self;

    fn store(self, words: &mut Words, x: usize);

    /// The column whose first `count` bits are set.
    fn top_rows(count: usize) -> Self;
}

impl Column for u64 {
    #[inline(always)]
    fn load(words: &Words, x: usize) -> Self {
        words[x % words.len()]
    }

    #[inline(always)]
    fn store(self, words: &mut Words, x: usize) {
        words[x % words.len()] = self;
    }

    fn top_rows(count: usize) -> Self {
        Self::MAX.checked_shr(Self::BITS - count as u32).unwrap_or(0)
    }
}

impl Column for u128 {
    #[inline(always)]
    fn load(words: &Words, x: usize) -> Self {
        Self::from(u64::load(words, 2 * x)) | Self::from(u64::load(words, 2 * x + 1)) << u64::BITS
    }

    #[inline(always)]
    fn store(self, words: &mut Words, x: usize) {
        (self as u64).store(words, 2 * x);
        ((self >> u64::BITS) as u64).store(words, 2 * x + 1);
    }

    fn top_rows(count: usize) -> Self {
        Self::MAX.checked_shr(Self::BITS - count as u32).unwrap_or(0)
    }
}

/// Evaluates `$body` with `$column` as the type of the columns of a picture of `$size`. ARMv6 takes twice the
/// instructions for the wider one, which low panels should not pay.
macro_rules! with_column {
    ($size:expr, $column:ident => $body:expr) => {
        if $size.height <= u64::BITS as usize {
            type $column = u64;
            $body
        } else {
            type $column = u128;
            $body
        }
    };
}
pub(super) use with_column;
