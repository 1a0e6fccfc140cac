//! Chooses a font for some lines, and places them on the glass.

use std::ops::Range;

use super::font::{BUILT_IN, BuiltIn, FONT_5X8, Font};
use super::wrap::{longest_word, trim_start, wrap};
use super::{Canvas, WHITE};
use crate::picture::Size;

const MAX_MARQUEE_HEIGHT: usize = 16;
/// The cells between the end of a moving line and its next start.
const MARQUEE_GAP: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Center,
    Right,
}

impl Align {
    pub const NAMES: &[(&str, Self)] =
        &[("left", Self::Left), ("center", Self::Center), ("right", Self::Right)];

    /// Where something `width` wide starts within `room`.
    pub fn left(self, width: i32, room: i32) -> i32 {
        match self {
            Self::Left => 0,
            Self::Center => (room - width + 1) / 2,
            Self::Right => room - width,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Style<'a> {
    /// `None` takes the largest built-in font in which everything fits.
    pub font: Option<&'a Font>,
    /// `None` centres one line, and starts more at the left.
    pub align: Option<Align>,
    /// How many dots a line that is too wide has moved. With `None` it is wrapped.
    pub marquee_offset: Option<usize>,
}

impl Canvas {
    /// Draws as many of the last `lines` as fit, and tells whether any is a marquee that must move on.
    pub fn draw_lines(&mut self, lines: &[Vec<char>], style: Style) -> bool {
        let is_one_line = lines.len() == 1;
        let align = style.align.unwrap_or(if is_one_line { Align::Center } else { Align::Left });
        // `date` and `wc` pad their numbers, which would push them off centre.
        let trim = |line| if align == Align::Left { line } else { trim_start(line) };
        let lines: Vec<_> = lines.iter().map(Vec::as_slice).map(trim).collect();
        let block = Block { lines: &lines, glass: self.size(), wraps: style.marquee_offset.is_none() };
        let font = style.font.unwrap_or_else(|| block.largest_font());

        let grid = font.grid(self.size());
        let rows = block.last_rows(grid.width, grid.height);
        let ink = ink_rows(font, &rows);
        let top = if is_one_line { (self.height() - ink.len() as i32) / 2 - ink.start as i32 } else { 0 };
        for (row, top) in rows.iter().zip((top..).step_by(font.size().height)) {
            let text = String::from_iter(*row);
            match style.marquee_offset.filter(|_| row.len() > grid.width) {
                Some(moved) => {
                    let period = (row.len() + MARQUEE_GAP) * font.size().width;
                    let left = -((moved % period) as i32);
                    self.text(&text, (left, top), font, WHITE);
                    self.text(&text, (left + period as i32, top), font, WHITE);
                }
                None => self.text(&text, (align.left(font.width_of(&text), self.width()), top), font, WHITE),
            }
        }
        rows.iter().any(|row| row.len() > grid.width)
    }
}

/// Lines, and the room that there is for them.
struct Block<'a> {
    lines: &'a [&'a [char]],
    glass: Size,
    wraps: bool,
}

impl<'a> Block<'a> {
    fn largest_font(&self) -> &'static Font {
        let readable = BUILT_IN.iter().rev().take_while(|font| font.size() != FONT_5X8.size());
        readable.copied().find(|font| self.fits(font)).unwrap_or(&FONT_5X8)
    }

    fn fits(&self, font: &BuiltIn) -> bool {
        let cell = font.size();
        let (columns, room) = (self.glass.width / cell.width, self.glass.height / cell.height);
        let is_narrow_enough = |line: &&[char]| match self.wraps {
            true => longest_word(line) <= columns,
            false => line.len() <= columns || cell.height <= MAX_MARQUEE_HEIGHT,
        };
        if self.lines.len() > room.max(1) || !self.lines.iter().all(is_narrow_enough) {
            return false;
        }
        let one_too_many = room.max(1) + 1;
        let rows = self.last_rows(columns, one_too_many);
        // A row alone needs no room for the accents and descenders that it does not have.
        rows.len() <= room || rows.len() == 1 && ink_rows(font, &rows).len() <= self.glass.height
    }

    fn last_rows(&self, columns: usize, count: usize) -> Vec<&'a [char]> {
        let rows_of = |line: &&'a [char]| if self.wraps { wrap(line, columns) } else { vec![*line] };
        let from_last = self.lines.iter().rev().flat_map(|line| rows_of(line).into_iter().rev());
        let mut rows: Vec<_> = from_last.take(count).collect();
        rows.reverse();
        rows
    }
}

/// The rows of dots from the first that `rows` light to the last.
fn ink_rows(font: &Font, rows: &[&[char]]) -> Range<usize> {
    let tops = (0..).step_by(font.size().height);
    let inks = rows.iter().zip(tops).flat_map(|(row, top)| {
        let inks = row.iter().filter_map(|&character| font.glyph(character).ink_rows());
        inks.map(move |ink| top + ink.start..top + ink.end)
    });
    inks.reduce(|all, ink| all.start.min(ink.start)..all.end.max(ink.end)).unwrap_or_default()
}

#[cfg(test)]
mod tests;
