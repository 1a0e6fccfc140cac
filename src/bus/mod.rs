//! 6800, 8080 and SPI cycles over a small pin trait. The only place that names rppal.

mod cycle;
mod pi;
mod pins;
mod timed;
mod wiring;

pub use cycle::{Chips, Cycle, Register};
pub use pi::{Board, PiPins, PwmChannel, pin_holder};
pub use pins::{BusError, Pins};
pub use timed::{Bus, Timing};
pub use wiring::{Level, Line, Protocol, Select, SpiPort, Wiring};
