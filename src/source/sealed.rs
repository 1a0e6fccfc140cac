//! A memfd that cannot shrink, as a program hands it to the daemon.

use std::fs::File;

use anyhow::{Context, ensure};

use super::SourceError;
use super::map::Map;
use super::memory::{Memory, Window};
use crate::os::memfd::is_sealed;
use crate::picture::{Encoding, Format, Layout, Pipeline, Size};

/// What a program changes without bringing a new buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    /// The pixel of the buffer that is at the top left of the screen.
    pub x: u32,
    pub y: u32,
    pub blank: bool,
    /// For `gray8`: the colour of each value.
    pub palette: Option<Box<[[u8; 3]; 256]>>,
}

pub struct SealedBuffer {
    map: Map,
    layout: Layout,
}

impl SealedBuffer {
    /// Four of the largest frames that fit the limits with packed rows.
    const MAX_BYTES: u64 = 1 << 30;

    pub fn new(file: &File, layout: Layout) -> anyhow::Result<Self> {
        ensure!(is_sealed(file), "the buffer could shrink: pass a memfd that has F_SEAL_SHRINK");
        let (len, needed) = (file.metadata()?.len(), layout.needed_bytes());
        ensure!(
            len >= needed as u64,
            "the buffer holds {len} bytes, and a frame of {} takes {needed}",
            layout.size()
        );
        ensure!(len <= Self::MAX_BYTES, "the buffer of {len} bytes is past the limit of 1 GiB");
        Ok(Self { map: Map::new(file, len as usize).context("the buffer cannot be mapped")?, layout })
    }

    pub fn size(&self) -> Size {
        self.layout.size()
    }

    /// The layout that `view` gives the pixels, once it is known to stay inside the buffer.
    pub fn layout_for(&self, view: &View) -> anyhow::Result<Layout> {
        let end = Window::panned(&self.layout, view.x, view.y).start + self.layout.needed_bytes();
        ensure!(end <= self.map.len(), "a view at {},{} reaches past the end of the buffer", view.x, view.y);
        let encoding = match &view.palette {
            Some(palette) if *self.layout.encoding() == Format::Gray8.encoding() => {
                Encoding::Indexed(palette.clone())
            }
            _ => self.layout.encoding().clone(),
        };
        Ok(Layout::new(self.layout.size(), encoding, Some(self.layout.stride()))?)
    }

    /// Tells whether the picture changed. `layout` is the one for `view`.
    pub fn read_frame(
        &self,
        view: &View,
        layout: &Layout,
        scratch: &mut Vec<u8>,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        Memory::Mapped(&self.map, 0).read_frame(
            Window::panned(layout, view.x, view.y),
            layout,
            scratch,
            pipeline,
        )
    }
}
