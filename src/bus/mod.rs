//! Carries commands and data to a module, on time.
//!
//! Each kind of bus (`parallel`, `spi`, `i2c`) is behind the `Transport` trait, and [`Bus`] picks one. They
//! drive a board or the simulator through the traits of `pins.rs`.

pub mod board;
mod cycle;
mod dispatch;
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
pub use dispatch::Bus;
pub use error::BusError;
pub use line::{Level, Line, Protocol};
pub use pins::{Dimmer, Gpio, LcdClock, Pins, SerialPort, Timer};
pub use select::{Select, SelectCodes};
pub use timing::Timing;
pub use transport::Cost;
pub use wiring::{SpiPort, Wiring};
