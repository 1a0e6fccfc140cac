//! The modules and their controllers, the planner that finds what to send, and the driver.

mod controller;
mod diagnose;
mod driver;
mod heal;
mod link;
pub mod modules;
mod planner;
mod setup;

pub use controller::Controller;
pub use diagnose::Finding;
pub use driver::Driver;
pub use modules::{Connector, ConnectorPin, ConnectorStyle, DefaultPins, Glass, MODULES, Module, Role};
pub use setup::{Bonding, OnExit, Setup, Tuning};
