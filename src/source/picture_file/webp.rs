//! WebP. The decoder takes memory by the sizes in a file before it compares them, so its chunks are checked first.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use image::codecs::webp::WebPDecoder;

use super::PictureFormat::WebP;
use super::{Input, Picture, PictureError, checked_layout, decoder, reserve};
use crate::picture::Background;

/// The most that the decoder holds for a pixel: the picture, an animation's canvas and its frame, and that
/// frame's alpha while it is unpacked.
const STILL_BYTES: usize = 10;
const ANIMATED_BYTES: usize = 18;

/// What the chunks of a WebP tell.
#[derive(Default)]
struct Chunks {
    /// The first size that was given, which is that of the whole picture.
    size: Option<(u32, u32)>,
    is_animated: bool,
}

pub(super) fn decode(input: &mut Input, background: Background) -> Result<Picture, PictureError> {
    let mut chunks = Chunks::default();
    let len = chunks.read(input);
    if let Some(size) = chunks.size {
        reserve(
            checked_layout(WebP, size)?.size(),
            if chunks.is_animated { ANIMATED_BYTES } else { STILL_BYTES },
        )?;
    }
    input.truncate(len.map_err(|error| PictureError::from_io(WebP, error))?);
    input.rewind()?;
    let decoder =
        WebPDecoder::new(BufReader::new(input)).map_err(|error| PictureError::from_image(WebP, error))?;
    decoder::read(decoder, WebP, background)
}

impl Chunks {
    /// Follows the chunks to the end of the file, and tells where that is.
    fn read(&mut self, input: &mut Input) -> io::Result<u64> {
        let damaged = |cause| io::Error::new(io::ErrorKind::InvalidData, cause);
        let (mut at, end) = (12, 8 + u64::from(u32::from_le_bytes(bytes_at(input, 4)?)));
        while at + 8 <= end {
            let (name, start) = (bytes_at::<4>(input, at)?, at + 8);
            let len = u64::from(u32::from_le_bytes(bytes_at(input, at + 4)?));
            let mut bits = |offset: u64, skip: u32, count: u32| {
                bytes_at(input, start + offset)
                    .map(|bytes| u32::from_le_bytes(bytes) >> skip & ((1 << count) - 1))
            };
            let size = match &name {
                b"VP8X" => Some((bits(3, 8, 24)? + 1, bits(6, 8, 24)? + 1)),
                b"VP8L" => Some((bits(1, 0, 14)? + 1, bits(1, 14, 14)? + 1)),
                b"VP8 " => Some((bits(6, 0, 14)?, bits(6, 16, 14)?)),
                b"ANMF" => Some((bits(6, 0, 24)? + 1, bits(9, 0, 24)? + 1)),
                _ => None,
            };
            if let Some((width, height)) = size {
                let whole = *self.size.get_or_insert((width, height));
                if width > whole.0 || height > whole.1 {
                    return Err(damaged("a frame is larger than the picture"));
                }
            }
            if start + len > end {
                return Err(damaged("a chunk has a wrong length"));
            }
            self.is_animated |= &name == b"ANMF";
            // A frame of an animation holds chunks itself, after a header.
            at = if &name == b"ANMF" { start + 16 } else { start + len.next_multiple_of(2) };
        }
        bytes_at::<1>(input, end - 1).map(|_| end)
    }
}

fn bytes_at<const N: usize>(input: &mut Input, at: u64) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.seek(SeekFrom::Start(at))?;
    input.read_exact(&mut bytes).map(|()| bytes)
}
