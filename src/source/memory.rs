//! Hands a source's bytes to the picture path, from a map or by `pread`.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::FileExt;

use nix::errno::Errno;

use super::Trouble;
use super::map::Map;
use crate::picture::{Layout, Pipeline, Rows};

/// Where the visible frame lies in a buffer that may hold more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    pub start: usize,
    /// The length after which the frame goes on at the buffer's beginning.
    pub ring: Option<usize>,
}

impl Window {
    pub fn panned(layout: &Layout, x: u32, y: u32) -> Self {
        let across = u64::from(x) * layout.encoding().bits_per_pixel() as u64 / 8;
        let start = u64::from(y) * layout.stride() as u64 + across;
        // Far past any buffer, and still safe to add to.
        Self { start: start.min(i32::MAX as u64) as usize, ring: None }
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

/// `skip` bytes of the map come before the buffer. `scratch` grows to one band and then stays.
pub fn look_at_map(
    (map, skip): (&Map, usize),
    window: Window,
    scratch: &mut Vec<u8>,
    layout: &Layout,
    pipeline: &mut Pipeline,
) -> Result<bool, Trouble> {
    let looked = map.read(|bytes| {
        pipeline
            .look(layout, &mut MappedRows { bytes: bytes.get(skip..).unwrap_or_default(), window, scratch })
    });
    looked
        .ok_or(Trouble::Unreadable(Errno::EFAULT))?
        .map_err(|error| Trouble::from_look(error, layout.needed_bytes()))
}

pub fn look_at_file(
    file: &File,
    window: Window,
    scratch: &mut Vec<u8>,
    layout: &Layout,
    pipeline: &mut Pipeline,
) -> Result<bool, Trouble> {
    let mut rows = FileRows { file, window, scratch, trouble: None };
    let looked = pipeline.look(layout, &mut rows);
    looked.map_err(|error| rows.trouble.unwrap_or(Trouble::from_look(error, layout.needed_bytes())))
}

struct MappedRows<'a> {
    bytes: &'a [u8],
    window: Window,
    scratch: &'a mut Vec<u8>,
}

impl Rows for MappedRows<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        let (at, before_end) = self.window.locate(offset, len);
        let first = self.bytes.get(at..)?.get(..before_end)?;
        if before_end == len {
            return Some(first);
        }
        let band = sized(self.scratch, len);
        band[..before_end].copy_from_slice(first);
        band[before_end..].copy_from_slice(self.bytes.get(..len - before_end)?);
        Some(band)
    }
}

struct FileRows<'a> {
    file: &'a File,
    window: Window,
    scratch: &'a mut Vec<u8>,
    trouble: Option<Trouble>,
}

impl Rows for FileRows<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        let (at, before_end) = self.window.locate(offset, len);
        let band = sized(self.scratch, len);
        let (first, wrapped) = band.split_at_mut(before_end);
        match self.file.read_exact_at(first, at as u64).and_then(|()| self.file.read_exact_at(wrapped, 0)) {
            Ok(()) => Some(band),
            Err(error) => {
                self.trouble = (error.kind() != ErrorKind::UnexpectedEof).then(|| error.into());
                None
            }
        }
    }
}

fn sized(scratch: &mut Vec<u8>, len: usize) -> &mut [u8] {
    if scratch.len() < len {
        scratch.resize(len, 0);
    }
    &mut scratch[..len]
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_band_across_the_end_of_a_ring_goes_on_at_its_beginning() {
        let (bytes, window) = (b"abcdefgh--", Window { start: 4, ring: Some(8) });
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        let (mut first, mut second) = (vec![], vec![]);
        let mut mapped = MappedRows { bytes, window, scratch: &mut first };
        let mut read = FileRows { file: &file, window, scratch: &mut second, trouble: None };
        for (offset, expected) in [(0, b"efgh"), (2, b"ghab"), (4, b"abcd")] {
            assert_eq!(mapped.band(offset, 4), Some(&expected[..]));
            assert_eq!(read.band(offset, 4), Some(&expected[..]));
        }
    }
}
