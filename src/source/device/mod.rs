//! A framebuffer device. Its mode is asked for for every frame, since nothing announces a change.

mod mode;
mod palette;

use std::fs::File;

use framebuffer::Framebuffer;

use self::mode::DeviceMode;
use super::SourceError;
use super::map::Map;
use super::storage::{FrameOrigin, Storage};
use crate::os::memory::page_size;
use crate::picture::{Layout, Pipeline, Size};

/// `FB_VMODE_YWRAP`: panning goes round the end of the virtual screen.
const WRAPS: u32 = 256;

#[derive(Default)]
pub(super) struct Device {
    mode: Option<(DeviceMode, Result<Layout, SourceError>)>,
    /// With the bytes before the first pixel. `None` where the driver cannot map.
    map: Option<(Map, usize)>,
}

impl Device {
    /// Whether `file` is a framebuffer device. Only the ioctl tells: under `fbglass run`, `/dev/fb0` is a regular file.
    pub(super) fn is_framebuffer(file: &File) -> bool {
        Framebuffer::get_var_screeninfo(file).is_ok()
    }

    pub(super) fn size(&self) -> Option<Size> {
        self.mode.as_ref()?.1.as_ref().ok().map(Layout::size)
    }

    pub(super) fn read_frame(
        &mut self,
        file: &File,
        scratch: &mut Vec<u8>,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        let var = Framebuffer::get_var_screeninfo(file).map_err(|_| SourceError::Missing)?;
        let fix = Framebuffer::get_fix_screeninfo(file).map_err(|_| SourceError::Missing)?;
        let mode = DeviceMode::new(&var, &fix, || palette::read(file));
        let known = self.mode.take();
        if known.as_ref().is_none_or(|(known, _)| known.memory != mode.memory) {
            self.map = map(file, mode.memory);
        }
        let known = known.filter(|(known, _)| *known == mode).unwrap_or_else(|| {
            let layout = mode.layout();
            (mode, layout)
        });
        let layout = self.mode.insert(known).1.as_ref().map_err(SourceError::clone)?;
        let wrap_at =
            (var.vmode & WRAPS != 0).then(|| layout.stride().saturating_mul(var.yres_virtual as usize));
        let origin = FrameOrigin { wrap_at, ..FrameOrigin::panned(layout, var.xoffset, var.yoffset) };
        let storage =
            self.map.as_ref().map_or(Storage::File(file), |(map, skip)| Storage::Mapped(map, *skip));
        storage.read_frame(origin, layout, scratch, pipeline)
    }
}

/// The kernel maps from the start of the page in which the pixels begin.
fn map(file: &File, (address, len): (usize, u32)) -> Option<(Map, usize)> {
    let skip = address % page_size();
    Map::new(file, skip.checked_add(len as usize)?).ok().map(|map| (map, skip))
}
