//! Thin wrappers of the system calls that several folders need.

pub(crate) mod access;
pub(crate) mod account;
pub(crate) mod channel;
pub(crate) mod clock;
pub(crate) mod close;
pub(crate) mod folder;
pub(crate) mod interfaces;
pub mod memfd;
pub mod memory;
pub mod priority;
pub(crate) mod process;
pub mod record_lock;
pub mod socket;
pub(crate) mod thread;
pub mod wait;
