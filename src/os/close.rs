//! Closes descriptors that came from another process, which can make `close` wait as long as it likes.

use std::net::Shutdown;
use std::ops::Deref;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use nix::sys::socket::{setsockopt, sockopt};

use super::socket::is_drained;
use super::thread::spawn;

/// Closes `descriptors` on a thread that nobody waits for.
pub(crate) fn in_background(descriptors: Vec<OwnedFd>) {
    if descriptors.is_empty() {
        return;
    }
    let close = move || {
        for descriptor in descriptors {
            // A lingering socket would otherwise hold this thread. Other files refuse the call.
            let _ = setsockopt(&descriptor, sockopt::Linger, &libc::linger { l_onoff: 0, l_linger: 0 });
        }
    };
    spawn("close", close).map_or_else(|error| log::warn!("{error:#}"), drop);
}

/// A client's socket. Its unread input may hold descriptors, and closing it closes those.
pub(crate) struct ForeignSocket(Option<UnixStream>);

impl ForeignSocket {
    pub(crate) fn new(stream: UnixStream) -> Self {
        Self(Some(stream))
    }
}

impl Deref for ForeignSocket {
    type Target = UnixStream;

    fn deref(&self) -> &UnixStream {
        self.0.as_ref().expect("only `drop` takes the socket")
    }
}

impl Drop for ForeignSocket {
    fn drop(&mut self) {
        let Some(stream) = self.0.take() else { return };
        let _ = stream.shutdown(Shutdown::Both);
        if !is_drained(&stream) {
            in_background(vec![stream.into()]);
        }
    }
}
