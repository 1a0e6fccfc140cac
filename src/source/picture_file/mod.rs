//! Picture files, as grey levels: PNG, JPEG, GIF, BMP, PNM, WebP and XBM.
//!
//! [`identify`] tells a picture from raw pixels by the file's content, and [`decode`] reads it.

mod backdrop;
mod decoder;
mod error;
mod gif;
mod grey;
mod heap;
mod input;
mod jpeg;
mod orientation;
mod png;
mod signature;
mod source_code;
mod watcher;
mod webp;
mod xbm;

use std::io::{BufReader, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use image::codecs::bmp::BmpDecoder;
use image::codecs::pnm::PnmDecoder;

pub use self::error::{FORMATS_READ, PictureError};
pub use self::gif::Animation;
pub use self::input::Input;
pub use self::signature::{PictureFormat, has_picture_name, identify};
pub(super) use self::watcher::Watcher;
pub use self::xbm::decode as decode_xbm;
use crate::picture::{Background, Encoding, FrameError, Layout, Pipeline, Size};

/// A decoded picture: upright, opaque, and a byte of grey for each pixel.
pub struct Picture {
    layout: Layout,
    levels: Vec<u8>,
}

impl Picture {
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    /// Gives the picture to `pipeline` as its next frame.
    pub(crate) fn send_to(&self, pipeline: &mut Pipeline) -> Result<bool, FrameError> {
        pipeline.read_frame(&self.layout, &mut self.levels())
    }
}

/// Decodes a picture, or the first frame of an animation.
pub fn decode(
    input: &mut Input,
    format: PictureFormat,
    background: Background,
) -> Result<Picture, PictureError> {
    if format != PictureFormat::Png {
        input.check_len()?;
    }
    input.rewind()?;
    let explain = |error| PictureError::from_image(format, error);
    let picture = without_panic(format, || match format {
        PictureFormat::Png => png::decode(input, background),
        PictureFormat::Jpeg => jpeg::decode(input),
        PictureFormat::Gif => gif::decode(input, background),
        PictureFormat::Bmp => {
            decoder::read(BmpDecoder::new(BufReader::new(input)).map_err(explain)?, format, background)
        }
        PictureFormat::Pnm => {
            decoder::read(PnmDecoder::new(BufReader::new(input)).map_err(explain)?, format, background)
        }
        PictureFormat::WebP => webp::decode(input, background),
        PictureFormat::Xbm => xbm::decode(BufReader::new(input)),
    })?;
    Ok(Picture { layout: picture.layout.with_bitmap(is_black_and_white(&picture.levels)), ..picture })
}

fn is_black_and_white(levels: &[u8]) -> bool {
    levels.iter().all(|level| matches!(level, 0 | 255))
}

/// A file that trips a bug in a decoder counts as damaged, and does not end the daemon.
fn without_panic<T>(
    format: PictureFormat,
    decode: impl FnOnce() -> Result<T, PictureError>,
) -> Result<T, PictureError> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(PictureError::damaged(format, "the decoder failed")))
}

/// The layout of a picture's grey levels, if the size in its header is within the limits.
fn checked_layout(format: PictureFormat, (width, height): (u32, u32)) -> Result<Layout, PictureError> {
    let size = Size::new(width as usize, height as usize);
    Layout::new(size, Encoding::Gray8, None).map_err(|_| match width.min(height) {
        0 => PictureError::damaged(format, "it has no pixels"),
        _ => PictureError::TooManyPixels(size),
    })
}

/// An empty buffer with room for `bytes_per_pixel` at `size`.
///
/// The decoders abort when memory runs out, so this also serves to try for theirs beforehand.
fn reserve(size: Size, bytes_per_pixel: usize) -> Result<Vec<u8>, PictureError> {
    let mut buffer = Vec::new();
    let bytes = size.area().saturating_mul(bytes_per_pixel);
    buffer.try_reserve_exact(bytes).map_err(|_| PictureError::NoMemory(size))?;
    // The compiler would drop an allocation that nothing uses.
    Ok(std::hint::black_box(buffer))
}
