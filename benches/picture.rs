//! The picture path, beside a plain read of the source and beside `fast_image_resize`.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/picture_quality/scenes.rs"]
mod scenes;

use std::hint::black_box;

use divan::Bencher;
use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::U8x4;
use fast_image_resize::{FilterType, ResizeAlg, ResizeOptions, Resizer};
use fbglass::picture::{Dither, Format, Layout, Options, Pipeline, Scale, Size};
use scenes::{PANEL, Screen};

const SIZES: [Size; 4] =
    [Size::new(640, 480), Size::new(1920, 1080), Size::new(3840, 2160), Size::new(7680, 4320)];

/// Frames before the motion turns round.
const STEPS: usize = 8;

fn main() {
    divan::main();
}

/// From 0 to `STEPS` and back, for ever.
fn to_and_fro() -> impl FnMut() -> usize {
    let mut frame = 0;
    move || {
        frame = (frame + 1) % (2 * STEPS);
        frame.abs_diff(STEPS)
    }
}

/// A photo that scrolls by a dot each frame: every frame is a window on one taller buffer.
struct Video {
    layout: Layout,
    bytes: Vec<u8>,
    step: usize,
}

impl Video {
    fn new(size: Size, format: Format) -> Self {
        let layout = Layout::new(size, format.encoding(), None).unwrap();
        let (zoom, mut bytes) = (size.height / PANEL.height, Vec::new());
        for y in 0..PANEL.height + STEPS + 8 {
            let level_at = |x: usize| scenes::landscape((x / zoom) as f32, y as f32) as u8;
            let row: Vec<u8> = (0..size.width).flat_map(|x| pixel(format, level_at(x))).collect();
            bytes.extend(row.repeat(zoom));
        }
        Self { step: zoom * layout.stride(), layout, bytes }
    }

    fn frame(&self, number: usize) -> &[u8] {
        &self.bytes[number * self.step..][..self.layout.frame_bytes()]
    }

    fn play<T>(&self, bencher: Bencher, mut show: impl FnMut(&[u8]) -> T) {
        let mut next = to_and_fro();
        show(self.frame(next()));
        bencher.bench_local(|| show(self.frame(next())));
    }

    fn read_frame(&self, bencher: Bencher, options: Options) {
        let mut pipeline = Pipeline::new(PANEL, &options);
        self.play(bencher, |mut frame| pipeline.read_frame(&self.layout, &mut frame).unwrap());
    }

    fn look_and_dither(&self, bencher: Bencher) {
        let mut pipeline = Pipeline::new(PANEL, &Options::default());
        self.play(bencher, |mut frame| {
            pipeline.read_frame(&self.layout, &mut frame).unwrap();
            black_box(pipeline.dither());
        });
    }
}

fn pixel(format: Format, level: u8) -> impl Iterator<Item = u8> {
    let wide = u32::from(level);
    let word =
        if format == Format::Rgb565 { (wide >> 3) * 0x0801 + (wide >> 2 << 5) } else { wide * 0x01_0101 };
    word.to_le_bytes().into_iter().take(format.encoding().bits_per_pixel() / 8)
}

/// The floor: each byte is loaded, and next to nothing is done with it.
fn read(frame: &[u8]) -> u64 {
    frame.as_chunks().0.iter().fold(0, |all, &word| all ^ u64::from_ne_bytes(word))
}

#[divan::bench_group(sample_count = 200, max_time = 2)]
mod xrgb8888 {
    use super::*;

    #[divan::bench(args = SIZES)]
    fn plain_read(bencher: Bencher, size: Size) {
        Video::new(size, Format::Xrgb8888).play(bencher, read);
    }

    /// Its box filter, which is area scaling, with no alpha and no luminance.
    #[divan::bench(args = SIZES)]
    fn fast_image_resize(bencher: Bencher, size: Size) {
        let options =
            ResizeOptions::new().resize_alg(ResizeAlg::Convolution(FilterType::Box)).use_alpha(false);
        let width = (size.width * PANEL.height).div_ceil(size.height);
        let (mut resizer, mut small) =
            (Resizer::new(), TypedImage::<U8x4>::new(width as u32, PANEL.height as u32));
        Video::new(size, Format::Xrgb8888).play(bencher, |frame| {
            let large = TypedImageRef::from_buffer(size.width as u32, size.height as u32, frame).unwrap();
            resizer.resize_typed(&large, &mut small, &options).unwrap();
        });
    }

    #[divan::bench(args = SIZES)]
    fn scale_area(bencher: Bencher, size: Size) {
        Video::new(size, Format::Xrgb8888).read_frame(bencher, Options::default());
    }

    #[divan::bench(args = SIZES)]
    fn scale_fast(bencher: Bencher, size: Size) {
        Video::new(size, Format::Xrgb8888)
            .read_frame(bencher, Options { scale: Scale::Fast, ..Options::default() });
    }

    #[divan::bench(args = SIZES)]
    fn whole_path(bencher: Bencher, size: Size) {
        Video::new(size, Format::Xrgb8888).look_and_dither(bencher);
    }
}

#[divan::bench_group(sample_count = 200, max_time = 2)]
mod rgb565 {
    use super::*;

    #[divan::bench(args = &SIZES[..2])]
    fn plain_read(bencher: Bencher, &size: &Size) {
        Video::new(size, Format::Rgb565).play(bencher, read);
    }

    #[divan::bench(args = &SIZES[..2])]
    fn scale_area(bencher: Bencher, &size: &Size) {
        Video::new(size, Format::Rgb565).read_frame(bencher, Options::default());
    }
}

/// Sources of the panel's size, where dithering is most of the work.
#[divan::bench_group(sample_count = 200, sample_size = 16)]
mod panel_sized {
    use super::*;

    const DITHERS: [Dither; 4] = [Dither::Auto, Dither::Diffusion, Dither::Ordered, Dither::Threshold];

    fn play(bencher: Bencher, dither: Dither, scene: impl Fn(usize) -> Screen) {
        let (layout, frames) =
            (scene(0).layout(), (0..=STEPS).map(|step| scene(step).bytes()).collect::<Vec<_>>());
        let (mut pipeline, mut next) =
            (Pipeline::new(PANEL, &Options { dither, ..Options::default() }), to_and_fro());
        bencher.bench_local(|| {
            pipeline.read_frame(&layout, &mut frames[next()].as_slice()).unwrap();
            black_box(pipeline.dither());
        });
    }

    #[divan::bench]
    fn plain_read(bencher: Bencher) {
        let frame = scenes::photo(0.0, 0.0).bytes();
        bencher.bench_local(|| read(black_box(&frame)));
    }

    #[divan::bench]
    fn still(bencher: Bencher) {
        play(bencher, Dither::Auto, |_| scenes::photo(0.0, 0.0));
    }

    #[divan::bench(args = DITHERS)]
    fn panning_photo(bencher: Bencher, dither: Dither) {
        play(bencher, dither, |step| scenes::photo(step as f32, 0.0));
    }

    #[divan::bench]
    fn changing_text(bencher: Bencher) {
        play(bencher, Dither::Auto, |step| scenes::plain(0).with_log(&scenes::CONSOLE[step..]));
    }

    #[divan::bench]
    fn dashboard(bencher: Bencher) {
        play(bencher, Dither::Auto, |step| scenes::dashboard(10 * step));
    }
}
