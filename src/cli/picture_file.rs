//! A panel's dots as a PNG, or as a PBM, which for a panel with greys is a PGM.

use std::io::{self, Write};
use std::path::Path;

use crate::picture::{Bitmap, Size};
use crate::source::picture_file::has_picture_name;

/// Whether `path` is `-`, which stands for standard input or output.
pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The formats that `render` and `snapshot` write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OutputFormat {
    Png,
    Pnm,
}

impl OutputFormat {
    /// A name that ends in `.png` gets a PNG. Any other, `-` too, gets a PBM or a PGM.
    pub(super) fn of(path: &Path) -> Self {
        let ends_in = |ending| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(ending));
        if ends_in("png") {
            return Self::Png;
        }
        if has_picture_name(path) && !["pbm", "pgm", "pnm"].into_iter().any(ends_in) {
            log::warn!(
                "{} gets a PBM or a PGM, whatever its name says\n  end the name in .png for a PNG",
                path.display()
            );
        }
        Self::Pnm
    }

    /// Appends the file for `bitmap` to `out`.
    pub(super) fn write(self, bitmap: &Bitmap, out: &mut Vec<u8>) -> io::Result<()> {
        let size = bitmap.size();
        match self {
            Self::Pnm if bitmap.has_greys() => {
                write!(out, "P5\n{} {}\n255\n", size.width, size.height)?;
                out.extend(levels(bitmap));
                Ok(())
            }
            Self::Pnm => {
                write!(out, "P4\n{} {}\n", size.width, size.height)?;
                out.extend(pack(bitmap, false));
                Ok(())
            }
            Self::Png => {
                let mut encoder = png::Encoder::new(out, size.width as u32, size.height as u32);
                encoder.set_color(png::ColorType::Grayscale);
                let (depth, bytes) = match bitmap.has_greys() {
                    true => (png::BitDepth::Eight, Vec::from_iter(levels(bitmap))),
                    false => (png::BitDepth::One, Vec::from_iter(pack(bitmap, true))),
                };
                encoder.set_depth(depth);
                let mut writer = encoder.write_header()?;
                writer.write_image_data(&bytes)?;
                Ok(writer.finish()?)
            }
        }
    }
}

/// Rows of levels from 0 to 255.
fn levels(bitmap: &Bitmap) -> impl Iterator<Item = u8> {
    let Size { width, height } = bitmap.size();
    (0..height).flat_map(move |y| (0..width).map(move |x| u8::MAX / Bitmap::WHITE * bitmap.grey(x, y)))
}

/// Rows of bits, the leftmost dot highest, padded with zeros to whole bytes.
fn pack(bitmap: &Bitmap, one_is_light: bool) -> impl Iterator<Item = u8> {
    (0..bitmap.size().height).flat_map(move |y| bitmap.packed_row(y, one_is_light))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn greys_are_written_as_the_levels_that_they_stand_for() {
        let bitmap = Bitmap::from_greys(Size::new(3, 2), |x, y| (x + 13 * y) as u8);
        for format in [OutputFormat::Png, OutputFormat::Pnm] {
            let mut file = Vec::new();
            format.write(&bitmap, &mut file).unwrap();
            let picture = image::load_from_memory(&file).unwrap().into_luma8();
            assert_eq!(
                (picture.width(), picture.into_raw()),
                (3, vec![0, 17, 34, 221, 238, 255]),
                "{format:?}"
            );
        }
    }
}
