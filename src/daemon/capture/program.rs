//! A client's buffer, which is shown in place of the daemon's own source.

use std::sync::Arc;

use anyhow::Context;

use crate::picture::{Layout, Pipeline};
use crate::source::{AttachedBuffer, View};

/// The largest frame that is held on to after its program has left: 640x480 at 32 bits a pixel.
const MAX_KEPT_BYTES: usize = 640 * 480 * 4;

/// An attached buffer, and the part of it that is in view.
#[derive(Clone)]
pub struct Program {
    /// It changes with every `attach`.
    pub id: u64,
    /// Whether its last picture may stay when it leaves.
    pub keep_picture: bool,
    /// `None` once it has been released.
    buffer: Option<Arc<AttachedBuffer>>,
    view: View,
    layout: Layout,
}

impl Program {
    pub(crate) fn new(id: u64, buffer: AttachedBuffer, keep_picture: bool) -> anyhow::Result<Self> {
        let view = View::default();
        let layout = buffer.layout_for(&view)?;
        Ok(Self { id, keep_picture, buffer: Some(Arc::new(buffer)), view, layout })
    }

    pub(crate) fn set_view(&mut self, view: View) -> anyhow::Result<()> {
        let buffer = self.buffer.as_ref().context("the program has left")?;
        (self.layout, self.view) = (buffer.layout_for(&view)?, view);
        Ok(())
    }

    pub(super) fn is_blanked(&self) -> bool {
        self.view.blank
    }

    /// Reads the visible frame into `pipeline`, and tells whether that worked.
    pub(super) fn read_frame(&self, scratch: &mut Vec<u8>, pipeline: &mut Pipeline) -> bool {
        let Some(buffer) = &self.buffer else { return false };
        buffer.read_frame(&self.view, &self.layout, scratch, pipeline).is_ok()
    }

    /// Lets go of a large buffer after its program has left, since a last picture may stay for months. A
    /// small one is kept so that a new `FIT` or `ROTATE` is exact; without it they work from the pipeline's
    /// dots.
    pub(super) fn release_large_buffer(&mut self) {
        self.buffer.take_if(|_| self.layout.frame_bytes() > MAX_KEPT_BYTES);
    }
}
