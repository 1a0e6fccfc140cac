//! 6800, 8080 and SPI cycles over a small pin trait.

pub mod board;
mod cycle;
mod error;
mod line;
mod pins;
mod timed;
pub mod wiring;

pub use board::BoardPins;
pub use cycle::{Chips, Cycle, Register};
pub use error::BusError;
pub use line::{Level, Line, Protocol, Select};
pub use pins::Pins;
pub use timed::{Bus, Timing};
pub use wiring::{SpiPort, Wiring};
