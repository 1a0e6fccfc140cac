//! A picture in which each wiring fault has a look of its own.

use embedded_graphics::mono_font::ascii::{FONT_4X6, FONT_5X7, FONT_6X10};

use super::canvas::{BLACK, Canvas, WHITE};
use crate::panel::Module;

/// - The frame touches all four edges, so a column offset takes one side away.
/// - The words name their side and their shade, which gives away swapped halves, mirroring and
///   inverted glass. The diamond in the middle is whole only if the halves meet.
/// - The staircase lights one data line at a time, under that line's number. A stuck line draws a
///   stripe or drops its step, and crossed lines put steps out of order.
pub fn test_card(module: &Module) -> Canvas {
    let mut canvas = Canvas::black(module.size);
    let (width, height) = (canvas.width(), canvas.height());
    let middle = width / 2;
    canvas.outline([0, 0, width, height], WHITE);
    canvas.paint([1, 1, 5, 5], |x, y| (x + y < 5).then_some(WHITE));
    canvas.text("LEFT", (8, 2), &FONT_5X7, WHITE);
    canvas.text("RIGHT", (width - 28, 2), &FONT_5X7, WHITE);
    canvas.paint([middle - 6, 2, 12, 12], |x, y| {
        ((2 * x - 11).abs() + (2 * y - 11).abs() == 12).then_some(WHITE)
    });

    for bit in 0..8 {
        let left = 4 + 6 * bit;
        canvas.text(&bit.to_string(), (left + 1, 10), &FONT_4X6, WHITE);
        canvas.fill([left, 16 + bit, 5, 1], WHITE);
    }
    canvas.text("dark", (width - 56, 17), &FONT_5X7, WHITE);
    canvas.fill([width - 32, 15, 29, 11], WHITE);
    canvas.text("light", (width - 30, 17), &FONT_5X7, BLACK);
    canvas.paint([3, 27, width - 6, 3], |x, y| ((x + y) % 2 == 0).then_some(WHITE));

    if height > 32 {
        canvas.centred_text(module.name, (middle, 34), &FONT_6X10, WHITE);
        canvas.paint([3, 47, width - 6, 14], |x, y| {
            let pitch = 1 << (x * 3 / (width - 6));
            ((x / pitch + y / pitch) % 2 == 0).then_some(WHITE)
        });
    }
    canvas
}
