//! Hands a source's bytes to the picture path, from a map or by `pread`.

use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::FileExt;

use super::SourceError;
use super::map::{Map, MappedBytes};
use crate::picture::{Encoding, Layout, Pipeline, Rows};

/// Where the visible frame starts in a buffer that may hold more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct FrameOrigin {
    pub start: usize,
    /// At one bit a pixel, the pixels of the first byte that lie left of the frame.
    pub lead: u32,
    /// The length after which the frame goes on at the buffer's beginning.
    pub wrap_at: Option<usize>,
}

impl FrameOrigin {
    /// The frame whose top left pixel is at `x`, `y`. In `mono-vlsb`, `y` is rounded down to a page.
    pub(super) fn panned(layout: &Layout, x: u32, y: u32) -> Self {
        let rows_per_stride = layout.encoding().rows_per_stride() as u64;
        let bits_across = u64::from(x) * rows_per_stride * layout.encoding().bits_per_pixel() as u64;
        let start = u64::from(y) / rows_per_stride * layout.stride() as u64 + bits_across / 8;
        // Far past any buffer, and still safe to add to.
        Self { start: start.min(i32::MAX as u64) as usize, lead: (bits_across % 8) as u32, wrap_at: None }
    }

    /// Where `len` bytes at `offset` start, and how many of them come before the frame wraps.
    fn locate(self, offset: usize, len: usize) -> (usize, usize) {
        match self.wrap_at.filter(|&wrap_at| wrap_at > 0) {
            Some(wrap_at) => {
                let at = (self.start + offset) % wrap_at;
                (at, len.min(wrap_at - at))
            }
            None => (self.start + offset, len),
        }
    }
}

/// Where the bytes of raw frames are kept.
#[derive(Clone, Copy)]
pub(super) enum Storage<'a> {
    /// A map, and the number of its bytes that come before the buffer.
    Mapped(&'a Map, usize),
    File(&'a File),
}

impl Storage<'_> {
    /// Reads a frame into `pipeline`, and tells whether the picture changed. After an error the
    /// pipeline is as it was. `scratch` grows to one band and then stays.
    pub(super) fn read_frame(
        self,
        origin: FrameOrigin,
        layout: &Layout,
        scratch: &mut Vec<u8>,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        let msb_first = matches!(layout.encoding(), Encoding::Mono { msb_first: true, .. });
        let mut read = |buffer: Buffer| {
            let mut rows = FrameRows { buffer, origin, msb_first, scratch, end: 0, error: None };
            pipeline.read_frame(layout, &mut rows).map_err(|error| {
                rows.error.unwrap_or(SourceError::from_frame_error(error, layout.needed_bytes()))
            })
        };
        match self {
            Self::File(file) => read(Buffer::File(file)),
            Self::Mapped(map, skip) => map.read(|mapped| read(Buffer::Mapped(mapped, skip)))?,
        }
    }
}

/// A [`Storage`] while a frame is read from it.
#[derive(Clone, Copy)]
enum Buffer<'a> {
    Mapped(MappedBytes<'a>, usize),
    File(&'a File),
}

impl Buffer<'_> {
    fn copy(self, at: usize, into: &mut [u8]) -> io::Result<()> {
        match self {
            Self::Mapped(mapped, skip) => mapped.bytes.get(skip + at..).unwrap_or_default().read_exact(into),
            Self::File(file) => file.read_exact_at(into, at as u64),
        }
    }
}

struct FrameRows<'a> {
    buffer: Buffer<'a>,
    origin: FrameOrigin,
    msb_first: bool,
    scratch: &'a mut Vec<u8>,
    /// How far into the buffer the bands have reached.
    end: usize,
    error: Option<SourceError>,
}

impl Rows for FrameRows<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        let ((at, before_wrap), lead) = (self.origin.locate(offset, len), self.origin.lead);
        self.end = self.end.max(at + before_wrap);
        if let (Buffer::Mapped(mapped, skip), true) = (self.buffer, before_wrap == len && lead == 0) {
            return mapped.bytes.get(skip + at..)?.get(..len);
        }
        if self.scratch.len() <= len {
            self.scratch.resize(len + 1, 0);
        }
        let (band, after) = self.scratch[..=len].split_at_mut(len);
        let (first, wrapped) = band.split_at_mut(before_wrap);
        if let Err(error) = self.buffer.copy(at, first).and_then(|()| self.buffer.copy(0, wrapped)) {
            self.error = (error.kind() != ErrorKind::UnexpectedEof).then(|| error.into());
            return None;
        }
        if lead > 0 {
            // If the buffer ends here, no pixel of the frame is in the byte that it lacks.
            let _ = self.buffer.copy(self.origin.locate(offset + len, 1).0, after);
            shift_left(&mut self.scratch[..=len], lead, self.msb_first);
        }
        Some(&self.scratch[..len])
    }

    fn is_intact(&self) -> bool {
        match self.buffer {
            Buffer::Mapped(mapped, skip) => mapped.is_intact(skip + self.end),
            Buffer::File(_) => true,
        }
    }
}

/// Moves one-bit pixels towards the start of `bytes`.
fn shift_left(bytes: &mut [u8], pixels: u32, msb_first: bool) {
    for index in 1..bytes.len() {
        let pair = [bytes[index - 1], bytes[index]];
        bytes[index - 1] = match msb_first {
            true => (u16::from_be_bytes(pair) << pixels >> 8) as u8,
            false => (u16::from_le_bytes(pair) >> pixels) as u8,
        };
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;
    use crate::picture::{Bitmap, Format, Options, Size};

    const PANEL: Size = Size::new(16, 8);

    /// What a map and what `pread` give, which must be the same.
    fn read_both_ways(bytes: &[u8], layout: &Layout, origin: FrameOrigin) -> Bitmap {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        let map = Map::new(&file, bytes.len()).unwrap();
        let [mapped, read] = [Storage::Mapped(&map, 0), Storage::File(&file)].map(|storage| {
            let mut pipeline = Pipeline::new(PANEL, &Options::default());
            assert_eq!(storage.read_frame(origin, layout, &mut Vec::new(), &mut pipeline), Ok(true));
            pipeline.dither().clone()
        });
        assert_eq!(mapped, read);
        mapped
    }

    #[test]
    fn a_pan_may_start_inside_a_byte_and_go_round_the_end() {
        let bytes: Vec<u8> = (1..=40u8).map(|index| index.wrapping_mul(index).wrapping_mul(37)).collect();
        for (format, flip) in [(Format::MonoLsb, 0), (Format::MonoMsb, 7)] {
            let layout = Layout::new(PANEL, format.encoding(), Some(4)).unwrap();
            for (left, top) in (0..=16).flat_map(|left| (0..10).map(move |top| (left, top))) {
                let origin = FrameOrigin {
                    wrap_at: Some(40),
                    ..FrameOrigin::panned(&layout, left as u32, top as u32)
                };
                let is_light = |x: usize, y: usize| bytes[y % 10 * 4 + x / 8] >> ((x % 8) ^ flip) & 1 == 1;
                assert_eq!(
                    read_both_ways(&bytes, &layout, origin),
                    Bitmap::from_fn(PANEL, |x, y| is_light(left + x, top + y))
                );
            }
        }
    }

    #[test]
    fn a_mapped_file_that_has_shrunk_gives_no_frame_until_it_has_grown_again() {
        let layout = Layout::new(Size::new(256, 128), Encoding::Gray8, None).unwrap();
        let (file, len) = (tempfile::tempfile().unwrap(), layout.frame_bytes());
        file.write_all_at(&vec![255; len], 0).unwrap();
        let map = Map::new(&file, len).unwrap();
        let mut pipeline = Pipeline::new(PANEL, &Options::default());
        let mut read = || {
            let storage = Storage::Mapped(&map, 0);
            let changed = storage.read_frame(FrameOrigin::default(), &layout, &mut Vec::new(), &mut pipeline);
            (changed, pipeline.dither().clone())
        };
        let white = Bitmap::from_fn(PANEL, |_, _| true);
        assert_eq!(read(), (Ok(true), white.clone()));
        // Only the first length raises no SIGBUS, since it ends within the last page.
        for shorter in [len - 4000, 5000, 5000, 0] {
            file.set_len(shorter as u64).unwrap();
            assert_eq!(
                read(),
                (Err(SourceError::Short { needed: len, advice: String::new() }), white.clone()),
                "{shorter} bytes"
            );
        }
        file.write_all_at(&vec![255; len / 2], len as u64 / 2).unwrap();
        assert_eq!(read(), (Ok(true), Bitmap::from_fn(PANEL, |_, y| y >= 4)));
    }
}
