//! Hands the sink whole pictures that we draw ourselves. A thread waits for the sink, so that the
//! program never does.

use std::thread;

use anyhow::{Result, anyhow};
use crossbeam_channel::{Receiver, Sender};

use super::{FrameSink, Picture};

pub(super) struct Presenter {
    sender: Sender<Picture>,
    /// To take back a picture that a newer one replaces.
    unsent: Receiver<Picture>,
}

impl Presenter {
    /// Shows `first`, and then what `body` draws. It returns once the sink has the last picture.
    pub(super) fn during<T>(
        sink: &dyn FrameSink,
        first: Picture,
        body: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let (sender, unsent) = crossbeam_channel::bounded::<Picture>(1);
        let pictures = unsent.clone();
        sink.show_picture(&first)?;
        let present_all = move || pictures.iter().try_for_each(|picture| sink.show_picture(&picture));
        thread::scope(|scope| {
            let thread = thread::Builder::new().name("presenter".into()).spawn_scoped(scope, present_all)?;
            let result = body(Self { sender, unsent });
            thread.join().map_err(|_| anyhow!("the presenter thread panicked"))?.and(result)
        })
    }

    pub(super) fn show(&self, picture: Picture) {
        let _ = self.unsent.try_recv();
        let _ = self.sender.try_send(picture);
    }
}
