//! Turns a picture upright, as its EXIF data asks.

use image::metadata::Orientation;

use super::{Picture, PictureError, reserve};
use crate::picture::{Encoding, Layout, Size};

/// The rows of a turned picture that are filled together, so that each cache line is read once.
const ROWS_AT_ONCE: usize = 32;

pub(super) fn upright(mut picture: Picture, orientation: Orientation) -> Result<Picture, PictureError> {
    let (swaps_axes, mirrors, flips) = match orientation {
        Orientation::NoTransforms => return Ok(picture),
        Orientation::FlipHorizontal => (false, true, false),
        Orientation::Rotate180 => (false, true, true),
        Orientation::FlipVertical => (false, false, true),
        Orientation::Rotate90FlipH => (true, false, false),
        Orientation::Rotate90 => (true, true, false),
        Orientation::Rotate270FlipH => (true, true, true),
        Orientation::Rotate270 => (true, false, true),
    };
    if swaps_axes {
        picture = transposed(&picture)?;
    }
    // Reversing all the pixels both flips and mirrors.
    if flips {
        picture.levels.reverse();
    }
    if mirrors != flips {
        picture.levels.chunks_exact_mut(picture.layout.size().width).for_each(<[u8]>::reverse);
    }
    Ok(picture)
}

fn transposed(picture: &Picture) -> Result<Picture, PictureError> {
    let Size { width, height } = picture.layout.size();
    let size = Size::new(height, width);
    let layout = Layout::new(size, Encoding::Gray8, None).map_err(|_| PictureError::TooManyPixels(size))?;
    let mut levels = reserve(size, 1)?;
    levels.resize(size.area(), 0);
    for (block, rows) in levels.chunks_mut(ROWS_AT_ONCE * height).enumerate() {
        for (y, old_row) in picture.levels.chunks_exact(width).enumerate() {
            let column = rows[y..].iter_mut().step_by(height);
            column.zip(&old_row[block * ROWS_AT_ONCE..]).for_each(|(new, old)| *new = *old);
        }
    }
    Ok(Picture { layout, levels })
}
