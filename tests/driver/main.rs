//! The driver on simulated chips, down to the pins.

mod allocation;
#[path = "../common/mod.rs"]
mod common;
mod cycles;
mod fixture;
mod healing;
mod larger;
mod look_alikes;
mod lost_writes;
mod luma;
mod oled_twins;
mod outside;
mod pictures;
mod reading;
mod settings;
mod sleep;
mod workloads;
