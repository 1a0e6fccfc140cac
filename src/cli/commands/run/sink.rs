//! The daemon, as the place where a program's screen goes.

use std::os::fd::BorrowedFd;
use std::sync::{Mutex, PoisonError};

use crate::client::{Attachment, BufferMode, DoubleBuffer};
use crate::emulate::{FrameSink, Mode, Picture, Viewport};
use crate::picture::Size;
use crate::source::View;

pub(super) struct DaemonSink {
    pub attachment: Attachment,
    /// The buffer for the pictures that `run` draws, and their size.
    pictures: Mutex<Option<(Size, DoubleBuffer)>>,
}

impl DaemonSink {
    pub(super) fn new(attachment: Attachment) -> Self {
        Self { attachment, pictures: Mutex::new(None) }
    }
}

impl FrameSink for DaemonSink {
    fn set_mode(&self, memory: BorrowedFd, Mode { size, format, stride }: Mode) -> anyhow::Result<()> {
        self.attachment.show(memory, BufferMode { size, format, stride, is_bitmap: false })
    }

    fn set_viewport(&self, Viewport { x, y, blank, palette }: Viewport) {
        self.attachment.set_view(View { x, y, blank, palette, contrast: None });
    }

    fn present(&self) {
        self.attachment.present();
    }

    fn show_picture(&self, Picture { canvas, contrast }: &Picture) -> anyhow::Result<()> {
        let mut pictures = self.pictures.lock().unwrap_or_else(PoisonError::into_inner);
        let (_, buffer) = match &mut *pictures {
            Some(old) if old.0 == canvas.size() => old,
            other => other.insert((canvas.size(), DoubleBuffer::new(BufferMode::gray8(canvas.size()))?)),
        };
        buffer.contrast = *contrast;
        buffer.fill(canvas.levels())?;
        buffer.present(&self.attachment)
    }

    fn leave_no_picture(&self) {
        self.attachment.leave_no_picture();
    }

    fn failure(&self) -> BorrowedFd<'_> {
        self.attachment.ended()
    }
}
