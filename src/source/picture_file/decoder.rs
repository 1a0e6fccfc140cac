//! Reads a whole picture from one of the `image` crate's decoders.

use image::ImageDecoder;

use super::grey::ColourStatistics;
use super::orientation::upright;
use super::{Picture, PictureError, PictureFormat, checked_layout, reserve};
use crate::picture::Background;

pub(super) fn read(
    mut decoder: impl ImageDecoder,
    format: PictureFormat,
    background: Background,
) -> Result<Picture, PictureError> {
    let layout = checked_layout(format, decoder.dimensions())?;
    let orientation = decoder.orientation().map_err(|error| PictureError::from_image(format, error))?;
    let channels = usize::from(decoder.color_type().channel_count());
    let mut pixels = read_pixels(decoder, format)?;
    // Many programs write a BMP with room for alpha, and leave zeros there.
    if format == PictureFormat::Bmp && channels == 4 && pixels.chunks_exact(4).all(|pixel| pixel[3] == 0) {
        pixels.chunks_exact_mut(4).for_each(|pixel| pixel[3] = u8::MAX);
    }
    let statistics = ColourStatistics::of(&pixels, layout.size(), channels);
    statistics.conversion(background).apply(&mut pixels, channels);
    pixels.shrink_to_fit();
    upright(Picture { layout, levels: pixels }, orientation)
}

/// The pixels as they are stored, with a byte for each channel.
pub(super) fn read_pixels(
    decoder: impl ImageDecoder,
    format: PictureFormat,
) -> Result<Vec<u8>, PictureError> {
    let (size, colours) = (checked_layout(format, decoder.dimensions())?.size(), decoder.color_type());
    let bytes = usize::from(colours.bytes_per_pixel());
    let mut pixels = reserve(size, bytes)?;
    pixels.resize(size.area() * bytes, 0);
    decoder.read_image(&mut pixels).map_err(|error| PictureError::from_image(format, error))?;
    if bytes > usize::from(colours.channel_count()) {
        keep_high_bytes(&mut pixels);
    }
    Ok(pixels)
}

/// Turns samples of 16 bits into samples of 8.
fn keep_high_bytes(samples: &mut Vec<u8>) {
    let count = samples.len() / 2;
    for index in 0..count {
        samples[index] = (u16::from_ne_bytes([samples[2 * index], samples[2 * index + 1]]) >> 8) as u8;
    }
    samples.truncate(count);
}
