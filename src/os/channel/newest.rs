//! A channel that holds one message, which a newer one replaces.

use crossbeam_channel::{Receiver, TrySendError};

pub(crate) struct Sender<T> {
    sender: crossbeam_channel::Sender<T>,
    /// For taking back what was not collected.
    receiver: Receiver<T>,
}

pub fn channel<T>() -> (Sender<T>, Receiver<T>) {
    let (sender, receiver) = crossbeam_channel::bounded(1);
    (Sender { sender, receiver: receiver.clone() }, receiver)
}

impl<T> Sender<T> {
    /// Never waits. Returns the message that this one has replaced.
    pub(crate) fn send(&self, mut message: T) -> Option<T> {
        let mut replaced = None;
        while let Err(TrySendError::Full(refused)) = self.sender.try_send(message) {
            replaced = self.receiver.try_recv().ok();
            message = refused;
        }
        replaced
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_newest_message_wins_and_outlives_the_sender() {
        let (sender, receiver) = super::channel();
        assert_eq!([sender.send(1), sender.send(2), sender.send(3)], [None, Some(1), Some(2)]);
        drop(sender);
        assert_eq!(receiver.iter().collect::<Vec<_>>(), [3]);
    }
}
