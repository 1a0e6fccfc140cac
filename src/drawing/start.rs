//! What the shared buffer holds until a program draws in it.

use std::io::{self, Write};

use embedded_graphics::mono_font::ascii::{FONT_4X6, FONT_5X8, FONT_8X13_BOLD};

use super::canvas::{Canvas, WHITE, text_width};
use crate::panel::Module;
use crate::picture::{Encoding, Layout, Size};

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

fn start_picture(module: &Module, size: Size) -> Canvas {
    let mut canvas = Canvas::black(size);
    let (width, height) = (canvas.width(), canvas.height());
    let is_wide = text_width("fbglass", &FONT_8X13_BOLD) + 4 <= width;
    let (large, small) = if is_wide { (&FONT_8X13_BOLD, &FONT_5X8) } else { (&FONT_4X6, &FONT_4X6) };
    canvas.outline([0, 0, width, height], WHITE);
    canvas.centred_text(
        "fbglass",
        (width / 2, height / 2 + 1 - large.character_size.height as i32),
        large,
        WHITE,
    );
    canvas.centred_text(module.name, (width / 2, height / 2 + 3), small, WHITE);
    canvas
}
