//! The buffer that a client attaches to the daemon.

use std::fs::File;
use std::os::unix::fs::FileExt;

use anyhow::{Context, ensure};

use super::SourceError;
use super::map::{Map, MappedBytes};
use super::storage::{FrameOrigin, Storage};
use crate::os::memfd::create_sealed;
use crate::picture::{Encoding, Format, Layout, Pipeline};

/// What a program changes without bringing a new buffer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    /// The pixel of the buffer that is at the top left of the screen.
    pub x: u32,
    pub y: u32,
    pub blank: bool,
    /// For `gray8`: the colour of each value.
    pub palette: Option<Box<[[u8; 3]; 256]>>,
    /// What an OLED has in place of `CONTRAST`, while the program is in front.
    pub contrast: Option<u8>,
}

/// A client's pixels, in a memfd or a file on a tmpfs.
///
/// The client cannot harm us through it: a read of memory cannot hang, and a file that shrinks costs
/// only the frames that it is too short for.
pub struct AttachedBuffer {
    map: Map,
    layout: Layout,
}

impl AttachedBuffer {
    /// Four of the largest frames that fit the limits with packed rows.
    const MAX_BYTES: u64 = 1 << 30;

    /// `file` must be in memory, since on another file system even asking for its size may hang.
    pub(crate) fn new(file: &File, layout: Layout) -> anyhow::Result<Self> {
        let (len, needed) = (file.metadata()?.len(), layout.needed_bytes());
        ensure!(
            len >= needed as u64,
            "the buffer holds {len} bytes, and a frame of {} takes {needed}",
            layout.size()
        );
        ensure!(len <= Self::MAX_BYTES, "the buffer of {len} bytes is past the limit of 1 GiB");
        let map = Map::new(file, len as usize).context("the buffer cannot be mapped")?;
        Ok(Self { map, layout })
    }

    /// The layout that `view` gives the pixels, once it is known to stay inside the buffer.
    pub(crate) fn layout_for(&self, view: &View) -> anyhow::Result<Layout> {
        let end = FrameOrigin::panned(&self.layout, view.x, view.y).start + self.layout.needed_bytes();
        ensure!(end <= self.map.len(), "a view at {},{} reaches past the end of the buffer", view.x, view.y);
        let encoding = match &view.palette {
            Some(palette) if *self.layout.encoding() == Format::Gray8.encoding() => {
                Encoding::Indexed(palette.clone())
            }
            _ => self.layout.encoding().clone(),
        };
        Ok(Layout::new(self.layout.size(), encoding, Some(self.layout.stride()))?
            .with_bitmap(self.layout.is_bitmap()))
    }

    /// Reads a frame into `pipeline`, and tells whether the picture changed. `layout` is the one for `view`.
    pub(crate) fn read_frame(
        &self,
        view: &View,
        layout: &Layout,
        scratch: &mut Vec<u8>,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        let origin = FrameOrigin::panned(layout, view.x, view.y);
        Storage::Mapped(&self.map, 0).read_frame(origin, layout, scratch, pipeline)
    }

    /// Copies the frame that is in view, unless the buffer has shrunk or memory is short.
    pub(crate) fn copy_frame(&self, view: &View, layout: &Layout) -> Option<FrameCopy> {
        let FrameOrigin { start, lead, .. } = FrameOrigin::panned(layout, view.x, view.y);
        // A frame that starts inside a byte reaches into one more.
        let end = (start + layout.needed_bytes() + 1).min(self.map.len());
        let file = create_sealed("fbglass-kept", end - start).ok()?;
        let copy = |mapped: MappedBytes| {
            file.write_all_at(&mapped.bytes[start..end], 0).is_ok() && mapped.is_intact(end)
        };
        let origin = FrameOrigin { lead, ..FrameOrigin::default() };
        self.map.read(copy).ok()?.then(|| FrameCopy { file, origin, layout: layout.clone() })
    }
}

/// One frame of an attached buffer, in memory that nobody else can write to.
pub struct FrameCopy {
    file: File,
    origin: FrameOrigin,
    layout: Layout,
}

impl FrameCopy {
    /// If the options do not suit the frame, `pipeline` keeps the one that it has.
    pub(crate) fn read_into(&self, pipeline: &mut Pipeline) {
        let _ = Storage::File(&self.file).read_frame(self.origin, &self.layout, &mut Vec::new(), pipeline);
    }
}

#[cfg(test)]
mod tests {
    use nix::sys::memfd::{MFdFlags, memfd_create};

    use super::*;
    use crate::picture::{Bitmap, Options, Size};

    const SIZE: Size = Size::new(128, 64);

    fn layout() -> Layout {
        Layout::new(SIZE, Format::Gray8.encoding(), None).unwrap()
    }

    #[test]
    fn a_file_that_shrinks_is_shown_again_once_it_has_grown_back() {
        let file = File::from(memfd_create("unsealed", MFdFlags::MFD_CLOEXEC).unwrap());
        file.set_len(SIZE.area() as u64).unwrap();
        let buffer = AttachedBuffer::new(&file, layout()).unwrap();
        let mut pipeline = Pipeline::new(SIZE, &Options::default());
        let mut read = || buffer.read_frame(&View::default(), &layout(), &mut Vec::new(), &mut pipeline);
        file.set_len(0).unwrap();
        assert!(read().is_err() && read().is_err());
        file.write_all_at(&[255; SIZE.area()], 0).unwrap();
        assert_eq!(read(), Ok(true));
        assert_eq!(*pipeline.dither(), Bitmap::from_fn(SIZE, |_, _| true));
    }
}
