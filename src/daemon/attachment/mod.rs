//! How a command shows a buffer of its own: on the running daemon, or else on one that it hosts.

mod host;
mod worker;

use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use anyhow::anyhow;
use crossbeam_channel::Sender;

use self::worker::{Call, Worker};
use super::channel::pollable;
use super::client::Client;
use super::{View, spawn};
use crate::picture::{Format, Size};
use crate::settings::Settings;

/// What becomes of a command's last picture when the command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LastPicture {
    Stays,
    /// The daemon's source comes back, and a hosted daemon clears the glass.
    Goes,
}

/// The size and pixel layout of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferMode {
    pub size: Size,
    pub format: Format,
    /// Bytes a row.
    pub stride: usize,
}

/// A command's connection to the daemon. A thread, which takes no signals, keeps the command's buffer
/// attached, across restarts of the daemon too.
pub struct Attachment {
    calls: pollable::Sender<Call>,
    /// The newest view, if the thread has yet to take it.
    view: Arc<Mutex<Option<View>>>,
    /// Becomes readable when the thread ends.
    end_signal: PipeReader,
    thread: Mutex<Option<JoinHandle<anyhow::Result<()>>>>,
}

impl Attachment {
    /// The size, after rotation, of the panel that `open` will find. Starts no thread.
    pub(crate) fn panel_size(settings: &Settings) -> anyhow::Result<Size> {
        let Some(mut client) = Client::find(&settings.raw)? else {
            return Ok(settings.picture.rotate.turn(settings.module().size));
        };
        let status = client.status()?;
        let rotate = match status.settings.get("ROTATE") {
            Some(daemons) if !settings.raw.is_for_this_command("ROTATE") => {
                Settings::parse(&format!("ROTATE={daemons}"))?.picture.rotate
            }
            _ => settings.picture.rotate,
        };
        Ok(rotate.turn(Size::new(status.width, status.height)))
    }

    /// Connects to the daemon, or hosts one. The last picture stays on the glass afterwards.
    pub(crate) fn open(settings: &Settings) -> anyhow::Result<Self> {
        Self::start(settings, LastPicture::Stays)
    }

    /// Like [`open`](Self::open), but the glass is given back afterwards, even after `kill -9`.
    pub(crate) fn open_temporary(settings: &Settings) -> anyhow::Result<Self> {
        Self::start(settings, LastPicture::Goes)
    }

    fn start(settings: &Settings, last_picture: LastPicture) -> anyhow::Result<Self> {
        let worker = Worker::connect(settings, last_picture)?;
        let (sender, calls) = pollable::channel()?;
        let (end_signal, open_while_running) = io::pipe()?;
        let view = Arc::new(Mutex::new(None));
        let newest_view = view.clone();
        let thread = spawn("attachment", move || {
            let _open_while_running = open_while_running;
            worker.run(calls, &newest_view)
        })?;
        Ok(Self { calls: sender, view, end_signal, thread: Mutex::new(Some(thread)) })
    }

    /// Shows `buffer`, which may hold more than one screen. The view starts afresh.
    pub(crate) fn show(&self, buffer: BorrowedFd, mode: BufferMode) -> anyhow::Result<()> {
        let buffer = buffer.try_clone_to_owned()?;
        *self.view.lock().unwrap_or_else(PoisonError::into_inner) = None;
        self.call(|reply| Call::Show(buffer, mode, reply))
    }

    /// Pans, blanks or recolours the buffer. It never waits, and the newest view wins.
    pub(crate) fn set_view(&self, view: View) {
        if self.view.lock().unwrap_or_else(PoisonError::into_inner).replace(view).is_none() {
            self.calls.send(Call::TakeView);
        }
    }

    /// Returns once the glass shows what the buffer holds now, if there is a daemon. It fails while the
    /// bus does.
    pub(crate) fn sync(&self) -> anyhow::Result<()> {
        self.call(Call::Sync)
    }

    /// Like [`sync`](Self::sync), but only logs a failure.
    pub(crate) fn flush(&self) {
        self.sync().unwrap_or_else(|error| log::warn!("{error:#}"));
    }

    /// Tells the daemon that the buffer holds a whole picture, and returns once it may change again.
    pub(crate) fn present(&self) {
        // An older daemon refuses this, and reads at its own times.
        self.call(Call::Present).unwrap_or_else(|error| log::debug!("{error:#}"));
    }

    fn call(&self, call: impl FnOnce(Sender<anyhow::Result<()>>) -> Call) -> anyhow::Result<()> {
        let (reply, outcome) = crossbeam_channel::bounded(1);
        self.calls.send(call(reply));
        outcome.recv().unwrap_or_else(|_| Err(anyhow!("the panel has stopped")))
    }

    /// Becomes readable if a hosted daemon fails. [`finish`](Self::finish) then says why.
    pub(crate) fn ended(&self) -> BorrowedFd<'_> {
        self.end_signal.as_fd()
    }

    /// Shows the last frame, detaches, and stops a hosted daemon. Dropping does the same.
    pub(crate) fn finish(&self) -> anyhow::Result<()> {
        self.calls.send(Call::Finish);
        let thread = self.thread.lock().unwrap_or_else(PoisonError::into_inner).take();
        thread.map_or(Ok(()), |thread| {
            thread.join().unwrap_or_else(|_| Err(anyhow!("the attachment thread panicked")))
        })
    }
}

impl Drop for Attachment {
    fn drop(&mut self) {
        if let Err(error) = self.finish() {
            log::error!("{error:#}");
        }
    }
}
