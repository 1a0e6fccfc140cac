//! The two kinds of channel between the daemon's threads.

pub(super) mod newest;
pub(super) mod pollable;
