//! Draws cells as pixels.

use super::cell::Cell;
use super::font::Font;
use super::window::Position;
use crate::picture::{Format, Layout, Pipeline, Rect, Size};

const DARK: u8 = 0;
const LIGHT: u8 = u8::MAX;

/// The upright picture of the console, at a byte a dot.
pub(super) struct TextImage {
    size: Size,
    pixels: Vec<u8>,
}

impl TextImage {
    pub(super) fn new(size: Size) -> Self {
        Self { size, pixels: vec![DARK; size.area()] }
    }

    pub(super) fn set_size(&mut self, size: Size) {
        self.size = size;
        self.pixels.resize(size.area(), DARK);
    }

    /// The columns and rows that fit. There is one at least, even if it is cut off.
    pub(super) fn grid(&self, font: &Font) -> Size {
        Size::new(
            (self.size.width / font.size().width).max(1),
            (self.size.height / font.size().height).max(1),
        )
    }

    /// Draws `cells`, which are the part `shown` of the console, from the top left. The cursor inverts
    /// the bottom row of its cell.
    pub(super) fn draw(&mut self, font: &Font, cells: &[Cell], shown: Rect, cursor: Position) {
        let Size { width, height } = font.size();
        self.pixels.fill(DARK);
        for (place, cell) in cells.iter().enumerate() {
            let (column, row) = (place % shown.size.width, place / shown.size.width);
            let has_cursor = cursor == Position { column: shown.x + column, row: shown.y + row };
            let glyph = font.glyph(cell.character);
            let lines = self.pixels.chunks_exact_mut(self.size.width).skip(row * height).take(height);
            for (y, line) in lines.enumerate() {
                let is_inverted = cell.is_reversed != (has_cursor && y == height - 1);
                for (x, pixel) in line[column * width..].iter_mut().take(width).enumerate() {
                    *pixel = if glyph.is_ink(x, y) != is_inverted { LIGHT } else { DARK };
                }
            }
        }
    }

    /// Tells whether the picture changed.
    pub(super) fn send_to(&self, pipeline: &mut Pipeline) -> bool {
        Layout::new(self.size, Format::Gray8.encoding(), None)
            .is_ok_and(|layout| pipeline.read_frame(&layout, &mut self.pixels.as_slice()) == Ok(true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(size: Size, cells: &[Cell], shown: Rect, cursor: Position) -> Vec<String> {
        let mut image = TextImage::new(size);
        image.draw(&Font::load("4x6").unwrap(), cells, shown, cursor);
        let line = |line: &[u8]| line.iter().map(|&pixel| if pixel == LIGHT { '#' } else { '.' }).collect();
        image.pixels.chunks(size.width).map(line).collect()
    }

    #[test]
    fn text_reverse_video_and_the_cursor_are_drawn_from_the_top_left() {
        let cells = [('T', false), ('T', true), (' ', false)];
        let cells = cells.map(|(character, is_reversed)| Cell { character, is_reversed });
        let shown = Rect { x: 10, y: 5, size: Size::new(3, 1) };
        #[rustfmt::skip]
        assert_eq!(draw(Size::new(13, 7), &cells, shown, Position { column: 12, row: 5 }), [
            "###....#.....",
            ".#..#.##.....",
            ".#..#.##.....",
            ".#..#.##.....",
            ".#..#.##.....",
            "....########.",
            ".............",
        ]);
    }

    #[test]
    fn a_cell_that_is_larger_than_the_glass_is_cut_off() {
        let (cell, shown) =
            (Cell { character: 'T', is_reversed: false }, Rect { x: 0, y: 0, size: Size::new(1, 1) });
        assert_eq!(draw(Size::new(2, 2), &[cell], shown, Position::default()), ["##", ".#"]);
    }
}
