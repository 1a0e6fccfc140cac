//! Thin wrappers of the system calls that several folders need.

pub mod heap;
pub mod memfd;
pub mod priority;
pub mod record_lock;
pub mod socket;
pub mod wait;
