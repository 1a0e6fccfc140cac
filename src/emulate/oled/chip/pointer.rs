//! Where in RAM the next byte goes.

use super::ChipKind;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Horizontal,
    Vertical,
    Page,
}

/// The datasheet gives each mode its own commands, but the chip takes all of them in any.
pub(super) struct Pointer {
    /// It stays past the end until [`Self::wrap`], since writing on from there is what gives an SH1106 away.
    pub column: u8,
    pub page: u8,
    /// The column that was last set, unless that was done with a window.
    pub run_start: Option<u8>,
    mode: Mode,
    /// The first and the last of the window.
    columns: [u8; 2],
    pages: [u8; 2],
    must_wrap: bool,
}

impl Pointer {
    pub(super) fn new() -> Self {
        Self {
            column: 0,
            page: 0,
            run_start: Some(0),
            mode: Mode::Page,
            columns: [0, 127],
            pages: [0, 7],
            must_wrap: false,
        }
    }

    pub(super) fn set_mode(&mut self, bits: u8) {
        self.mode = [Mode::Horizontal, Mode::Vertical, Mode::Page, self.mode][usize::from(bits & 3)];
    }

    pub(super) fn set_column(&mut self, column: u8) {
        (self.column, self.run_start) = (column, Some(column));
    }

    pub(super) fn set_columns(&mut self, first: u8, last: u8) {
        (self.columns, self.column, self.run_start) = ([first, last], first, None);
    }

    pub(super) fn set_pages(&mut self, first: u8, last: u8) {
        (self.pages, self.page) = ([first, last], first);
    }

    pub(super) fn advance(&mut self, kind: ChipKind) {
        if kind == ChipKind::Ssd1306 && self.mode == Mode::Vertical {
            if step(&mut self.page, self.pages, 8) {
                step(&mut self.column, self.columns, 128);
            }
        } else if self.column < kind.columns() {
            self.must_wrap =
                self.column == 127 || (self.mode, self.column) == (Mode::Horizontal, self.columns[1]);
            self.column += 1;
        }
    }

    /// Finishes the last [`Self::advance`]. An SH1106 never wraps.
    pub(super) fn wrap(&mut self, kind: ChipKind) {
        if std::mem::take(&mut self.must_wrap) && kind == ChipKind::Ssd1306 {
            if (self.mode, self.column - 1) == (Mode::Horizontal, self.columns[1]) {
                self.column = self.columns[0];
                step(&mut self.page, self.pages, 8);
            } else {
                self.column = 0;
            }
        }
        if kind == ChipKind::Ssd1306 {
            self.column &= 0x7F;
        }
    }
}

/// Counts on, and returns whether that went back to the window's start.
fn step(counter: &mut u8, [first, last]: [u8; 2], limit: u8) -> bool {
    let is_last = *counter == last;
    *counter = if is_last { first } else { (*counter + 1) % limit };
    is_last
}
