//! The demo's pictures: a title with a ball and a gradient, and then a log that scrolls.

use std::time::Duration;

use crate::picture::Size;
use crate::text::font::{FONT_5X8, FONT_9X15};
use crate::text::{Canvas, WHITE};

const LOOP_SECONDS: f32 = 10.0;
const LOG_SECONDS: std::ops::Range<f32> = 4.5..7.5;
const LOG_LINES_A_SECOND: f32 = 4.0;
/// Each line, and a shorter one for narrow panels.
const LOG: [(&str, &str); 8] = [
    ("$ fbglass mirror", "$ fbglass"),
    ("read the framebuffer", "read"),
    ("scale it down", "scale"),
    ("dither it to one bit", "dither"),
    ("compare the pages", "compare"),
    ("send what has changed", "send"),
    ("scroll by the start line", "scroll"),
    ("heal, slice by slice", "heal"),
];

/// The picture at `time`, in grey.
pub fn show(size: Size, time: Duration) -> Canvas {
    let mut canvas = Canvas::black(size);
    match time.as_secs_f32() % LOOP_SECONDS {
        seconds if LOG_SECONDS.contains(&seconds) => log(&mut canvas, seconds - LOG_SECONDS.start),
        _ => title(&mut canvas, time.as_secs_f32()),
    }
    canvas
}

fn title(canvas: &mut Canvas, seconds: f32) {
    let (width, height) = (canvas.width(), canvas.height());
    let (bar, clock) = (height / 5, format!("{:04.1} s", seconds % 100.0));
    let lines: &[_] = match (width, height) {
        (100.., 64..) => &[
            ("fbglass", 1, &FONT_9X15),
            ("a framebuffer", 19, &FONT_5X8),
            ("on glass", 28, &FONT_5X8),
            (&clock, 39, &FONT_5X8),
        ],
        (100.., _) => &[("fbglass", 0, &FONT_9X15), (&clock, 16, &FONT_5X8)],
        (_, 32..) => &[("fbglass", 2, &FONT_5X8), (&clock, 12, &FONT_5X8)],
        _ => &[("fbglass", 2, &FONT_5X8)],
    };
    lines.iter().for_each(|&(text, top, font)| canvas.text(text, (2, top), font, WHITE));
    canvas.paint([0, height - bar, width, bar], |x, _| Some((x * 255 / (width - 1).max(1)) as u8));

    // The ball stays to the right of the words.
    let wall = 5 + lines.iter().map(|&(text, _, font)| font.width_of(text)).max().unwrap_or(0);
    let (diameter, floor) = ((height / 2 + 2).min((width - wall) * 3 / 4), height - bar - 2);
    let across = 1.0 - (seconds / 2.0 % 2.0 - 1.0).abs();
    let bounce = (seconds * 2.5).sin().abs();
    let left = wall + (across * (width - wall - diameter) as f32) as i32;
    let top = ((1.0 - bounce) * (floor - diameter) as f32) as i32;
    canvas.paint([left, top, diameter, diameter], |x, y| {
        let [x, y] = [x, y].map(|at| (2 * at + 1 - diameter) as f32 / diameter as f32);
        ball(x, y)
    });
}

/// A sphere of radius 1, lit from the top left.
fn ball(x: f32, y: f32) -> Option<u8> {
    let depth = Some(1.0 - x * x - y * y).filter(|&square| square >= 0.0)?.sqrt();
    let lit = (-0.45 * x - 0.55 * y + 0.7 * depth).max(0.0);
    Some((40.0 + 215.0 * lit * lit) as u8)
}

fn log(canvas: &mut Canvas, seconds: f32) {
    let rows = canvas.height() as usize / 8;
    let written = (seconds * LOG_LINES_A_SECOND) as usize + 1;
    for (row, line) in (written.saturating_sub(rows)..written).enumerate() {
        let (long, short) = LOG[line % LOG.len()];
        let text = if FONT_5X8.width_of(long) < canvas.width() { long } else { short };
        canvas.text(text, (1, 8 * row as i32), &FONT_5X8, WHITE);
    }
}
