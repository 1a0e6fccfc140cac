//! The driver on simulated chips, down to the pins.

mod allocation;
#[path = "../common/mod.rs"]
mod common;
mod cycles;
mod healing;
mod look_alikes;
mod luma;
mod oled_twins;
mod outside;
mod pictures;
mod reading;
mod rig;
mod settings;
mod sleep;
mod workloads;
