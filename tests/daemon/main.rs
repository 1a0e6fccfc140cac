//! The daemon and its commands, as a user meets them.

mod attach;
mod bus;
#[path = "../common/mod.rs"]
mod common;
mod ends;
mod fairness;
mod folder;
mod hand_over;
mod help;
mod hints;
mod layers;
mod live_settings;
mod names;
mod on_demand;
mod released;
mod service;
mod settings;
mod settling;
mod signals;
mod socket;
mod sources;
mod terminal;

use common::wire;
