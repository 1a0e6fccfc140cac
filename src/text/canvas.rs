//! The picture that words are drawn on.

use std::fmt;

use super::Font;
use crate::picture::{Dither, Fit, Format, Layout, Options, Pipeline, Size};

pub const BLACK: u8 = 0;
pub const WHITE: u8 = u8::MAX;

/// `options` with only their inversion and rotation, since words are never scaled or dithered.
pub fn dot_for_dot(options: &Options) -> Options {
    let Options { invert, rotate, .. } = *options;
    Options { invert, rotate, dither: Dither::Threshold, fit: Fit::None, ..Options::default() }
}

/// An upright picture, at a byte a dot. Whatever falls outside it is left out.
#[derive(Clone, PartialEq, Eq)]
pub struct Canvas {
    size: Size,
    levels: Vec<u8>,
}

impl Canvas {
    pub fn black(size: Size) -> Self {
        Self { size, levels: vec![BLACK; size.area()] }
    }

    /// Makes it black, at a size that may be new.
    pub fn clear(&mut self, size: Size) {
        self.size = size;
        self.levels.clear();
        self.levels.resize(size.area(), BLACK);
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn width(&self) -> i32 {
        self.size.width as i32
    }

    pub fn height(&self) -> i32 {
        self.size.height as i32
    }

    /// Row by row, as `gray8`.
    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    /// `level_at` is asked for each dot that shows, counted from the box's own corner.
    pub fn paint(&mut self, [left, top, width, height]: [i32; 4], level_at: impl Fn(i32, i32) -> Option<u8>) {
        for y in top.max(0)..(top + height).min(self.height()) {
            for x in left.max(0)..(left + width).min(self.width()) {
                if let Some(level) = level_at(x - left, y - top) {
                    self.levels[y as usize * self.size.width + x as usize] = level;
                }
            }
        }
    }

    pub fn fill(&mut self, area: [i32; 4], level: u8) {
        self.paint(area, |_, _| Some(level));
    }

    pub fn outline(&mut self, area @ [_, _, width, height]: [i32; 4], level: u8) {
        self.paint(area, |x, y| (x == 0 || y == 0 || x == width - 1 || y == height - 1).then_some(level));
    }

    /// Draws the ink of one row of characters, from the top left of its first cell.
    pub fn text(&mut self, text: &str, (left, top): (i32, i32), font: &Font, level: u8) {
        let (width, height) = (font.size().width as i32, font.size().height as i32);
        let cells = (left..self.width()).step_by(font.size().width).zip(text.chars());
        for (left, character) in cells.filter(|(left, _)| left + width > 0) {
            let glyph = font.glyph(character);
            self.paint([left, top, width, height], |x, y| {
                glyph.is_ink(x as usize, y as usize).then_some(level)
            });
        }
    }

    pub fn centred_text(&mut self, text: &str, (middle, top): (i32, i32), font: &Font, level: u8) {
        self.text(text, (middle - font.width_of(text) / 2, top), font, level);
    }

    /// Hands it to `pipeline`, and tells whether the picture changed.
    pub fn send_to(&self, pipeline: &mut Pipeline) -> bool {
        Layout::new(self.size, Format::Gray8.encoding(), None)
            .is_ok_and(|layout| pipeline.read_frame(&layout, &mut self.levels.as_slice()) == Ok(true))
    }

    /// The picture as text, with `#` for a white dot.
    pub fn rows(&self) -> Vec<String> {
        let row = |row: &[u8]| row.iter().map(|&level| if level == WHITE { '#' } else { '.' }).collect();
        self.levels.chunks(self.size.width).map(row).collect()
    }
}

impl fmt::Debug for Canvas {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.rows().iter().try_for_each(|row| write!(f, "\n{row}"))
    }
}
