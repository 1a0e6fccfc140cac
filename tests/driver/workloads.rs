//! What people show on such panels, as sequences of frames. The benchmark uses them too.

use std::convert::Infallible;

use embedded_graphics::mono_font::ascii::{FONT_5X8, FONT_10X20};
use embedded_graphics::mono_font::{MonoFont, MonoTextStyle};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{DrawTarget, Drawable, OriginDimensions, Pixel, Point};
use embedded_graphics::text::{Baseline, Text};
use fbglass::panel::Module;
use fbglass::picture::{Bitmap, Format, Layout, Options, Pipeline, Size};

pub type Workload = fn(Size) -> Vec<Bitmap>;

pub const WORKLOADS: [(&str, Workload); 6] = [
    ("clock", clock),
    ("typing", typing),
    ("scrolling log", log),
    ("menu", menu),
    ("dashboard", dashboard),
    ("video", video),
];
const FRAMES: usize = 120;

const PROSE: &str = "A bridge that sends only changes never repairs a glitch by itself, and these panels sit \
                     unattended at the end of loose wires.";

/// The cycles of a driver that sends, for each page of each chip, an address and then everything from the
/// first changed column to the last.
pub fn changed_spans(module: &Module, old: &Bitmap, new: &Bitmap) -> u64 {
    let address = module.address_cycles();
    let halves = old.columns().chunks(module.chip_width()).zip(new.columns().chunks(module.chip_width()));
    let spans = halves.flat_map(|(old, new)| {
        (0..module.size.height / 8).filter_map(|page| {
            let differs = |x: &usize| (old[*x] ^ new[*x]).to_le_bytes()[page] != 0;
            Some(address + (0..old.len()).rfind(differs)? - (0..old.len()).find(differs)? + 1)
        })
    });
    spans.sum::<usize>() as u64
}

struct Sheet(Bitmap);

impl Sheet {
    fn with_lines(size: Size, font: &MonoFont, lines: impl IntoIterator<Item = String>) -> Self {
        let mut sheet = Self(Bitmap::dark(size));
        for (row, line) in (0..).zip(lines) {
            let corner = Point::new(1, row * font.character_size.height as i32);
            let Ok(_) =
                Text::with_baseline(&line, corner, MonoTextStyle::new(font, BinaryColor::On), Baseline::Top)
                    .draw(&mut sheet);
        }
        sheet
    }
}

impl OriginDimensions for Sheet {
    fn size(&self) -> embedded_graphics::geometry::Size {
        (self.0.size().width as u32, self.0.size().height as u32).into()
    }
}

impl DrawTarget for Sheet {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<BinaryColor>>>(&mut self, pixels: I) -> Result<(), Infallible> {
        let size = self.0.size();
        for Pixel(point, colour) in pixels {
            if (point.x as usize) < size.width && (point.y as usize) < size.height {
                self.0.set(point.x as usize, point.y as usize, colour.is_on());
            }
        }
        Ok(())
    }
}

fn clock(size: Size) -> Vec<Bitmap> {
    let face = |second: usize| {
        Sheet::with_lines(size, &FONT_10X20, [format!("  12:{:02}:{:02}", second / 60, second % 60)]).0
    };
    (0..FRAMES).map(face).collect()
}

/// A letter a frame, with a cursor after it.
fn typing(size: Size) -> Vec<Bitmap> {
    let page = |count: usize| {
        let letters: Vec<_> = PROSE.chars().take(count % (size.height / 8 * 24)).chain(['_']).collect();
        Sheet::with_lines(size, &FONT_5X8, letters.chunks(24).map(String::from_iter)).0
    };
    (0..FRAMES).map(page).collect()
}

/// A line a frame.
fn log(size: Size) -> Vec<Bitmap> {
    let line = |number: usize| format!("{number:03} {}", &PROSE[number * 37 % 100..][..8 + number * 7 % 13]);
    (0..FRAMES)
        .map(|top| Sheet::with_lines(size, &FONT_5X8, (top..top + size.height / 8).map(line)).0)
        .collect()
}

/// A light bar that steps through the items.
fn menu(size: Size) -> Vec<Bitmap> {
    let items = ["Network", "Display", "Sound", "Date and time", "Storage", "Updates", "About", "Power off"];
    let plain = Sheet::with_lines(size, &FONT_5X8, items.map(String::from)).0;
    (0..FRAMES)
        .map(|step| Bitmap::from_fn(size, |x, y| plain.is_light(x, y) ^ (y / 8 == step % (size.height / 8))))
        .collect()
}

/// Two readings that change, above a graph that moves one column to the left.
fn dashboard(size: Size) -> Vec<Bitmap> {
    let load = |time: usize| 0.5 + 0.3 * (time as f32 / 9.0).sin() + 0.15 * (time as f32 / 2.3).sin();
    let frame = |time: usize| {
        let readings =
            format!("CPU {:2.0}%  {:.1} C", 100.0 * load(time + size.width), 45.0 + load(time / 4));
        let text = Sheet::with_lines(size, &FONT_5X8, [readings, "192.0.2.17".into()]).0;
        let graph_rows = size.height.saturating_sub(16) as f32;
        Bitmap::from_fn(size, |x, y| {
            text.is_light(x, y) || ((size.height - y) as f32) < graph_rows * load(time + x)
        })
    };
    (0..FRAMES).map(frame).collect()
}

/// Waves of grey that move everywhere at once, dithered with the default settings.
fn video(size: Size) -> Vec<Bitmap> {
    let layout = Layout::new(size, Format::Gray8.encoding(), None).unwrap();
    let mut pipeline = Pipeline::new(size, &Options::default());
    let frame = |number: usize| {
        let level = |index: usize| {
            let (x, y, time) =
                ((index % size.width) as f32, (index / size.width) as f32, number as f32 / 8.0);
            (128.0 + 60.0 * (x / 11.0 + time).sin() + 60.0 * (x / 23.0 + y / 7.0 - time).cos()) as u8
        };
        pipeline.read_frame(&layout, &mut &(0..size.area()).map(level).collect::<Vec<_>>()[..]).unwrap();
        pipeline.dither().clone()
    };
    (0..FRAMES).map(frame).collect()
}
