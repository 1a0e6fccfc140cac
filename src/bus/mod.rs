//! 6800, 8080 and SPI cycles over a small pin trait. The only place that names rppal.

mod wiring;

pub use wiring::{Level, Line, Protocol, Select, SpiPort, Wiring};
