//! Hands a source's bytes to the picture path, from a map or by `pread`.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::unix::fs::FileExt;

use nix::errno::Errno;

use super::SourceError;
use super::map::Map;
use crate::picture::{Encoding, Layout, Pipeline, Rows};

/// Where the visible frame lies in a buffer that may hold more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    pub start: usize,
    /// At one bit a pixel, the pixels of the first byte that lie left of the frame.
    pub lead: u32,
    /// The length after which the frame goes on at the buffer's beginning.
    pub ring: Option<usize>,
}

impl Window {
    pub fn panned(layout: &Layout, x: u32, y: u32) -> Self {
        let bits_across = u64::from(x) * layout.encoding().bits_per_pixel() as u64;
        let start = u64::from(y) * layout.stride() as u64 + bits_across / 8;
        // Far past any buffer, and still safe to add to.
        Self { start: start.min(i32::MAX as u64) as usize, lead: (bits_across % 8) as u32, ring: None }
    }

    /// Where `len` bytes at `offset` start, and how many of them come before the ring's end.
    fn locate(self, offset: usize, len: usize) -> (usize, usize) {
        match self.ring.filter(|&ring| ring > 0) {
            Some(ring) => {
                let at = (self.start + offset) % ring;
                (at, len.min(ring - at))
            }
            None => (self.start + offset, len),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Memory<'a> {
    /// With the number of its bytes that come before the buffer.
    Mapped(&'a Map, usize),
    File(&'a File),
}

impl Memory<'_> {
    /// Tells whether the picture changed. `scratch` grows to one band and then stays.
    pub fn read_frame(
        self,
        window: Window,
        layout: &Layout,
        scratch: &mut Vec<u8>,
        pipeline: &mut Pipeline,
    ) -> Result<bool, SourceError> {
        let msb_first = matches!(layout.encoding(), Encoding::Mono { msb_first: true, .. });
        let mut look = |bytes: Bytes| {
            let mut rows = WindowRows { bytes, window, msb_first, scratch, trouble: None };
            let looked = pipeline.read_frame(layout, &mut rows);
            looked.map_err(|error| {
                rows.trouble.unwrap_or(SourceError::from_frame_error(error, layout.needed_bytes()))
            })
        };
        match self {
            Self::File(file) => look(Bytes::Read(file)),
            Self::Mapped(map, skip) => map
                .read(|bytes| look(Bytes::AtHand(bytes.get(skip..).unwrap_or_default())))
                .unwrap_or(Err(SourceError::Unreadable(Errno::EFAULT))),
        }
    }
}

#[derive(Clone, Copy)]
enum Bytes<'a> {
    AtHand(&'a [u8]),
    Read(&'a File),
}

impl Bytes<'_> {
    fn copy(self, at: usize, into: &mut [u8]) -> io::Result<()> {
        match self {
            Self::AtHand(bytes) => io::Read::read_exact(&mut bytes.get(at..).unwrap_or_default(), into),
            Self::Read(file) => file.read_exact_at(into, at as u64),
        }
    }
}

struct WindowRows<'a> {
    bytes: Bytes<'a>,
    window: Window,
    msb_first: bool,
    scratch: &'a mut Vec<u8>,
    trouble: Option<SourceError>,
}

impl Rows for WindowRows<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        let ((at, before_end), lead) = (self.window.locate(offset, len), self.window.lead);
        if let (Bytes::AtHand(bytes), true) = (self.bytes, before_end == len && lead == 0) {
            return bytes.get(at..)?.get(..len);
        }
        if self.scratch.len() <= len {
            self.scratch.resize(len + 1, 0);
        }
        let (band, after) = self.scratch[..=len].split_at_mut(len);
        let (first, wrapped) = band.split_at_mut(before_end);
        if let Err(error) = self.bytes.copy(at, first).and_then(|()| self.bytes.copy(0, wrapped)) {
            self.trouble = (error.kind() != ErrorKind::UnexpectedEof).then(|| error.into());
            return None;
        }
        if lead > 0 {
            // If the buffer ends here, no pixel of the frame is in the byte that it lacks.
            let _ = self.bytes.copy(self.window.locate(offset + len, 1).0, after);
            shift_left(&mut self.scratch[..=len], lead, self.msb_first);
        }
        Some(&self.scratch[..len])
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
    fn seen(bytes: &[u8], layout: &Layout, window: Window) -> Bitmap {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        let map = Map::new(&file, bytes.len()).unwrap();
        let [mapped, read] = [Memory::Mapped(&map, 0), Memory::File(&file)].map(|memory| {
            let mut pipeline = Pipeline::new(PANEL, &Options::default());
            assert_eq!(memory.read_frame(window, layout, &mut Vec::new(), &mut pipeline), Ok(true));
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
                let window = Window { ring: Some(40), ..Window::panned(&layout, left as u32, top as u32) };
                let is_light = |x: usize, y: usize| bytes[y % 10 * 4 + x / 8] >> ((x % 8) ^ flip) & 1 == 1;
                assert_eq!(
                    seen(&bytes, &layout, window),
                    Bitmap::from_fn(PANEL, |x, y| is_light(left + x, top + y))
                );
            }
        }
    }
}
