//! A panel's dots as a PNG or a PBM.

use std::io::{self, Write};
use std::path::Path;

use crate::picture::Bitmap;
use crate::source::picture_file::has_picture_name;

/// Whether `path` is `-`, which stands for standard input or output.
pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The formats that `render` and `snapshot` write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OutputFormat {
    Png,
    Pbm,
}

impl OutputFormat {
    /// A name that ends in `.png` gets a PNG. Any other, `-` too, gets a PBM.
    pub(super) fn of(path: &Path) -> Self {
        let ends_in = |ending| path.extension().is_some_and(|end| end.eq_ignore_ascii_case(ending));
        if ends_in("png") {
            return Self::Png;
        }
        if has_picture_name(path) && !ends_in("pbm") && !ends_in("pnm") {
            log::warn!(
                "{} gets a PBM, whatever its name says\n  end the name in .png for a PNG",
                path.display()
            );
        }
        Self::Pbm
    }

    /// Appends the file for `bitmap` to `out`.
    pub(super) fn write(self, bitmap: &Bitmap, out: &mut Vec<u8>) -> io::Result<()> {
        let size = bitmap.size();
        match self {
            Self::Pbm => {
                write!(out, "P4\n{} {}\n", size.width, size.height)?;
                out.extend(pack(bitmap, false));
                Ok(())
            }
            Self::Png => {
                let mut encoder = png::Encoder::new(out, size.width as u32, size.height as u32);
                encoder.set_color(png::ColorType::Grayscale);
                encoder.set_depth(png::BitDepth::One);
                let mut writer = encoder.write_header()?;
                writer.write_image_data(&Vec::from_iter(pack(bitmap, true)))?;
                Ok(writer.finish()?)
            }
        }
    }
}

/// Rows of bits, the leftmost dot highest, padded with zeros to whole bytes.
fn pack(bitmap: &Bitmap, one_is_light: bool) -> impl Iterator<Item = u8> {
    (0..bitmap.size().height).flat_map(move |y| bitmap.packed_row(y, one_is_light))
}
