//! The picture path, beside a plain read of the source and beside `fast_image_resize` followed by the
//! `image` crate's dither. `cargo bench --bench picture`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/picture_quality/scenes.rs"]
mod scenes;

use std::hint::black_box;
use std::time::Duration;

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{FilterType, ImageView, ResizeAlg, ResizeOptions, Resizer};
use fbglass::picture::{Dither, Format, Layout, Options, Pipeline, Scale, Size};
use image::GrayImage;
use image::imageops::{BiLevel, dither};
use nix::time::ClockId;
use scenes::PANEL;

const SIZES: [Size; 4] =
    [Size::new(320, 240), Size::new(640, 480), Size::new(1920, 1080), Size::new(3840, 2160)];

/// Frames before the motion turns round.
const STEPS: usize = 8;
/// The contestants of a row take this many turns each, so that a noisy moment touches them all.
const TURNS: usize = 41;

/// Something to be timed on each frame of a video.
type Contestant<'a> = Box<dyn FnMut(&[u8]) + 'a>;

fn main() {
    println!(
        "\n| `xrgb8888` | plain read | resize | resize and dither | our scaling | our whole path | \
         faster by | `SCALE=fast` |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    for size in SIZES {
        let video = Video::scrolling_photo(size, Format::Xrgb8888);
        let [read, resize, peer, scaling, whole, fast] = video.time([
            plain_read(),
            peer(size, false),
            peer(size, true),
            scaling(&video.layout, Scale::Area),
            whole_path(&video.layout, Dither::Auto),
            scaling(&video.layout, Scale::Fast),
        ]);
        println!(
            "| {size} | {read:.0} µs | {resize:.0} µs | {peer:.0} µs | {scaling:.0} µs | {whole:.0} µs | \
             {:.2} | {fast:.0} µs |",
            peer / whole
        );
    }

    println!("\n| `rgb565` | plain read | our scaling |\n|---|--:|--:|");
    for &size in &SIZES[1..3] {
        let video = Video::scrolling_photo(size, Format::Rgb565);
        let [read, scaling] = video.time([plain_read(), scaling(&video.layout, Scale::Area)]);
        println!("| {size} | {read:.0} µs | {scaling:.0} µs |");
    }

    println!("\n| {PANEL} | `auto` | `diffusion` | `ordered` | `threshold` |\n|---|--:|--:|--:|--:|");
    for (name, video) in [
        ("unchanged", Video::panel_sized(|_| scenes::photo(0.0, 0.0).bytes())),
        ("text", Video::panel_sized(|step| scenes::plain(0).with_log(&scenes::CONSOLE[step..]).bytes())),
        ("dashboard", Video::panel_sized(|step| scenes::dashboard(10 * step).bytes())),
        ("moving photo", Video::panel_sized(|step| scenes::photo(step as f32, 0.0).bytes())),
    ] {
        let dithers = [Dither::Auto, Dither::Diffusion, Dither::Ordered, Dither::Threshold];
        let times = video.time(dithers.map(|dither| whole_path(&video.layout, dither)));
        println!("| {name} | {} |", times.map(|time| format!("{time:.1} µs")).join(" | "));
    }
}

/// The floor: each byte is loaded, and next to nothing is done with it.
fn plain_read() -> Contestant<'static> {
    Box::new(|frame| {
        black_box(frame.as_chunks().0.iter().fold(0, |all, &word| all ^ u64::from_ne_bytes(word)));
    })
}

/// A box filter, which is area scaling, with no alpha. Then, if asked, luminance and Floyd-Steinberg.
fn peer(size: Size, dithers: bool) -> Contestant<'static> {
    let options = ResizeOptions::new().resize_alg(ResizeAlg::Convolution(FilterType::Box)).use_alpha(false);
    let (width, height) = ((size.width * PANEL.height + size.height / 2) / size.height, PANEL.height);
    let mut small = TypedImage::<U8x4>::new(width as u32, height as u32);
    let (mut resizer, mut grey) = (Resizer::new(), GrayImage::new(width as u32, height as u32));
    Box::new(move |frame| {
        let large = TypedImageRef::from_buffer(size.width as u32, size.height as u32, frame).unwrap();
        resizer.resize_typed(&large, &mut small, &options).unwrap();
        if dithers {
            for (levels, pixels) in grey.chunks_mut(width).zip(small.iter_rows(0)) {
                for (level, pixel) in levels.iter_mut().zip(pixels) {
                    let [blue, green, red, _] = pixel.0.map(u16::from);
                    *level = ((38 * red + 75 * green + 15 * blue) >> 7) as u8;
                }
            }
            dither(&mut grey, &BiLevel);
        }
        black_box((&small, &grey));
    })
}

fn scaling(layout: &Layout, scale: Scale) -> Contestant<'_> {
    let mut pipeline = Pipeline::new(PANEL, &Options { scale, ..Options::default() });
    Box::new(move |mut frame| _ = pipeline.read_frame(layout, &mut frame).unwrap())
}

fn whole_path(layout: &Layout, dither: Dither) -> Contestant<'_> {
    let mut pipeline = Pipeline::new(PANEL, &Options { dither, ..Options::default() });
    Box::new(move |mut frame| {
        pipeline.read_frame(layout, &mut frame).unwrap();
        black_box(pipeline.dither());
    })
}

/// `STEPS + 1` frames, each of which starts `step` bytes after the one before.
struct Video {
    layout: Layout,
    bytes: Vec<u8>,
    step: usize,
}

impl Video {
    /// It moves by about a dot each frame, since every frame is a window on one taller buffer.
    fn scrolling_photo(size: Size, format: Format) -> Self {
        let layout = Layout::new(size, format.encoding(), None).unwrap();
        let (zoom, mut bytes) = (size.height.div_ceil(PANEL.height), Vec::new());
        for y in 0..PANEL.height + STEPS {
            let level_at = |x: usize| scenes::landscape((x / zoom) as f32, y as f32) as u8;
            let row: Vec<u8> = (0..size.width).flat_map(|x| grey_pixel(format, level_at(x))).collect();
            bytes.extend(row.repeat(zoom));
        }
        Self { step: zoom * layout.stride(), layout, bytes }
    }

    fn panel_sized(frame: fn(usize) -> Vec<u8>) -> Self {
        let layout = Layout::new(PANEL, Format::Xrgb8888.encoding(), None).unwrap();
        Self { step: layout.frame_bytes(), bytes: (0..=STEPS).flat_map(frame).collect(), layout }
    }

    /// Each contestant's median CPU time for a frame, in microseconds. A turn plays there and back.
    fn time<const N: usize>(&self, mut contestants: [Contestant; N]) -> [f64; N] {
        let cpu_time = || Duration::from(ClockId::CLOCK_THREAD_CPUTIME_ID.now().unwrap());
        let mut turns = [[Duration::ZERO; TURNS]; N];
        for turn in 0..TURNS {
            for (contestant, turns) in contestants.iter_mut().zip(&mut turns) {
                let start = cpu_time();
                for number in (1..=STEPS).chain((0..STEPS).rev()) {
                    contestant(black_box(&self.bytes[number * self.step..][..self.layout.frame_bytes()]));
                }
                turns[turn] = cpu_time() - start;
            }
        }
        turns.map(|mut turns| {
            turns.sort();
            turns[TURNS / 2].as_secs_f64() * 1e6 / (2 * STEPS) as f64
        })
    }
}

fn grey_pixel(format: Format, level: u8) -> impl Iterator<Item = u8> {
    let wide = u32::from(level);
    let word =
        if format == Format::Rgb565 { (wide >> 3) * 0x0801 + (wide >> 2 << 5) } else { wide * 0x01_0101 };
    word.to_le_bytes().into_iter().take(format.encoding().bits_per_pixel() / 8)
}
