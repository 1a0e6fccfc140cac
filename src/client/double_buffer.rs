//! A shared buffer with room for two frames. The daemon is only ever shown a frame that is complete.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::os::fd::AsFd;

use anyhow::Context;

use super::{Attachment, BufferMode};
use crate::os::memfd::create_sealed;
use crate::source::View;

/// What a pipe holds.
const CHUNK_BYTES: usize = 64 << 10;

pub(crate) struct DoubleBuffer {
    file: BufWriter<File>,
    mode: BufferMode,
    /// The frames that have been presented. The even ones lie in the first half.
    presented: u64,
    /// What the next frame asks an OLED's to be.
    pub contrast: Option<u8>,
}

impl DoubleBuffer {
    pub(crate) fn new(mode: BufferMode) -> anyhow::Result<Self> {
        let file =
            create_sealed("fbglass", 2 * mode.frame_bytes()).context("cannot create a shared buffer")?;
        Ok(Self { file: BufWriter::with_capacity(CHUNK_BYTES, file), mode, presented: 0, contrast: None })
    }

    /// Copies a frame from `input` into the hidden half, and tells how many bytes there were.
    pub(crate) fn fill(&mut self, input: impl Read) -> io::Result<usize> {
        let frame_bytes = self.mode.frame_bytes() as u64;
        self.file.seek(SeekFrom::Start(self.presented % 2 * frame_bytes))?;
        let len = io::copy(&mut input.take(frame_bytes), &mut self.file)?;
        self.file.flush().map(|()| len as usize)
    }

    /// Shows the half that was filled, and returns once the other is free. It does not wait for the glass,
    /// which gets the newest frame at the frame rate. The first call attaches the buffer.
    pub(crate) fn present(&mut self, attachment: &Attachment) -> anyhow::Result<()> {
        if self.presented == 0 {
            attachment.show(self.file.get_ref().as_fd(), self.mode)?;
        }
        if self.presented > 0 || self.contrast.is_some() {
            let y = (self.presented % 2) as u32 * self.mode.stored_rows() as u32;
            attachment.pan(View { y, contrast: self.contrast, ..View::default() })?;
        }
        self.presented += 1;
        Ok(())
    }
}
