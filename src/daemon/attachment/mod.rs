//! How a command shows a buffer of its own: on the running daemon, or else on one that it hosts.

mod session;

use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use anyhow::anyhow;

use self::session::{Order, Session};
use super::client::Client;
use super::events::{self, Events};
use super::{View, spawn};
use crate::panel::OnExit;
use crate::picture::{Format, Size};
use crate::settings::Settings;

/// How the pixels of a buffer lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferMode {
    pub size: Size,
    pub format: Format,
    /// Bytes a row.
    pub stride: usize,
}

/// A thread keeps the buffer attached, across restarts of the daemon too. It takes no signals.
pub struct Attachment {
    orders: Events<Order>,
    /// The newest view, if the thread has yet to take it.
    view: Arc<Mutex<Option<View>>>,
    life: PipeReader,
    thread: Mutex<Option<JoinHandle<anyhow::Result<()>>>>,
}

impl Attachment {
    /// The size, after rotation, of the panel that `open` will find. Starts no thread.
    pub fn panel_size(settings: &Settings) -> anyhow::Result<Size> {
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

    /// A daemon that this hosts keeps the last picture at the end, unless `ON_EXIT` says otherwise.
    pub fn open(settings: &Settings) -> anyhow::Result<Self> {
        Self::open_with(settings, OnExit::Keep)
    }

    /// `on_exit` is the default for a daemon that this hosts.
    pub fn open_with(settings: &Settings, on_exit: OnExit) -> anyhow::Result<Self> {
        let session = Session::open(settings, on_exit)?;
        let (orders, inbox) = events::channel()?;
        let (life, life_writer) = io::pipe()?;
        let view = Arc::new(Mutex::new(None));
        let newest_view = view.clone();
        let thread = spawn("attachment", move || {
            let _life = life_writer;
            session.run(inbox, &newest_view)
        })?;
        Ok(Self { orders, view, life, thread: Mutex::new(Some(thread)) })
    }

    /// `buffer` is a memfd that cannot shrink, and may hold more than one screen. The view starts afresh.
    pub fn show(&self, buffer: BorrowedFd, screen: BufferMode) -> anyhow::Result<()> {
        let (reply, outcome) = crossbeam_channel::bounded(1);
        *self.view.lock().unwrap_or_else(PoisonError::into_inner) = None;
        self.orders.send(Order::Show(buffer.try_clone_to_owned()?, screen, reply));
        outcome.recv().unwrap_or_else(|_| Err(anyhow!("the panel has stopped")))
    }

    /// Never waits.
    pub fn set_view(&self, view: View) {
        if self.view.lock().unwrap_or_else(PoisonError::into_inner).replace(view).is_none() {
            self.orders.send(Order::TakeView);
        }
    }

    /// Returns once the glass shows what the buffer holds now, if there is a daemon.
    pub fn flush(&self) {
        let (reply, done) = crossbeam_channel::bounded(0);
        self.orders.send(Order::Flush(reply));
        let _ = done.recv();
    }

    /// Tells the daemon that the buffer holds a whole picture, and returns once it may change again.
    pub fn present(&self) {
        self.flush();
    }

    /// Becomes readable if a hosted daemon fails. [`finish`](Self::finish) then says why.
    pub fn ended(&self) -> BorrowedFd<'_> {
        self.life.as_fd()
    }

    /// Shows the last frame, detaches, and stops a hosted daemon. Dropping does the same.
    pub fn finish(&self) -> anyhow::Result<()> {
        self.orders.send(Order::Finish);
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
