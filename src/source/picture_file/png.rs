//! PNG of any colour type, depth and interlacing.
//!
//! This uses the `png` crate that lies under `image`, to decode a row at a time. The largest PNG then
//! takes 64 MiB and not 512, and a flaw in its text or colour profile does not matter.

use std::io::{BufReader, Seek};

use image::metadata::Orientation;
use png::{Decoder, DecodingError, InterlaceInfo, Limits, Transformations};

use super::PictureFormat::Png;
use super::grey::{ColourStatistics, Conversion};
use super::orientation::upright;
use super::{Input, Picture, PictureError, checked_layout, reserve};
use crate::picture::Background;

/// What the decoder may hold besides the picture: a few rows, and the chunks that it keeps.
const DECODER_MEMORY: usize = 8 << 20;

/// The few pictures that need another conversion than the plain one are read a second time.
pub(super) fn decode(input: &mut Input, background: Background) -> Result<Picture, PictureError> {
    input.lift_limit();
    let plain = Conversion::plain(background);
    let (picture, statistics) = read(input, &plain)?;
    let conversion = statistics.conversion(background);
    if conversion == plain || !input.can_be_read_again() {
        return Ok(picture);
    }
    drop(picture);
    input.rewind()?;
    Ok(read(input, &conversion)?.0)
}

/// Reads the picture with `conversion`, and gathers what it takes to choose a better one.
fn read(input: &mut Input, conversion: &Conversion) -> Result<(Picture, ColourStatistics), PictureError> {
    let mut decoder = Decoder::new_with_limits(BufReader::new(input), Limits { bytes: DECODER_MEMORY });
    decoder.set_transformations(Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);

    let layout = checked_layout(Png, decoder.read_header_info().map_err(explain)?.size())?;
    let size = layout.size();
    let mut levels = reserve(size, 1)?;
    let mut reader = decoder.read_info().map_err(explain)?;
    let orientation = reader.info().exif_metadata.as_deref().and_then(Orientation::from_exif_chunk);
    let channels = reader.output_color_type().0.samples();

    let (mut statistics, mut row_levels) = (ColourStatistics::new(size, channels), Vec::new());
    while let Some(row) = reader.next_interlaced_row().map_err(explain)? {
        statistics.add_row(row.data(), !matches!(row.interlace(), InterlaceInfo::Adam7(_)));
        row.data().clone_into(&mut row_levels);
        conversion.apply(&mut row_levels, channels);
        if let InterlaceInfo::Adam7(pass) = row.interlace() {
            levels.resize(size.area(), 0);
            png::expand_interlaced_row(&mut levels, size.width, &row_levels, pass, 8);
        } else {
            levels.extend_from_slice(&row_levels);
        }
    }
    if levels.len() != size.area() {
        return Err(PictureError::damaged(Png, "its first frame is smaller than the picture"));
    }
    let picture = upright(Picture { layout, levels }, orientation.unwrap_or(Orientation::NoTransforms))?;
    Ok((picture, statistics))
}

fn explain(error: DecodingError) -> PictureError {
    match error {
        DecodingError::IoError(error) => PictureError::from_io(Png, error),
        DecodingError::LimitsExceeded => PictureError::TooMuchMetadata(DECODER_MEMORY >> 20),
        error => PictureError::damaged(Png, error),
    }
}
