//! Where the program's process waits until all is ready, so that APP never starts in vain.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::os::fd::AsFd;
use std::os::unix::net::UnixStream;

use super::LaunchError;
use crate::emulate::trap::Listener;
use crate::os::socket;

const NO_NAMESPACE: u8 = b'N';
const OTHER: u8 = b'O';

pub struct Gate(UnixStream);

impl Gate {
    pub fn pair() -> io::Result<(Self, Self)> {
        UnixStream::pair().map(|(one, other)| (Self(one), Self(other)))
    }

    /// Hands over the listener and waits. False if the supervisor has given up.
    pub fn arrive(&self, listener: Listener) -> bool {
        let sent = socket::send(&self.0, &[0], Some(listener.as_fd()));
        drop(listener);
        sent.is_ok() && (&self.0).read_exact(&mut [0]).is_ok()
    }

    pub fn report(&self, error: &LaunchError) {
        let kind = if matches!(error, LaunchError::NoNamespace(_)) { NO_NAMESPACE } else { OTHER };
        let _ = (&self.0).write_all(&[&[kind], error.to_string().as_bytes()].concat());
    }

    pub fn await_arrival(&self) -> Result<Listener, LaunchError> {
        let mut message = [0; 1024];
        let (length, listener) = socket::receive(&self.0, &mut message)?;
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        match (listener, &message[..length]) {
            (Some(listener), _) => Ok(listener.into()),
            (None, [NO_NAMESPACE, reason @ ..]) => Err(LaunchError::NoNamespace(text(reason))),
            (None, [_, reason @ ..]) => Err(LaunchError::Other(text(reason))),
            // A sandbox may answer `unshare` or `mount` by killing whoever asks.
            (None, []) => {
                Err(LaunchError::NoNamespace("the process that prepares the program was killed".into()))
            }
        }
    }

    /// If the process was killed meanwhile, its status will say so.
    pub fn open(&self) {
        let _ = (&self.0).write_all(&[1]);
    }

    pub fn close(&self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}
