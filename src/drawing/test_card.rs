//! A picture in which each wiring fault, and each wrong choice of panel, has a look of its own.

use crate::panel::Module;
use crate::text::font::{FONT_4X6, FONT_5X8, FONT_6X10};
use crate::text::{BLACK, Canvas, WHITE};

/// Narrower glasses get smaller letters.
const FULL_CARD_WIDTH: i32 = 120;

/// - The frame touches all four edges, so a column offset takes one side away.
/// - The words name their side and their shade, which gives away swapped chips, mirroring and
///   inverted glass. A diamond lies across each seam, and is whole only if the chips meet.
/// - The card states its size. With the wrong number of rows the letters break up or spread out, and
///   the chequered band turns into stripes.
/// - On a module with a parallel bus, a staircase lights one data line at a time, under that line's
///   number. A stuck line draws a stripe or drops its step, and crossed lines put steps out of order.
/// - On a module with greys, 16 bars go from black to white. Two dots of a byte in the wrong order fray the letters.
pub fn test_card(module: &Module) -> Canvas {
    let mut canvas = Canvas::black(module.size);
    let (width, height) = (canvas.width(), canvas.height());
    canvas.outline([0, 0, width, height], WHITE);
    canvas.paint([1, 1, 5, 5], |x, y| (x + y < 5).then_some(WHITE));
    let parts = module.chips.max(2) as i32;
    for middle in (1..parts).map(|seam| seam * width / parts) {
        canvas.paint([middle - 6, 2, 12, 12], |x, y| {
            ((2 * x - 11).abs() + (2 * y - 11).abs() == 12).then_some(WHITE)
        });
    }
    if width < FULL_CARD_WIDTH {
        draw_small(&mut canvas, module)
    } else {
        draw_full(&mut canvas, module)
    }
    canvas
}

fn draw_small(canvas: &mut Canvas, module: &Module) {
    let (width, height) = (canvas.width(), canvas.height());
    canvas.text("LEFT", (8, 2), &FONT_4X6, WHITE);
    canvas.text("RIGHT", (width - 22, 2), &FONT_4X6, WHITE);
    let top = if height < 32 { 8 } else { 16 };
    canvas.text(&module.size.to_string(), (3, top), &FONT_4X6, WHITE);
    canvas.fill([width - 23, top, 21, 7], WHITE);
    canvas.text("light", (width - 22, top + 1), &FONT_4X6, BLACK);
    canvas.paint([3, 25, width - 6, height - 28], |x, y| chequer(x, y, 1));
}

fn draw_full(canvas: &mut Canvas, module: &Module) {
    let (width, height) = (canvas.width(), canvas.height());
    canvas.text("LEFT", (8, 1), &FONT_5X8, WHITE);
    canvas.text("RIGHT", (width - 28, 1), &FONT_5X8, WHITE);
    if module.buses.iter().any(|bus| bus.is_parallel()) {
        for bit in 0..8 {
            let left = 4 + 6 * bit;
            canvas.text(&bit.to_string(), (left + 1, 10), &FONT_4X6, WHITE);
            canvas.fill([left, 16 + bit, 5, 1], WHITE);
        }
    } else {
        canvas.text(&module.size.to_string(), (5, 15), &FONT_6X10, WHITE);
    }
    canvas.text("dark", (width - 56, 16), &FONT_5X8, WHITE);
    canvas.fill([width - 32, 15, 29, 11], WHITE);
    canvas.text("light", (width - 30, 16), &FONT_5X8, BLACK);
    canvas.paint([3, 27, width - 6, 3], |x, y| chequer(x, y, 1));
    if height > 32 {
        canvas.centred_text(module.name, (width / 2, 34), &FONT_6X10, WHITE);
        let greys = if module.has_greys() { (height - 50) * 2 / 3 } else { 0 };
        canvas
            .paint([3, 47, width - 6, height - 50 - greys], |x, y| chequer(x, y, 1 << (x * 3 / (width - 6))));
        canvas
            .paint([3, height - 3 - greys, width - 6, greys], |x, _| Some(17 * (x * 16 / (width - 6)) as u8));
    }
}

/// A dot of a pattern whose squares are `side` dots wide.
fn chequer(x: i32, y: i32, side: i32) -> Option<u8> {
    ((x / side + y / side) % 2 == 0).then_some(WHITE)
}
