//! A channel whose receiver can wait in `poll`, beside other descriptors.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use nix::sys::eventfd::{EfdFlags, EventFd};

pub(crate) struct Sender<T> {
    messages: crossbeam_channel::Sender<T>,
    wake_up: Arc<EventFd>,
}

pub(crate) struct Receiver<T> {
    messages: crossbeam_channel::Receiver<T>,
    wake_up: Arc<EventFd>,
}

pub fn channel<T>() -> io::Result<(Sender<T>, Receiver<T>)> {
    let wake_up = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?);
    let (sender, receiver) = crossbeam_channel::unbounded();
    Ok((Sender { messages: sender, wake_up: wake_up.clone() }, Receiver { messages: receiver, wake_up }))
}

impl<T> Sender<T> {
    /// Sends without waiting. A message to a thread that has ended is dropped.
    pub(crate) fn send(&self, message: T) {
        let _ = self.messages.send(message);
        let _ = self.wake_up.write(1);
    }
}

impl<T> Clone for Sender<T> {
    fn clone(&self) -> Self {
        Self { messages: self.messages.clone(), wake_up: self.wake_up.clone() }
    }
}

impl<T> Receiver<T> {
    /// Takes the messages that are waiting, oldest first.
    pub(crate) fn take_all(&self) -> Vec<T> {
        let _ = self.wake_up.read();
        self.messages.try_iter().collect()
    }
}

/// The descriptor is readable while a message waits.
impl<T> AsFd for Receiver<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.wake_up.as_fd()
    }
}
