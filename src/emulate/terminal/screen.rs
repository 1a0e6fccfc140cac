//! What a program's output makes of its terminal. Pure.

use avt::ansi::{DecMode, Function};
use avt::{Parser, ScreenKind, Terminal};

use super::colours;
use crate::picture::Size;
use crate::text::{Canvas, Cell, Font, Position, Utf8Decoder};

const BLANK: Cell = Cell { character: ' ', is_reversed: false };

pub(super) struct TerminalScreen {
    parser: Parser,
    terminal: Terminal,
    glass: Size,
    font: Font,
    decoder: Utf8Decoder,
    /// The newest bytes of output, in which questions are looked for.
    recent: [u8; 4],
    /// The alternate screen, as it was when a full-screen program last left it.
    left_behind: Option<Vec<Cell>>,
}

impl TerminalScreen {
    pub(super) fn new(glass: Size, font: Font) -> Self {
        let Size { width, height } = font.grid(glass);
        let terminal = Terminal::new(width, height).expect("a grid has at least one cell");
        Self {
            parser: Parser::new(),
            terminal,
            glass,
            font,
            decoder: Utf8Decoder::default(),
            recent: [0; 4],
            left_behind: None,
        }
    }

    pub(super) fn grid(&self) -> Size {
        self.font.grid(self.glass)
    }

    pub(super) fn wants_application_cursor(&self) -> bool {
        self.terminal.cursor_key_app_mode()
    }

    /// Takes the program's output, and returns the terminal's answers to it.
    pub(super) fn write(&mut self, output: &[u8]) -> String {
        let (mut answers, mut start) = (String::new(), 0);
        // The parser drops questions, but shells and editors wait for these three to be answered.
        for (index, &byte) in output.iter().enumerate() {
            self.recent = [self.recent[1], self.recent[2], self.recent[3], byte];
            match &self.recent {
                b"\x1b[6n" => {
                    self.execute(&output[start..=index]);
                    start = index + 1;
                    let Position { column, row } = self.cursor();
                    answers += &format!("\x1b[{};{}R", row + 1, column + 1);
                }
                b"\x1b[5n" => answers += "\x1b[0n",
                b"\x1b[0c" | [_, 0x1B, b'[', b'c'] => answers += "\x1b[?1;2c",
                _ => {}
            }
        }
        self.execute(&output[start..]);
        answers
    }

    pub(super) fn draw(&self) -> Canvas {
        self.draw_cells(&self.cells(), self.terminal.cursor().visible.then(|| self.cursor()))
    }

    /// The picture to leave on the glass. It has no cursor, and it is a full-screen program's own if
    /// there is nothing beneath that.
    pub(super) fn draw_last(&self) -> Canvas {
        let cells = self.cells();
        let left_behind = self.left_behind.as_ref().filter(|_| cells.iter().all(|&cell| cell == BLANK));
        self.draw_cells(left_behind.unwrap_or(&cells), None)
    }

    fn execute(&mut self, output: &[u8]) {
        let text = self.decoder.decode(output);
        // One function at a time, since the terminal keeps the rows that scroll off until a call returns.
        let functions: Vec<_> = self.parser.feed(&text).collect();
        for function in functions {
            let is_alternate =
                |mode| matches!(mode, &DecMode::AltScreenBuffer | &DecMode::SaveCursorAltScreenBuffer);
            match &function {
                Function::Decrst(modes)
                    if modes.as_slice().iter().any(is_alternate)
                        && self.terminal.active_screen_kind() == ScreenKind::Alternate =>
                {
                    self.left_behind = Some(self.cells())
                }
                Function::Print(_) if self.terminal.active_screen_kind() == ScreenKind::Primary => {
                    self.left_behind = None
                }
                _ => {}
            }
            self.terminal.execute(function);
        }
    }

    /// After the last column is written the cursor stays there, until the next character wraps.
    fn cursor(&self) -> Position {
        let cursor = self.terminal.cursor();
        Position { column: cursor.col.min(self.grid().width - 1), row: cursor.row }
    }

    fn cells(&self) -> Vec<Cell> {
        let cell = |cell: &avt::Cell| Cell {
            character: if cell.width() == 0 { ' ' } else { cell.char() },
            is_reversed: colours::is_reversed(cell.pen()),
        };
        self.terminal.screen().visible_rows().flat_map(|row| row.cells()).map(cell).collect()
    }

    fn draw_cells(&self, cells: &[Cell], cursor: Option<Position>) -> Canvas {
        let (mut canvas, grid) = (Canvas::black(self.glass), self.grid());
        let cell_at = |place: Position| *cells.get(place.row * grid.width + place.column).unwrap_or(&BLANK);
        canvas.draw_cells(&self.font, grid, cursor, cell_at);
        canvas
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Five columns and two rows.
    fn after(pieces: &[&[u8]]) -> (TerminalScreen, String) {
        let mut screen = TerminalScreen::new(Size::new(20, 12), Font::load("4x6").unwrap());
        let answers = pieces.iter().map(|piece| screen.write(piece)).collect();
        (screen, answers)
    }

    fn text(pieces: &[&[u8]]) -> String {
        after(pieces).0.cells().iter().map(|cell| cell.character).collect()
    }

    #[test]
    fn lines_are_drawn_in_both_ways_and_a_wide_character_takes_two_cells() {
        assert_eq!(text(&[b"\x1b(0lqk\x1b(Bq\r\n", "└界┘".as_bytes()]), "┌─┐q └界 ┘ ");
    }

    #[test]
    fn a_character_may_come_in_pieces_and_a_broken_one_gets_a_stand_in() {
        assert_eq!(text(&[b"\xE2", b"\x94", b"\x80a\xFFb\xE2\x94", b"c"]), "─a\u{FFFD}b\u{FFFD}c    ");
    }

    #[test]
    fn questions_are_answered_for_the_place_at_which_they_are_asked() {
        let (_, answers) = after(&[b"ab\x1b[6n\r\n12345\x1b[", b"6n\x1b[c\x1b[5n\x1b[16n[6n"]);
        assert_eq!(answers, "\x1b[1;3R\x1b[2;5R\x1b[?1;2c\x1b[0n");
    }

    #[test]
    fn the_cursor_shows_until_it_is_hidden_or_the_program_has_ended() {
        let (shown, hidden) = (after(&[b"a"]).0, after(&[b"a\x1b[?25l"]).0);
        assert_eq!(&shown.draw().rows()[5][4..9], "####.");
        assert_ne!(shown.draw(), hidden.draw());
        assert_eq!(shown.draw_last(), hidden.draw());
    }

    #[test]
    fn a_full_screen_program_leaves_its_picture_unless_there_is_another() {
        let last = |output: &[u8]| after(&[output]).0.draw_last();
        assert_eq!(last(b"\x1b[?1049hmenu\x1b[?1049l\r"), last(b"menu"));
        assert_eq!(last(b"ls\x1b[?1049hmenu\x1b[?1049l"), last(b"ls"));
        assert_eq!(last(b"\x1b[?1049hmenu\x1b[?1049lbye\x1b[H\x1b[2J"), last(b""));
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn no_output_upsets_the_grid(
            pieces in prop::collection::vec("\x1b[\\[(\\]P#]?\\??[0-9]{0,5};?[0-9]{0,5}[@-~]|[\x00-\x20a界\u{301}\u{9b}]", 0..80),
            glass in (1..30_usize, 1..20_usize),
        ) {
            let mut screen = TerminalScreen::new(Size::new(glass.0, glass.1), Font::load("4x6").unwrap());
            pieces.iter().for_each(|piece| drop(screen.write(piece.as_bytes())));
            prop_assert_eq!(screen.cells().len(), screen.grid().area());
            prop_assert_eq!(screen.draw().size(), screen.glass);
        }
    }
}
