//! Carries commands and data to a module, on time.
//!
//! Each kind of bus (`parallel`, `spi`, `i2c`) is one file behind the `Transport` trait. They drive a
//! board or the simulator through [`Pins`].

pub mod board;
mod cycle;
mod error;
mod i2c;
mod line;
mod outputs;
mod parallel;
mod pins;
mod select;
mod spi;
mod timing;
mod transport;
pub mod wiring;

pub use board::BoardPins;
pub use cycle::{Chips, Cycle, Register};
pub use error::BusError;
pub use line::{Level, Line, Protocol};
pub use pins::Pins;
pub use select::{Select, SelectCodes};
pub use timing::Timing;
pub use transport::{Bus, Cost};
pub use wiring::{SpiPort, Wiring};
