//! A chip's RAM, and the registers that decide what its glass shows.

use std::ops::{Range, RangeInclusive};

use super::ChipKind;
use crate::picture::Size;

/// The rows and the RAM columns of each glass that is narrower than its chip.
const NARROW_GLASSES: [(u8, Range<u8>); 6] =
    [(16, 0..96), (16, 16..112), (32, 32..96), (40, 28..100), (40, 30..102), (48, 32..96)];

/// The place of a byte.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    pub column: u8,
    pub page: u8,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Image {
    ram: [[u8; 132]; 8],
    pub(super) kind: ChipKind,
    /// Whether the program has set up the voltage converter that only an SH1106 has.
    pub(super) has_converter: bool,
    rows: u8,
    /// The columns that the program has used, and a bit for each such page.
    used_columns: Option<Range<u8>>,
    used_pages: u8,
    /// Upright is what `A1` and `C8` choose, as on the usual modules.
    columns_are_upright: bool,
    pub(super) rows_are_upright: bool,
    pub(super) start_line: u8,
    pub(super) offset: u8,
    pub(super) scroll_area: Range<u8>,
    pub(super) scrolled_rows: u8,
    pub(super) is_on: bool,
    pub(super) is_inverse: bool,
    pub(super) is_all_lit: bool,
    /// Once the program has set one.
    pub contrast: Option<u8>,
}

impl Image {
    pub(super) fn new(kind: ChipKind) -> Self {
        Self {
            ram: [[0; 132]; 8],
            kind,
            has_converter: false,
            rows: 64,
            used_columns: None,
            used_pages: 0,
            columns_are_upright: false,
            rows_are_upright: false,
            start_line: 0,
            offset: 0,
            scroll_area: 0..64,
            scrolled_rows: 0,
            is_on: false,
            is_inverse: false,
            is_all_lit: false,
            contrast: None,
        }
    }

    /// The size of the glass that the program was written for.
    pub fn size(&self) -> Size {
        let [columns, rows] = self.glass();
        Size::new(columns.len(), rows.len())
    }

    /// The columns of RAM that the glass has, and which of the driven rows.
    fn glass(&self) -> [Range<u8>; 2] {
        // For the 64x32 glass, u8g2 drives 48 rows and Adafruit's displayio all 64.
        let top = match (&self.used_columns, self.rows, self.used_pages) {
            (Some(Range { start: 32, end: 96 }), 48, 0x0F) => 0,
            (Some(Range { start: 32, end: 96 }), 64, 0xF0) => 32,
            _ => return [self.columns(), 0..self.height()],
        };
        let top = if self.rows_are_upright { top } else { self.rows - 32 - top };
        [32..96, top..top + 32]
    }

    /// Tells for each dot of the glass whether it is lit.
    pub fn dots(&self) -> impl Fn(usize, usize) -> bool {
        let [columns, rows] = self.glass();
        let lines: [_; 64] = std::array::from_fn(|y| self.line_at(rows.start + y as u8));
        move |x, y| {
            let column =
                if self.columns_are_upright { columns.start + x as u8 } else { columns.end - 1 - x as u8 };
            let is_set =
                |line: u8| self.ram[usize::from(line / 8)][usize::from(column)] >> (line % 8) & 1 == 1;
            lines[y].is_some_and(|line| self.is_all_lit || is_set(line) != self.is_inverse)
        }
    }

    /// The row of RAM that shows so far below the first driven row, if any does.
    fn line_at(&self, y: u8) -> Option<u8> {
        let (from_bottom, Range { start, end }) = ((self.height() - 1).checked_sub(y)?, &self.scroll_area);
        let row = (if self.rows_are_upright { y } else { from_bottom } + self.offset()) % 64;
        let scrolled = match self.scroll_area.contains(&row) {
            true => start + (row - start + self.scrolled_rows) % (end - start),
            false => row,
        };
        (self.is_on && row < self.height()).then_some((scrolled + self.start_line) % 64)
    }

    /// The columns and pages of RAM that show.
    pub fn extent(&self) -> Size {
        let pages = (self.height() + self.start_line % 8).div_ceil(8).min(8);
        Size::new(self.columns().len(), pages.into())
    }

    /// Where in [`Self::extent`] a byte lies, if it shows.
    pub fn locate(&self, place: Place) -> Option<Place> {
        let (columns, pages) = (self.columns(), self.extent().height as u8);
        let page = if pages == 8 { place.page } else { (place.page + 8 - self.start_line / 8) % 8 };
        (columns.contains(&place.column) && page < pages)
            .then(|| Place { column: place.column - columns.start, page })
    }

    fn columns(&self) -> Range<u8> {
        let is_used = |(rows, columns): &(u8, Range<u8>)| {
            (*rows, Some(columns)) == (self.rows, self.used_columns.as_ref())
        };
        match self.kind {
            ChipKind::Ssd1306 => {
                NARROW_GLASSES.into_iter().find(is_used).map_or(0..128, |(_, columns)| columns)
            }
            ChipKind::Sh1106 => 2..130,
        }
    }

    /// luma drives 33 rows for an SH1106 with 32.
    fn height(&self) -> u8 {
        if self.kind == ChipKind::Sh1106 { self.rows / 8 * 8 } else { self.rows }
    }

    /// A short glass is bonded to an SH1106's middle rows, and the offset only brings the picture there.
    fn offset(&self) -> u8 {
        if (self.kind == ChipKind::Sh1106 || self.has_converter) && self.rows < 64 { 0 } else { self.offset }
    }

    pub(super) fn column_mask(&self) -> u8 {
        if self.kind == ChipKind::Sh1106 { 0xFF } else { 0x7F }
    }

    /// The chip ignores fewer than 16.
    pub(super) fn set_rows(&mut self, rows: u8) {
        self.rows = if rows < 16 { self.rows } else { rows };
    }

    pub(super) fn guess_afresh(&mut self, kind: ChipKind) {
        (self.kind, self.used_columns, self.used_pages) = (kind, None, 0);
    }

    /// On an SSD1306 it acts on later writes, and what shows already stays as it is.
    pub(super) fn set_column_order(&mut self, is_upright: bool) {
        if self.kind == ChipKind::Ssd1306 && is_upright != self.columns_are_upright {
            self.ram.iter_mut().for_each(|page| page[..128].reverse());
        }
        self.columns_are_upright = is_upright;
    }

    pub(super) fn note_use(&mut self, Place { column, page }: Place) {
        let (used, end) = (self.used_columns.take().unwrap_or(column..column), column.saturating_add(1));
        self.used_columns = Some(used.start.min(column)..used.end.max(end));
        self.used_pages |= 1 << page;
    }

    pub(super) fn store(&mut self, place: Place, byte: u8) {
        if let Some(stored) = self.ram[usize::from(place.page)].get_mut(usize::from(place.column)) {
            *stored = byte;
        }
    }

    pub(super) fn rotate_pages(&mut self, pages: RangeInclusive<u8>, is_rightwards: bool, columns: usize) {
        for page in pages {
            let page = &mut self.ram[usize::from(page)][..128];
            if is_rightwards { page.rotate_right(columns % 128) } else { page.rotate_left(columns % 128) }
        }
    }
}
