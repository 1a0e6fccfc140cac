//! The modules and their controllers, the planner that finds what to send, and the driver.

mod controller;
pub mod modules;
mod setup;

pub use controller::Controller;
pub use modules::{Glass, MODULES, Module};
pub use setup::{Bonding, OnExit, Setup};
