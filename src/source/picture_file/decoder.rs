//! Reads a whole picture from one of the `image` crate's decoders.

use image::ImageDecoder;

use super::grey::ColourStatistics;
use super::orientation::upright;
use super::{Picture, PictureError, PictureFormat, checked_layout, reserve};

pub(super) fn read(mut decoder: impl ImageDecoder, format: PictureFormat) -> Result<Picture, PictureError> {
    let explain = |error| PictureError::from_image(format, error);
    let layout = checked_layout(format, decoder.dimensions())?;
    let orientation = decoder.orientation().map_err(explain)?;
    let colours = decoder.color_type();
    let (channels, bytes) = (usize::from(colours.channel_count()), usize::from(colours.bytes_per_pixel()));
    let mut pixels = reserve(layout.size(), bytes)?;
    pixels.resize(layout.size().area() * bytes, 0);
    decoder.read_image(&mut pixels).map_err(explain)?;

    if bytes > channels {
        keep_high_bytes(&mut pixels);
    }
    // Many programs write a BMP with room for alpha, and leave zeros there.
    if format == PictureFormat::Bmp && channels == 4 && pixels.chunks_exact(4).all(|pixel| pixel[3] == 0) {
        pixels.chunks_exact_mut(4).for_each(|pixel| pixel[3] = u8::MAX);
    }
    let mut statistics = ColourStatistics::new(layout.size(), channels);
    statistics.add(&pixels);
    statistics.conversion().apply(&mut pixels, channels);
    pixels.shrink_to_fit();
    upright(Picture { layout, levels: pixels }, orientation)
}

/// Turns samples of 16 bits into samples of 8.
fn keep_high_bytes(samples: &mut Vec<u8>) {
    let count = samples.len() / 2;
    for index in 0..count {
        samples[index] = (u16::from_ne_bytes([samples[2 * index], samples[2 * index + 1]]) >> 8) as u8;
    }
    samples.truncate(count);
}
