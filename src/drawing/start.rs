//! What the shared buffer holds until a program draws in it.

use std::io::{self, Write};

use crate::panel::Module;
use crate::picture::{Encoding, Layout, Size};
use crate::text::font::{BuiltIn, FONT_4X6, FONT_5X8, FONT_8X13};
use crate::text::{Canvas, WHITE};

/// Writes one frame in `layout`, a row at a time. On a large source the picture is magnified, so
/// that it can still be read on the glass.
pub fn write_start_picture(module: &Module, layout: &Layout, out: &mut dyn Write) -> io::Result<()> {
    let Size { width, height } = layout.size();
    let zoom =
        width.div_ceil(module.size.width.max(module.size.height)).max(height / module.size.width).max(1);
    let zoom = if width > height { zoom.max(height / module.size.height) } else { zoom };
    let small = Size::new(width.div_ceil(zoom), height.div_ceil(zoom));
    let canvas = start_picture(module, small);
    let mut row = vec![0; layout.stride()];
    let rows_per_stride = layout.encoding().rows_per_stride();
    for top in (0..height).step_by(rows_per_stride) {
        // A magnified row repeats, and need not be drawn again.
        if top % zoom == 0 || rows_per_stride > 1 {
            row.fill(0);
            for y in top..height.min(top + rows_per_stride) {
                let levels = &canvas.levels()[y / zoom * small.width..];
                (0..width)
                    .filter(|x| levels[x / zoom] == WHITE)
                    .for_each(|x| set_white(&mut row, x, y, layout.encoding()));
            }
        }
        out.write_all(&row)?;
    }
    Ok(())
}

fn set_white(row: &mut [u8], x: usize, y: usize, encoding: &Encoding) {
    match encoding {
        Encoding::Mono { msb_first: true, .. } => row[x / 8] |= 0x80 >> (x % 8),
        Encoding::Mono { msb_first: false, .. } => row[x / 8] |= 1 << (x % 8),
        Encoding::MonoPages => row[x] |= 1 << (y % 8),
        _ => {
            let bytes = encoding.bits_per_pixel() / 8;
            row[x * bytes..][..bytes].fill(0xFF);
        }
    }
}

/// The program's name and the module's in a frame, in the largest letters that fit.
fn start_picture(module: &Module, size: Size) -> Canvas {
    const TITLE: &str = "fbglass";
    let mut canvas = Canvas::black(size);
    let (width, height) = (canvas.width(), canvas.height());
    let fits = |text, font: &BuiltIn| font.width_of(text) + 4 <= width && height >= 28;
    let (title_font, gap) = if fits(TITLE, &FONT_8X13) { (&FONT_8X13, 2) } else { (&FONT_4X6, 0) };
    let name_font = if gap > 0 && fits(module.name, &FONT_5X8) { &FONT_5X8 } else { &FONT_4X6 };
    let [title_height, name_height] = [title_font, name_font].map(|font| font.size().height as i32);
    let top = (height - title_height - gap - name_height) / 2;
    canvas.outline([0, 0, width, height], WHITE);
    canvas.centred_text(TITLE, (width / 2, top), title_font, WHITE);
    canvas.centred_text(module.name, (width / 2, top + title_height + gap), name_font, WHITE);
    canvas
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::panel::MODULES;
    use crate::picture::{Bitmap, Format, Options, Pipeline};

    #[test]
    fn every_format_gives_the_same_picture_and_its_words_stay_clear_of_the_frame() {
        for module in MODULES {
            let Size { width, height } = module.size;
            let canvas = start_picture(module, module.size);
            let expected = Bitmap::from_fn(module.size, |x, y| canvas.levels()[y * width + x] == WHITE);
            let is_clear = (1..width - 1)
                .all(|x| !expected.is_light(x, 1) && !expected.is_light(x, height - 2))
                && (1..height - 1).all(|y| !expected.is_light(1, y) && !expected.is_light(width - 2, y));
            assert!(is_clear, "{}: {expected:?}", module.name);

            for (name, format) in Format::NAMES {
                let (layout, mut bytes) =
                    (Layout::new(module.size, format.encoding(), None).unwrap(), Vec::new());
                write_start_picture(module, &layout, &mut bytes).unwrap();
                assert_eq!(bytes.len(), layout.frame_bytes(), "{name}");
                let mut pipeline = Pipeline::new(module.size, &Options::default());
                pipeline.read_frame(&layout, &mut bytes.as_slice()).unwrap();
                assert_eq!(*pipeline.dither(), expected, "{name}");
            }
        }
    }
}
