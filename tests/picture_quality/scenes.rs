//! Generated pictures. The benchmark and the pictures in the docs use them too.

use std::convert::Infallible;

use embedded_graphics::mono_font::{MonoFont, MonoTextStyle, ascii};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::pixelcolor::raw::RawU24;
use embedded_graphics::prelude::{DrawTarget, Drawable, IntoStorage, OriginDimensions, Pixel, Point};
use embedded_graphics::text::{Baseline, Text};
use fbglass::picture::{Format, Layout, Size};

pub const PANEL: Size = Size::new(128, 64);

/// The Linux console's colours, without black.
pub const CONSOLE: [u32; 15] = [
    0x0000aa, 0x00aa00, 0x00aaaa, 0xaa0000, 0xaa00aa, 0xaa5500, 0xaaaaaa, 0x555555, 0x5555ff, 0x55ff55,
    0x55ffff, 0xff5555, 0xff55ff, 0xffff55, 0xffffff,
];

const LOG: [&str; 8] = [
    "$ systemctl status lcd",
    "Active: running 3d 4h",
    "Tasks: 3 (limit: 387)",
    "eth0 192.168.1.20/24",
    "WARNING disk 91% full",
    "[ OK ] Reached target",
    "load 0.42 0.37 0.30",
    "pi@zero:~/src $ make",
];

/// A picture in xrgb8888.
#[derive(Clone, Debug)]
pub struct Screen {
    pub size: Size,
    pub pixels: Vec<u32>,
}

impl Screen {
    pub fn from_fn(size: Size, mut colour_at: impl FnMut(usize, usize) -> u32) -> Self {
        Self {
            size,
            pixels: (0..size.area()).map(|at| colour_at(at % size.width, at / size.width)).collect(),
        }
    }

    pub fn at(&self, x: usize, y: usize) -> u32 {
        self.pixels[y * self.size.width + x]
    }

    pub fn layout(&self) -> Layout {
        Layout::new(self.size, Format::Xrgb8888.encoding(), None).unwrap()
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.pixels.iter().flat_map(|pixel| pixel.to_le_bytes()).collect()
    }

    pub fn paste(&mut self, (left, top): (usize, usize), other: &Self) {
        for (y, row) in other.pixels.chunks(other.size.width.max(1)).enumerate() {
            self.pixels[(top + y) * self.size.width + left..][..row.len()].copy_from_slice(row);
        }
    }

    pub fn fill(&mut self, corner: (usize, usize), (width, height): (usize, usize), colour: u32) {
        self.paste(corner, &Self::from_fn(Size::new(width, height), |_, _| colour));
    }

    pub fn write(&mut self, (x, y): (usize, usize), font: &MonoFont, colour: u32, words: &str) {
        let style = MonoTextStyle::new(font, Rgb888::from(RawU24::new(colour)));
        let Ok(_) =
            Text::with_baseline(words, Point::new(x as i32, y as i32), style, Baseline::Top).draw(self);
    }

    /// Eight lines of 5x8 letters, with the `inks` taking turns word by word.
    pub fn with_log(mut self, inks: &[u32]) -> Self {
        let mut inks = inks.iter().cycle();
        for (line, words) in LOG.iter().enumerate() {
            let mut x = 1;
            for (word, &ink) in words.split_inclusive(' ').zip(&mut inks) {
                self.write((x, 8 * line), &ascii::FONT_5X8, ink, word);
                x += 5 * word.len();
            }
        }
        self
    }
}

impl OriginDimensions for Screen {
    fn size(&self) -> embedded_graphics::prelude::Size {
        (self.size.width as u32, self.size.height as u32).into()
    }
}

impl DrawTarget for Screen {
    type Color = Rgb888;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        for Pixel(point, colour) in pixels {
            let (x, y) = (point.x as usize, point.y as usize);
            if x < self.size.width && y < self.size.height {
                self.pixels[y * self.size.width + x] = colour.into_storage();
            }
        }
        Ok(())
    }
}

pub fn grey(level: f32) -> u32 {
    level.round().clamp(0.0, 255.0) as u32 * 0x01_0101
}

pub fn plain(colour: u32) -> Screen {
    Screen::from_fn(PANEL, |_, _| colour)
}

/// A photo of the panel's size, from `x` and `y` dots into the landscape.
pub fn photo(x: f32, y: f32) -> Screen {
    Screen::from_fn(PANEL, |across, down| grey(landscape(x + across as f32, y + down as f32)))
}

/// Text, a button and a progress bar beside a photo.
pub fn dashboard(percent: usize) -> Screen {
    let mut screen = plain(0x202830);
    screen.fill((0, 0), (128, 11), 0x3060c0);
    screen.write((2, 1), &ascii::FONT_6X10, 0xffffff, "Garden camera   12:45");
    screen.write((2, 14), &ascii::FONT_9X15_BOLD, 0xd04020, "21.5 C");
    screen.write((2, 30), &ascii::FONT_5X8, 0x6080a0, &format!("battery {percent}%"));
    screen.fill((2, 40), (56, 6), 0x484848);
    screen.fill((2, 40), (56 * percent / 100, 6), 0x00a000);
    screen.fill((2, 50), (42, 12), 0xb0b0b0);
    screen.write((6, 51), &ascii::FONT_6X10, 0x505050, "Record");
    let view = |x, y| grey(landscape(50.0 + 1.2 * x as f32, 1.2 * y as f32));
    screen.paste((64, 13), &Screen::from_fn(Size::new(62, 49), view));
    screen
}

/// A list of four entries, with a bar of another colour behind the second.
pub fn menu(page: u32, bar: u32, ink: u32) -> Screen {
    let mut screen = plain(page);
    screen.fill((0, 16), (128, 16), bar);
    for (line, words) in ["Albums", "Internet radio", "Alarm clock", "Power off"].into_iter().enumerate() {
        screen.write((4, 3 + 16 * line), &ascii::FONT_6X10, ink, words);
    }
    screen
}

/// Eight lines of print on a page that a lamp lights from the left.
pub fn lamplit_page() -> Screen {
    let print = plain(0).with_log(&[1]);
    Screen::from_fn(PANEL, |x, y| {
        grey((230.0 - 1.2 * x as f32) * if print.at(x, y) == 1 { 0.5 } else { 1.0 })
    })
}

/// Shaded balls on hills under clouds, without end. The unit is a dot.
pub fn landscape(x: f32, y: f32) -> f32 {
    for (centre, radius, shine) in [((88.0, 37.0), 20.0, 235.0), ((36.0, 47.0), 11.0, 170.0)] {
        let (dx, dy) = ((x.rem_euclid(150.0) - centre.0) / radius, (y.rem_euclid(90.0) - centre.1) / radius);
        let depth = 1.0 - dx * dx - dy * dy;
        if depth > 0.0 {
            let lit = (0.62 * depth.sqrt() - 0.55 * (dx + dy)).max(0.0);
            return 8.0 + shine * lit * lit + 14.0 * clouds(x, y);
        }
    }
    let height = y.rem_euclid(90.0);
    let horizon = 18.0 + 26.0 * clouds(x / 2.0, 500.0);
    if height < horizon {
        110.0 + 2.0 * height + 110.0 * clouds(x / 1.5, y * 1.5)
    } else {
        1.8 * (height - horizon) + 110.0 * clouds(2.0 * x, 4.0 * y) - 10.0
    }
}

/// Smooth noise from 0 to 1, with detail at every scale.
fn clouds(x: f32, y: f32) -> f32 {
    let octave = |span: f32| {
        let (x, y) = (x / span, y / span);
        let corner =
            |dx, dy| hash([x.floor() as i32 + dx, y.floor() as i32 + dy, span as i32].map(|n| n as u32));
        let mix = |a: f32, b: f32, at: f32| a + (b - a) * (at - at.floor());
        span * mix(mix(corner(0, 0), corner(1, 0), x), mix(corner(0, 1), corner(1, 1), x), y)
    };
    [16.0, 8.0, 4.0, 2.0].map(octave).iter().sum::<f32>() / 30.0
}

/// From 0 to 1, and always the same for the same numbers, so that the landscape can be drawn in any order.
fn hash(numbers: [u32; 3]) -> f32 {
    let stir = |state: u32, number: u32| {
        let state = (state ^ number).wrapping_mul(0x9e37_79b1);
        (state ^ state >> 15).wrapping_mul(0x85eb_ca6b).rotate_left(13)
    };
    (numbers.into_iter().fold(1, stir).wrapping_mul(0x9e37_79b1) >> 8) as f32 / (1 << 24) as f32
}
