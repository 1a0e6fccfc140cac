//! Catching a program's system calls with seccomp, and reaching into the process that made one.

mod abi;
mod caller;
mod filter;
mod listener;
mod structs;

pub use abi::{Abi, Syscall};
pub use caller::{Caller, ProcessMemory};
pub use filter::{Device, Filter, TRAPPED_DESCRIPTORS, WRITING_FLAGS};
pub use listener::{CallId, Listener, Reply};
pub use structs::{StructReader, StructWriter};
