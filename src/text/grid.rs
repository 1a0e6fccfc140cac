//! A screen of character cells, as the console and a terminal have.

use super::{BLACK, Canvas, Font, WHITE};
use crate::picture::Size;

/// What the VT100's line-drawing mode turns ASCII into.
const VT100_LETTERS: &str = "+,-.0`afghjklmnopqrstuvwxyz{|}~";
const VT100_GRAPHICS: &str = "→←↑↓█◆▒°±░┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub character: char,
    /// Dark ink on a light ground.
    pub is_reversed: bool,
}

/// The place of a cell, counted from 0 at the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub column: usize,
    pub row: usize,
}

/// The character that `letter` stands for in the VT100's line-drawing mode.
pub fn vt100_graphic(letter: char) -> Option<char> {
    VT100_GRAPHICS.chars().nth(VT100_LETTERS.find(letter)?)
}

impl Font {
    /// The columns and rows that fit on `glass`. There is one at least, even if it is cut off.
    pub fn grid(&self, glass: Size) -> Size {
        Size::new((glass.width / self.size().width).max(1), (glass.height / self.size().height).max(1))
    }
}

impl Canvas {
    /// Draws the columns and rows of `grid` from the top left. The cursor inverts the bottom row of its cell.
    pub fn draw_cells(
        &mut self,
        font: &Font,
        grid: Size,
        cursor: Option<Position>,
        cell_at: impl Fn(Position) -> Cell,
    ) {
        let Size { width, height } = font.size();
        for row in 0..grid.height {
            for column in 0..grid.width {
                let place = Position { column, row };
                let cell = cell_at(place);
                let glyph = font.glyph(cell.character);
                self.paint([column * width, row * height, width, height].map(|dots| dots as i32), |x, y| {
                    let (x, y) = (x as usize, y as usize);
                    let is_inverted = cell.is_reversed != (cursor == Some(place) && y == height - 1);
                    Some(if glyph.is_ink(x, y) != is_inverted { WHITE } else { BLACK })
                });
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draw(size: Size, cells: &[(char, bool)], cursor: Option<Position>) -> Vec<String> {
        let mut canvas = Canvas::black(size);
        canvas.draw_cells(&Font::load("4x6").unwrap(), Size::new(cells.len(), 1), cursor, |place| {
            let (character, is_reversed) = cells[place.column];
            Cell { character, is_reversed }
        });
        canvas.rows()
    }

    #[test]
    fn text_reverse_video_and_the_cursor_are_drawn_from_the_top_left() {
        let cells = [('T', false), ('T', true), (' ', false)];
        #[rustfmt::skip]
        assert_eq!(draw(Size::new(13, 7), &cells, Some(Position { column: 2, row: 0 })), [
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
    fn a_hidden_cursor_leaves_no_mark() {
        assert_eq!(draw(Size::new(4, 6), &[(' ', false)], None), ["...."; 6]);
    }

    #[test]
    fn a_cell_that_is_larger_than_the_glass_is_cut_off() {
        assert_eq!(draw(Size::new(2, 2), &[('T', false)], None), ["##", ".#"]);
    }
}
