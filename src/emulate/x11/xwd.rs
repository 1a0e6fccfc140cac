//! The file in which Xvfb keeps its screen: an XWD header, a colour map, and the pixels.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::{Result, bail, ensure};

use crate::emulate::Mode;
use crate::picture::{Format, Size};

/// `XWDFileHeader` is 25 big-endian words, after which comes the window's name.
const HEADER_BYTES: usize = 100;
const VERSION: u32 = 7;
const LITTLE_ENDIAN: u32 = 0;
const COLOUR_BYTES: u64 = 12;

pub(super) struct ScreenFile {
    pub(super) file: File,
    pub(super) mode: Mode,
    /// The bytes before the first pixel.
    offset: usize,
}

impl ScreenFile {
    pub(super) fn open(path: &Path) -> Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        let mut header = [0; HEADER_BYTES];
        file.read_exact_at(&mut header, 0)?;
        let (mode, offset) = parse_header(&header, file.metadata()?.len())?;
        // The sink starts at the first byte until it hears of the viewport, and would flash the header
        // as pixels. Xvfb only ever writes it.
        file.write_all_at(&vec![0; offset], 0)?;
        Ok(Self { file, mode, offset })
    }

    /// The column and row at which the screen starts, if the whole file is taken for pixels.
    pub(super) fn first_pixel(&self) -> (u32, u32) {
        let pixel_bytes = self.mode.format.encoding().bits_per_pixel() / 8;
        ((self.offset % self.mode.stride / pixel_bytes) as u32, (self.offset / self.mode.stride) as u32)
    }
}

/// Returns the mode, and the offset of the first pixel.
fn parse_header(header: &[u8; HEADER_BYTES], file_bytes: u64) -> Result<(Mode, usize)> {
    let word = |at: usize| u32::from_be_bytes(std::array::from_fn(|index| header[at + index]));
    let [header_bytes, version, width, height, byte_order, bits, stride, colours] =
        [0, 4, 16, 20, 28, 44, 48, 76].map(word);
    ensure!(version == VERSION, "it is not an XWD file of version {VERSION}");
    let format = match (byte_order, bits, [56, 60, 64].map(word)) {
        (LITTLE_ENDIAN, 32, [0xFF_0000, 0xFF00, 0xFF]) => Format::Xrgb8888,
        (LITTLE_ENDIAN, 16, [0xF800, 0x07E0, 0x001F]) => Format::Rgb565,
        _ => bail!("its pixels of {bits} bits are neither xrgb8888 nor rgb565"),
    };
    let offset = u64::from(header_bytes) + COLOUR_BYTES * u64::from(colours);
    let pixel_bytes = u64::from(bits / 8);
    ensure!(
        stride > 0 && u64::from(stride).is_multiple_of(pixel_bytes) && offset.is_multiple_of(pixel_bytes),
        "its rows do not start on whole pixels"
    );
    let pixels_fit =
        file_bytes.checked_sub(offset).is_some_and(|rest| rest / u64::from(stride) >= height.into());
    ensure!(pixels_fit, "it is shorter than its header says");
    let size = Size::new(width as usize, height as usize);
    Ok((Mode { size, format, stride: stride as usize }, offset as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What Xvfb writes for 122x32 at depth 24, with one word changed.
    fn header(change: (usize, u32)) -> [u8; HEADER_BYTES] {
        let words = [(0, 160), (4, 7), (16, 122), (20, 32), (44, 32), (48, 488), (76, 256)];
        let masks = [(56, 0xFF_0000), (60, 0xFF00), (64, 0xFF)];
        let mut header = [0; HEADER_BYTES];
        for (at, word) in words.into_iter().chain(masks).chain([change]) {
            header[at..at + 4].copy_from_slice(&u32::to_be_bytes(word));
        }
        header
    }

    #[test]
    fn the_pixels_follow_the_colour_map() {
        let mode = Mode { size: Size::new(122, 32), format: Format::Xrgb8888, stride: 488 };
        assert_eq!(parse_header(&header((4, 7)), 3232 + 488 * 32).unwrap(), (mode, 3232));
    }

    #[test]
    fn a_header_that_is_foreign_or_damaged_is_refused() {
        for change in [(4, 6), (28, 1), (44, 8), (56, 0xFF), (48, 0), (0, 158), (20, 33), (76, u32::MAX)] {
            assert!(parse_header(&header(change), 3232 + 488 * 32).is_err(), "{change:?}");
        }
    }
}
