//! Messages to a thread that sleeps in `poll`.

use std::io;
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};
use nix::sys::eventfd::{EfdFlags, EventFd};

/// What the control thread hears from the rest of the daemon.
pub enum Event {
    /// The glass shows the scene with this ticket.
    Shown(u64),
    /// The picture of the guest with this id is no longer needed.
    Outlived(u64),
    Reload,
    Stop,
}

pub struct Events<T = Event> {
    sender: Sender<T>,
    bell: Arc<EventFd>,
}

pub struct Inbox<T = Event> {
    receiver: Receiver<T>,
    bell: Arc<EventFd>,
}

pub fn channel<T>() -> io::Result<(Events<T>, Inbox<T>)> {
    let bell = Arc::new(EventFd::from_flags(EfdFlags::EFD_CLOEXEC | EfdFlags::EFD_NONBLOCK)?);
    let (sender, receiver) = crossbeam_channel::unbounded();
    Ok((Events { sender, bell: bell.clone() }, Inbox { receiver, bell }))
}

impl<T> Events<T> {
    /// A message to a thread that has ended is dropped.
    pub fn send(&self, event: T) {
        let _ = self.sender.send(event);
        let _ = self.bell.write(1);
    }
}

impl<T> Clone for Events<T> {
    fn clone(&self) -> Self {
        Self { sender: self.sender.clone(), bell: self.bell.clone() }
    }
}

impl<T> Inbox<T> {
    pub fn take(&self) -> Vec<T> {
        let _ = self.bell.read();
        self.receiver.try_iter().collect()
    }
}

impl<T> AsFd for Inbox<T> {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.bell.as_fd()
    }
}

/// Stops the daemon when the thread that holds it ends, by a panic too.
pub struct Lifeline(pub Events);

impl Drop for Lifeline {
    fn drop(&mut self) {
        self.0.send(Event::Stop);
    }
}
