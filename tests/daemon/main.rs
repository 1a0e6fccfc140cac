//! The daemon and its commands, as a user meets them.

mod attach;
#[path = "../common/mod.rs"]
mod common;
mod ends;
mod folder;
mod live_settings;
mod service;
mod settings;
mod socket;
mod sources;
mod terminal;
mod wire;
