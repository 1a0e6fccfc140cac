//! The driver on simulated chips, down to the pins.

#[path = "../common/mod.rs"]
mod common;
mod cycles;
mod healing;
mod outside;
mod pictures;
mod reading;
mod rig;
mod workloads;
