//! Which part of a console is shown, when it is larger than the glass.

use crate::picture::{Rect, Size};
use crate::text::Position;

/// Follows the cursor, and moves no further than it must.
#[derive(Debug, Default)]
pub(super) struct Window {
    top_left: Position,
}

impl Window {
    /// The cells to show of a `console`, on a glass with room for `grid`.
    pub(super) fn follow(&mut self, cursor: Position, console: Size, grid: Size) -> Rect {
        let size = Size::new(grid.width.min(console.width), grid.height.min(console.height));
        // Lines are read from their start, so the window goes back there as soon as it can.
        let left = if cursor.column < size.width { 0 } else { self.top_left.column };
        self.top_left = Position {
            column: slide(left, size.width, cursor.column, console.width),
            row: slide(self.top_left.row, size.height, cursor.row, console.height),
        };
        Rect { x: self.top_left.column, y: self.top_left.row, size }
    }
}

/// The start nearest to `start` from which `len` cells hold `cursor` and end within `total`.
fn slide(start: usize, len: usize, cursor: usize, total: usize) -> usize {
    start.min(cursor).max((cursor + 1).saturating_sub(len)).min(total - len)
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: Size = Size::new(25, 8);

    fn corners<const N: usize>(cursors: [(usize, usize); N]) -> [(usize, usize); N] {
        let mut window = Window::default();
        cursors.map(|(column, row)| {
            let shown = window.follow(Position { column, row }, Size::new(80, 25), GRID);
            (shown.x, shown.y)
        })
    }

    #[test]
    fn it_moves_only_when_the_cursor_would_leave_it() {
        assert_eq!(
            corners([(0, 7), (0, 8), (0, 24), (0, 17), (0, 16)]),
            [(0, 0), (0, 1), (0, 17), (0, 17), (0, 16)]
        );
        assert_eq!(corners([(24, 0), (25, 0), (79, 0), (60, 0)]), [(0, 0), (1, 0), (55, 0), (55, 0)]);
    }

    #[test]
    fn the_prompt_after_a_long_line_is_shown_from_its_start() {
        assert_eq!(corners([(34, 0), (18, 1)]), [(10, 0), (0, 0)]);
    }

    #[test]
    fn it_stays_inside_a_console_that_shrinks() {
        let mut window = Window::default();
        let cursor = Position { column: 79, row: 24 };
        window.follow(cursor, Size::new(80, 25), GRID);
        assert_eq!(
            window.follow(cursor, Size::new(30, 4), GRID),
            Rect { x: 5, y: 0, size: Size::new(25, 4) }
        );
    }
}
