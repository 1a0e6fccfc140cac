//! How a command shows a buffer of its own: on the running daemon, or else on one that it starts.

use std::io::{self, PipeReader};
use std::os::fd::{AsFd, BorrowedFd};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::JoinHandle;

use anyhow::anyhow;

use super::worker::{Call, Reply, Worker};
use super::{Client, is_gone};
use crate::message::Key;
use crate::os::channel::pollable;
use crate::os::thread::spawn;
use crate::picture::{Format, Size};
use crate::protocol::Status;
use crate::settings::{Origin, RawSettings, Settings};
use crate::source::View;

/// What a command tells the daemon about itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct ProgramInfo {
    /// What `status` calls it.
    pub name: String,
    /// Whether the glass is given back afterwards, even after `kill -9`. If not, the last picture is kept.
    pub is_temporary: bool,
    /// Whether every new picture comes with a view or a sync, so that the daemon needs no timer.
    pub is_read_on_request: bool,
    /// Whether it comes only to leave a picture, and so must not flash up in front of other programs.
    pub stays_behind: bool,
    /// Whether it draws in black and white at the size of the glass, which no setting may crop or dither.
    pub is_dot_for_dot: bool,
}

impl ProgramInfo {
    pub(crate) fn named(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub(crate) fn dot_for_dot(self) -> Self {
        Self { is_dot_for_dot: true, ..self }
    }
}

/// The size and pixel layout of a buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BufferMode {
    pub size: Size,
    pub format: Format,
    /// Bytes a row.
    pub stride: usize,
    /// Whether it holds a black and white picture file.
    pub is_bitmap: bool,
}

impl BufferMode {
    /// One byte a pixel, with packed rows.
    pub(crate) fn gray8(size: Size) -> Self {
        Self { size, format: Format::Gray8, stride: size.width, is_bitmap: false }
    }

    /// The rows from one frame to the next. `mono-vlsb` stores them in eights.
    pub(super) fn stored_rows(self) -> usize {
        self.size.height.next_multiple_of(self.format.encoding().rows_per_stride())
    }

    pub(super) fn frame_bytes(self) -> usize {
        self.stored_rows() / self.format.encoding().rows_per_stride() * self.stride
    }
}

/// A command's connection to the daemon. A thread, which takes no signals, keeps the command's buffer
/// attached, across restarts of the daemon too.
pub(crate) struct Attachment {
    /// The daemon's status before anything was attached.
    pub at_start: Status,
    calls: pollable::Sender<Call>,
    /// The newest view, if the thread has yet to take it.
    view: Arc<Mutex<Option<View>>>,
    /// Becomes readable when the thread ends.
    end_signal: PipeReader,
    thread: Mutex<Option<JoinHandle<anyhow::Result<()>>>>,
}

impl Attachment {
    /// The size, after rotation, of the panel that `open` will find. Starts no thread and no daemon.
    pub(crate) fn panel_size(settings: &Settings) -> anyhow::Result<Size> {
        let status = match Client::find(&settings.raw).and_then(|it| it.map(|mut it| it.status()).transpose())
        {
            Err(error) if is_gone(&error) => None,
            found => found?,
        };
        let Some(status) = status else { return Ok(settings.picture.rotate.turn(settings.module().size)) };
        let mut rotate = settings.picture.rotate;
        if let Some(daemons) =
            status.setting(Key::Rotate).filter(|_| !settings.raw.is_for_this_command(Key::Rotate))
        {
            let mut raw = RawSettings::default();
            raw.add(Key::Rotate, daemons, Origin::Set);
            rotate = Settings::new(raw)?.picture.rotate;
        }
        Ok(rotate.turn(Size::new(status.width, status.height)))
    }

    /// Connects to the daemon, or starts one.
    pub(crate) fn open(settings: &Settings, program: ProgramInfo) -> anyhow::Result<Self> {
        let (worker, at_start) = Worker::connect(settings, program)?;
        let (sender, calls) = pollable::channel()?;
        let (end_signal, open_while_running) = io::pipe()?;
        let view = Arc::new(Mutex::new(None));
        let newest_view = view.clone();
        let thread = spawn("attachment", move || {
            let _open_while_running = open_while_running;
            worker.run(calls, &newest_view)
        })?;
        Ok(Self { at_start, calls: sender, view, end_signal, thread: Mutex::new(Some(thread)) })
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

    /// Like [`set_view`](Self::set_view), but returns once the daemon no longer reads the former view.
    pub(super) fn pan(&self, view: View) -> anyhow::Result<()> {
        self.call(|reply| Call::Pan(view, reply))
    }

    /// Returns once the glass shows what the buffer holds now. It fails while the bus does.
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

    /// Makes the program a temporary one after all, as when it could not be started.
    pub(crate) fn leave_no_picture(&self) {
        self.calls.send(Call::BeTemporary);
    }

    fn call(&self, call: impl FnOnce(Reply) -> Call) -> anyhow::Result<()> {
        let (reply, outcome) = crossbeam_channel::bounded(1);
        self.calls.send(call(reply));
        outcome.recv().unwrap_or_else(|_| Err(anyhow!("the panel has stopped")))
    }

    /// Becomes readable if our daemon has crashed and cannot be started again. [`finish`](Self::finish) then
    /// says why.
    pub(crate) fn ended(&self) -> BorrowedFd<'_> {
        self.end_signal.as_fd()
    }

    /// Detaches. If that ends the daemon, it returns once the pins are free. Dropping does the same.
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
