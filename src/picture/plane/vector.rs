//! Compiles loops for the widest vectors that the processor has.

/// Whether loops are vectorised at all. Where they are not, it pays to skip work dot by dot.
pub(in crate::picture) const LOOPS_VECTORISE: bool =
    cfg!(any(target_feature = "sse2", target_feature = "neon"));

/// A number that fits 16 bits. Vectors hold most of them at that width, but ARMv6 spends instructions
/// on narrowing, and on reaching a 16-bit value more than 255 bytes away.
#[cfg(any(target_feature = "sse2", target_feature = "neon"))]
pub(in crate::picture) type Int = i16;
#[cfg(not(any(target_feature = "sse2", target_feature = "neon")))]
pub(in crate::picture) type Int = i32;

/// The product of two numbers, divided by 2 to the `SHIFT`. `factor` must fit `SHIFT - 1` bits.
#[inline(always)]
#[allow(clippy::useless_conversion, reason = "`Int` may be narrower")]
pub(in crate::picture) fn scaled<const SHIFT: u32>(value: Int, factor: Int) -> Int {
    if !LOOPS_VECTORISE {
        return (value * factor) >> SHIFT;
    }
    // The high half of a 16-bit product is a single instruction.
    ((i32::from(value) * i32::from(factor << (16 - SHIFT))) >> 16) as Int
}

/// Defines a function that is compiled a second time for AVX2, and runs as that where it can.
///
/// What it writes should be a `&mut` argument of its own, so that the compiler knows that nothing overlaps.
macro_rules! vectorised {
    ($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        $(#[$doc])*
        // On its own, a loop has all of the registers.
        #[inline(never)]
        fn $name($($argument: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if std::is_x86_feature_detected!("avx2") {
                #[target_feature(enable = "avx2")]
                fn with_avx2($($argument: $type),*) $(-> $result)? $body
                // SAFETY: the processor has AVX2.
                #[allow(unsafe_code)]
                return unsafe { with_avx2($($argument),*) };
            }
            $body
        }
    };
}
pub(in crate::picture) use vectorised;
