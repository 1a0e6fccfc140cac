//! Words on the glass, as a user gets them: `text`, the status page, `SHIFT` and the recipes.

#[path = "../common/mod.rs"]
mod common;
mod recipes;
mod shift;
mod stats;
mod text;

use fbglass::picture::{Bitmap, Size};
use fbglass::text::font::BUILT_IN;
use fbglass::text::{Canvas, Lines, Style, WHITE};

/// What `text` should make of plain `words`. The layout has its own tests.
fn laid_out(size: Size, words: &str, style: Style) -> Bitmap {
    let (mut lines, mut canvas) = (Lines::default(), Canvas::black(size));
    lines.feed(words.as_bytes());
    canvas.draw_lines(&lines.to_vec(), style);
    Bitmap::from_fn(size, |x, y| canvas.levels()[y * size.width + x] == WHITE)
}

/// Where `words` stand on `glass` in a built-in font, light on dark. Only the rows that they ink are compared.
fn find(glass: &Bitmap, words: &str) -> Option<(usize, usize)> {
    BUILT_IN.iter().find_map(|font| {
        let mut canvas = Canvas::black(Size::new(font.width_of(words) as usize, font.size().height));
        canvas.text(words, (0, 0), font, WHITE);
        let rows: Vec<_> =
            canvas.rows().into_iter().enumerate().filter(|(_, row)| row.contains('#')).collect();
        let first = rows[0].0;
        let lefts = 0..=glass.size().width.checked_sub(canvas.size().width)?;
        let tops = 0..glass.size().height.checked_sub(rows[rows.len() - 1].0 - first)?;
        tops.flat_map(|top| lefts.clone().map(move |left| (left, top))).find(|(left, top)| {
            rows.iter().all(|(y, row)| {
                row.bytes()
                    .enumerate()
                    .all(|(x, dot)| glass.is_light(left + x, top + y - first) == (dot == b'#'))
            })
        })
    })
}

fn shows(glass: &Bitmap, words: &str) -> bool {
    find(glass, words).is_some()
}
