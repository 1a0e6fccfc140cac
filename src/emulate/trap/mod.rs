//! Catching a program's system calls with seccomp, and reaching into the process that made one.

mod abi;
mod caller;
mod filter;
mod listener;
mod record;

pub use abi::{Abi, Syscall};
pub use caller::{Caller, Memory};
pub use filter::Filter;
pub use listener::{CallId, Listener, Reply};
pub use record::{Fields, Record};
