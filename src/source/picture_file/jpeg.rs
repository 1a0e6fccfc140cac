//! JPEG. The decoder fills in grey for whatever a file lacks, so its markers are checked first.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use image::codecs::jpeg::JpegDecoder;

use super::PictureFormat::Jpeg;
use super::{Input, Picture, PictureError, checked_layout, decoder, reserve};
use crate::picture::Background;

const START_OF_SCAN: u8 = 0xda;
const END_OF_IMAGE: u8 = 0xd9;

/// What the markers of a JPEG tell.
#[derive(Default)]
struct Outline {
    size: Option<(u32, u32)>,
    components: usize,
    scans: usize,
}

pub(super) fn decode(input: &mut Input) -> Result<Picture, PictureError> {
    let mut outline = Outline::default();
    let len = outline.read(&mut BufReader::new(&mut *input));
    let layout = outline.size.map(|size| checked_layout(Jpeg, size)).transpose()?;
    input.truncate(len.map_err(|error| PictureError::from_io(Jpeg, error))?);
    input.rewind()?;
    let decoder =
        JpegDecoder::new(BufReader::new(input)).map_err(|error| PictureError::from_image(Jpeg, error))?;
    // With several scans the decoder keeps two bytes for each sample, beside the picture.
    if let Some(layout) = layout.filter(|_| outline.scans > 1) {
        reserve(layout.size(), 3 * outline.components)?;
    }
    decoder::read(decoder, Jpeg, Background::Auto)
}

impl Outline {
    /// Follows the markers to the end of the picture, and tells where that is.
    fn read(&mut self, input: &mut BufReader<&mut Input>) -> io::Result<u64> {
        let damaged = |cause| io::Error::new(ErrorKind::InvalidData, cause);
        input.seek_relative(2)?;
        loop {
            let marker = next_marker(input)?;
            let starts_frame = matches!(marker, 0xc0..=0xcf) && !matches!(marker, 0xc4 | 0xc8 | 0xcc);
            match marker {
                END_OF_IMAGE if self.scans > 0 => return input.stream_position(),
                // An 0xff among the pixels, or a restart marker.
                0x00 | 0xd0..=0xd7 => continue,
                _ if starts_frame && self.size.is_none() => {}
                // Tables, a scan, an application's data or a comment.
                0xc4 | 0xcc | 0xda..=0xdd | 0xe0..=0xef | 0xfe => {}
                _ => return Err(damaged("it has a marker that does not belong")),
            }
            let mut rest = i64::from(u16::from_be_bytes(next_bytes(input)?)) - 2;
            if starts_frame {
                let [_, height @ .., width_high, width_low, components] = next_bytes::<6>(input)?;
                let (width, height) =
                    (u16::from_be_bytes([width_high, width_low]), u16::from_be_bytes(height));
                (self.size, self.components) = (Some((width.into(), height.into())), components.into());
                rest -= 6;
            }
            if rest < 0 {
                return Err(damaged("a segment has a wrong length"));
            }
            self.scans += usize::from(marker == START_OF_SCAN);
            input.seek_relative(rest)?;
        }
    }
}

/// The byte after the next run of 0xff.
fn next_marker(input: &mut impl BufRead) -> io::Result<u8> {
    input.skip_until(0xff)?;
    loop {
        match next_bytes(input)? {
            [0xff] => {}
            [marker] => return Ok(marker),
        }
    }
}

fn next_bytes<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes).map(|()| bytes)
}
