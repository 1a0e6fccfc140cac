//! How the program's process says that it is ready, and waits to be told to start.
//!
//! The supervisor gives the word only once the screen is being shown, so APP never starts in vain.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use super::LaunchError;
use crate::emulate::trap::Listener;
use crate::os::{socket, wait};

/// The first byte of a message to the supervisor. An error's text follows it.
const READY: u8 = b'R';
const NO_NAMESPACE: u8 = b'N';
const OTHER_ERROR: u8 = b'O';

/// One end of the socket between the supervisor and the program's process.
pub(super) struct Handshake(UnixStream);

impl Handshake {
    pub(super) fn pair() -> io::Result<(Self, Self)> {
        UnixStream::pair().map(|(one, other)| (Self(one), Self(other)))
    }

    /// Hands over the listener, if there is one, and waits. False if the supervisor has given up.
    pub(super) fn report_ready_and_wait(&self, listener: Option<Listener>) -> bool {
        let sent = socket::send(&self.0, &[READY], listener.as_ref().map(AsFd::as_fd));
        drop(listener);
        sent.is_ok() && (&self.0).read_exact(&mut [0]).is_ok()
    }

    pub(super) fn report_error(&self, error: &LaunchError) {
        let kind = if matches!(error, LaunchError::NoNamespace(_)) { NO_NAMESPACE } else { OTHER_ERROR };
        let _ = (&self.0).write_all(&[&[kind], error.to_string().as_bytes()].concat());
    }

    /// Waits for the other end's report, and returns the listener that came with it.
    pub(super) fn wait_until_ready(&self) -> Result<Option<Listener>, LaunchError> {
        let mut message = [0; 1024];
        let (length, listener) = socket::receive(&self.0, &mut message)?;
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        match &message[..length] {
            [READY] => Ok(listener.into_iter().next().map(Listener::from)),
            [NO_NAMESPACE, reason @ ..] => Err(LaunchError::NoNamespace(text(reason))),
            [_, reason @ ..] => Err(LaunchError::Other(text(reason))),
            // A sandbox may answer `unshare` or `mount` by killing whoever asks.
            [] => Err(LaunchError::NoNamespace("the process that prepares the program was killed".into())),
        }
    }

    /// Lets the program start. If its process was killed meanwhile, its status will say so.
    pub(super) fn start(&self) {
        let _ = (&self.0).write_all(&[1]);
    }

    /// Says that APP could not be executed. Had it been, this end would have closed without a word.
    pub(super) fn report_not_executed(&self) {
        let _ = (&self.0).write_all(&[OTHER_ERROR]);
    }

    pub(super) fn was_not_executed(&self) -> bool {
        wait::is_readable(self.0.as_fd()) && (&self.0).read_exact(&mut [0]).is_ok()
    }

    /// Makes a process that still waits exit without starting the program.
    pub(super) fn cancel(&self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}
