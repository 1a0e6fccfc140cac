//! The one source of random numbers for tests and benchmarks. A seed always gives the same numbers.

// Each user takes its own part of this.
#![allow(dead_code)]

/// A linear congruential generator, with Knuth's constants.
#[derive(Clone)]
pub struct Random(u64);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// The upper half of the state, since the lower bits repeat quickly.
    pub fn word(&mut self) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as u32
    }

    /// A number from 0 to `limit - 1`.
    pub fn below(&mut self, limit: usize) -> usize {
        ((u64::from(self.word()) * limit as u64) >> 32) as usize
    }

    pub fn byte(&mut self) -> u8 {
        self.below(256) as u8
    }

    pub fn bit(&mut self) -> bool {
        self.below(2) == 1
    }
}
