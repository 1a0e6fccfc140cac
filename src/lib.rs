//! Shows a Linux framebuffer on a small monochrome display.
//!
//! The stable interface is the `fbglass` command line. This library exists so that the project's
//! own tests and benchmarks can reach inside; nothing in it is meant for other crates.

#[doc(hidden)]
pub mod bus;
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub mod client;
#[doc(hidden)]
pub mod daemon;
#[doc(hidden)]
pub mod drawing;
#[doc(hidden)]
pub mod emulate;
#[doc(hidden)]
pub mod message;
#[doc(hidden)]
pub mod os;
#[doc(hidden)]
pub mod panel;
#[doc(hidden)]
pub mod picture;
#[doc(hidden)]
pub mod protocol;
#[cfg(test)]
#[path = "../tests/common/random.rs"]
mod random;
#[doc(hidden)]
pub mod settings;
#[doc(hidden)]
pub mod sim;
#[doc(hidden)]
pub mod source;
#[doc(hidden)]
pub mod text;

/// The same cases on every run, so that a property test cannot fail by chance.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
