//! From a picture to the commands and data that put it on a module's glass.
//!
//! `modules` has a row for each module and `controller` a file for each controller. The `planner`
//! finds what to send, and the [`Driver`] sends it, heals the module and stops it.

mod controller;
mod diagnose;
mod driver;
pub mod modules;
mod planner;
mod polled_bus;
mod resend;
mod setup;

pub use controller::{ComPins, Controller, RamLayout, Voltage};
pub use diagnose::WireFault;
pub use driver::Driver;
pub use modules::{
    Connector, ConnectorPin, ConnectorStyle, DefaultPins, Glass, MODULES, Module, PinRole, VoltageLimits,
};
pub use planner::Planner;
pub use setup::{Appearance, OnExit, RamMapping, Setup};

#[cfg(test)]
mod tests;
