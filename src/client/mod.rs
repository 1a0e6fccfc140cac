//! The commands' end of the control socket: finding a daemon or starting one, and keeping a buffer attached
//! as daemons come and go.

mod attachment;
mod connection;
mod double_buffer;
mod launch;
mod worker;

pub(crate) use attachment::{Attachment, BufferMode, ProgramInfo};
pub use connection::Client;
use connection::NoAnswer;
pub(crate) use connection::is_gone;
pub(crate) use double_buffer::DoubleBuffer;
pub(crate) use launch::{ALREADY_RUNNING, ON_DEMAND};
