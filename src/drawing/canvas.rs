//! A small grey picture that embedded-graphics can draw on.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::Gray8;
use embedded_graphics::prelude::{DrawTarget, Drawable, GrayColor, OriginDimensions, Pixel, Point};
use embedded_graphics::text::{Baseline, Text};

use crate::picture::Size;

pub const BLACK: u8 = 0;
pub const WHITE: u8 = 255;

/// Whatever falls outside it is left out.
pub struct Canvas {
    size: Size,
    levels: Vec<u8>,
}

impl Canvas {
    pub(super) fn black(size: Size) -> Self {
        Self { size, levels: vec![BLACK; size.area()] }
    }

    /// Row by row, as `gray8`.
    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    pub(super) fn width(&self) -> i32 {
        self.size.width as i32
    }

    pub(super) fn height(&self) -> i32 {
        self.size.height as i32
    }

    pub(super) fn dot(&mut self, x: i32, y: i32, level: u8) {
        if (0..self.width()).contains(&x) && (0..self.height()).contains(&y) {
            self.levels[y as usize * self.size.width + x as usize] = level;
        }
    }

    /// `level_at` is asked for each dot, counted from the box's own corner.
    pub(super) fn paint(
        &mut self,
        [left, top, width, height]: [i32; 4],
        level_at: impl Fn(i32, i32) -> Option<u8>,
    ) {
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            if let Some(level) = level_at(x, y) {
                self.dot(left + x, top + y, level);
            }
        }
    }

    pub(super) fn fill(&mut self, area: [i32; 4], level: u8) {
        self.paint(area, |_, _| Some(level));
    }

    pub(super) fn outline(&mut self, area @ [_, _, width, height]: [i32; 4], level: u8) {
        self.paint(area, |x, y| (x == 0 || y == 0 || x == width - 1 || y == height - 1).then_some(level));
    }

    pub(super) fn text(&mut self, text: &str, (left, top): (i32, i32), font: &MonoFont, level: u8) {
        let style = MonoTextStyle::new(font, Gray8::new(level));
        let Ok(_) = Text::with_baseline(text, Point::new(left, top), style, Baseline::Top).draw(self);
    }

    pub(super) fn centred_text(&mut self, text: &str, (middle, top): (i32, i32), font: &MonoFont, level: u8) {
        self.text(text, (middle - text_width(text, font) / 2, top), font, level);
    }
}

pub(super) fn text_width(text: &str, font: &MonoFont) -> i32 {
    text.len() as i32 * font.character_size.width as i32
}

impl OriginDimensions for Canvas {
    fn size(&self) -> embedded_graphics::geometry::Size {
        (self.size.width as u32, self.size.height as u32).into()
    }
}

impl DrawTarget for Canvas {
    type Color = Gray8;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Gray8>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        pixels.into_iter().for_each(|Pixel(point, grey)| self.dot(point.x, point.y, grey.luma()));
        Ok(())
    }
}
