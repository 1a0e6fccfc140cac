//! The two kinds of channel between threads.

pub(crate) mod newest;
pub(crate) mod pollable;
