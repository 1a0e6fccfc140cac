//! The pictures that cover the source: an attached program's, and the one that is kept when it leaves.

use std::sync::Arc;

use crate::os::memory;
use crate::picture::{Layout, Options, Pipeline};
use crate::source::{AttachedBuffer, FrameCopy, View};

/// The largest frame that is copied when its program leaves: 640x480 at 32 bits a pixel.
const MAX_COPIED_BYTES: usize = 640 * 480 * 4;

/// An attached buffer, and the part of it that is in view.
#[derive(Clone)]
pub struct Program {
    buffer: Arc<AttachedBuffer>,
    view: View,
    layout: Layout,
    /// Whether the buffer changes only with a `view` or a `sync`, so that no timer need read it.
    pub is_read_on_request: bool,
}

impl Program {
    pub(crate) fn new(buffer: AttachedBuffer, is_read_on_request: bool) -> anyhow::Result<Self> {
        let view = View::default();
        let layout = buffer.layout_for(&view)?;
        Ok(Self { buffer: Arc::new(buffer), view, layout, is_read_on_request })
    }

    pub(crate) fn set_view(&mut self, view: View) -> anyhow::Result<()> {
        (self.layout, self.view) = (self.buffer.layout_for(&view)?, view);
        Ok(())
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.layout
    }

    pub(super) fn contrast(&self) -> Option<u8> {
        self.view.contrast
    }

    pub(super) fn is_blanked(&self) -> bool {
        self.view.blank
    }

    pub(super) fn has_buffer_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.buffer, &other.buffer)
    }

    /// Reads the visible frame into `pipeline`, and tells whether that worked.
    pub(super) fn read_frame(&self, scratch: &mut Vec<u8>, pipeline: &mut Pipeline) -> bool {
        self.buffer.read_frame(&self.view, &self.layout, scratch, pipeline).is_ok()
    }
}

/// The daemon's own copy of a program's last frame. It may stay for months, so it holds on to nothing of
/// the program's and has no working memory.
pub(super) struct KeptPicture {
    pipeline: Pipeline,
    /// With a copy, a new `FIT` or `ROTATE` is exact. Without, they work from the frame as it was scaled.
    frame: Option<FrameCopy>,
    pub is_blanked: bool,
}

impl KeptPicture {
    /// `pipeline` has read the last frame of `program`.
    pub(super) fn new(program: &Program, pipeline: Pipeline) -> Self {
        let is_small = program.layout.needed_bytes() <= MAX_COPIED_BYTES;
        let frame = is_small.then(|| program.buffer.copy_frame(&program.view, &program.layout)).flatten();
        let mut kept = Self { pipeline, frame, is_blanked: program.is_blanked() };
        kept.release_memory();
        kept
    }

    pub(super) fn set_options(&mut self, options: &Options) {
        if options != self.pipeline.options() {
            self.pipeline.set_options(options);
            self.frame.iter().for_each(|frame| frame.read_into(&mut self.pipeline));
            self.release_memory();
        }
    }

    pub(super) fn pipeline(&mut self) -> &mut Pipeline {
        &mut self.pipeline
    }

    fn release_memory(&mut self) {
        self.pipeline.release_memory();
        memory::trim_heap();
    }
}
