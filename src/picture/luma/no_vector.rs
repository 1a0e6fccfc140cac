//! For processors with no vector code here. Stable Rust has no NEON on 32-bit ARM.

use super::{Packing, Windows};

#[derive(Clone, Copy)]
pub(super) enum Vector {}

impl Vector {
    pub(super) fn detect() -> Option<Self> {
        None
    }

    pub(super) fn add_rows<const N: usize>(self, _: Packing, _: [&[u8]; N], _: u16, _: &mut [u32]) -> usize {
        match self {}
    }

    pub(super) fn sum_windows(self, _: &[u32], _: u32, _: &Windows, _: &mut [u32]) {
        match self {}
    }
}
