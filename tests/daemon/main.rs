//! The daemon and its commands, as a user meets them.

mod attach;
mod bus;
#[path = "../common/mod.rs"]
mod common;
mod ends;
mod folder;
mod hand_over;
mod help;
mod live_settings;
mod service;
mod settings;
mod socket;
mod sources;
mod terminal;

use common::wire;
