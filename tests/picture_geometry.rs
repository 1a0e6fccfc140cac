//! Layouts, crop, fit, scaling and rotation, against a slow model in floating point.

#[path = "common/random.rs"]
mod random;

use std::ops::Range;

use fbglass::picture::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use random::Random;

const PANEL: Size = Size::new(128, 64);
const WIDEST: Size = Size::new(256, 64);
const PANELS: &[Size] = &[PANEL, Size::new(122, 32), Size::new(72, 40), WIDEST, Size::new(128, 128)];
const DITHERS: &[Dither] = &[Dither::Auto, Dither::Threshold, Dither::Ordered, Dither::Diffusion];
const FITS: &[Fit] = &[Fit::Contain, Fit::Cover, Fit::Stretch, Fit::None];
const ROTATIONS: &[Rotation] = &[Rotation::None, Rotation::Quarter, Rotation::Half, Rotation::ThreeQuarters];

fn cut_at(level: u8) -> Options {
    Options { dither: Dither::Threshold, threshold: Threshold::Level(level), ..Options::default() }
}

fn grey(width: usize, height: usize) -> Layout {
    Layout::new(Size::new(width, height), Encoding::Gray8, None).unwrap()
}

fn render(panel: Size, options: &Options, layout: &Layout, mut bytes: &[u8]) -> Bitmap {
    let mut pipeline = Pipeline::new(panel, options);
    pipeline.read_frame(layout, &mut bytes).unwrap();
    pipeline.dither().clone()
}

/// Shows a picture drawn as text on a panel that is as large as `expected`.
#[track_caller]
fn assert_shows(options: Options, source: &[&str], expected: &[&str]) {
    let levels: Vec<u8> = source.concat().bytes().map(|dot| if dot == b'#' { 255 } else { 0 }).collect();
    let panel = Size::new(expected[0].len(), expected.len());
    let expected = Bitmap::from_fn(panel, |x, y| expected[y].as_bytes()[x] == b'#');
    assert_eq!(render(panel, &options, &grey(source[0].len(), source.len()), &levels), expected);
}

#[test]
fn rotation_is_clockwise() {
    let turned = |rotate| Options { rotate, ..cut_at(128) };
    assert_shows(turned(Rotation::Quarter), &["##.", "..."], &[".#", ".#", ".."]);
    assert_shows(turned(Rotation::Half), &["##.", "..."], &["...", ".##"]);
    assert_shows(turned(Rotation::ThreeQuarters), &["##.", "..."], &["..", "#.", "#."]);
}

#[test]
fn each_fit_places_the_picture_its_own_way() {
    let fitted = |fit| Options { fit, ..cut_at(128) };
    let source = ["#.", "##"];
    assert_shows(fitted(Fit::Contain), &source, &[".#..", ".##."]);
    assert_shows(fitted(Fit::Stretch), &source, &["##..", "####"]);
    assert_shows(fitted(Fit::None), &source, &["#...", "##.."]);
    assert_shows(fitted(Fit::Cover), &["####", "#...", ".#.#", "####"], &["#...", ".#.#"]);
}

#[test]
fn invert_swaps_the_bars_too() {
    assert_shows(Options { invert: true, ..cut_at(128) }, &["#.", "##"], &["#.##", "#..#"]);
}

#[test]
fn gamma_changes_the_levels_before_the_threshold() {
    // 255 * (186 / 255) ^ 2.2 is 127.4.
    let dots = render(Size::new(2, 1), &Options { gamma: 2.2, ..cut_at(128) }, &grey(2, 1), &[186, 187]);
    assert_eq!([dots.is_light(0, 0), dots.is_light(1, 0)], [false, true]);
}

#[test]
fn each_format_finds_red_and_blue_where_drm_puts_them() {
    let red_then_blue: [(Format, &[u8]); 6] = [
        (Format::Xrgb8888, &[0, 0, 255, 99, 255, 0, 0, 99]),
        (Format::Xbgr8888, &[255, 0, 0, 99, 0, 0, 255, 99]),
        (Format::Rgb888, &[0, 0, 255, 255, 0, 0]),
        (Format::Bgr888, &[255, 0, 0, 0, 0, 255]),
        (Format::Rgb565, &[0x00, 0xf8, 0x1f, 0x00]),
        (Format::Rgb565Be, &[0xf8, 0x00, 0x00, 0x1f]),
    ];
    for (format, bytes) in red_then_blue {
        let size = Size::new(2, 1);
        let dots = render(size, &cut_at(50), &Layout::new(size, format.encoding(), None).unwrap(), bytes);
        assert_eq!([dots.is_light(0, 0), dots.is_light(1, 0)], [true, false], "{format:?}");
    }
}

#[test]
fn mono_vlsb_has_a_byte_for_each_column_of_a_page_with_bit_0_on_top() {
    let size = Size::new(2, 10);
    let layout = Layout::new(size, Format::MonoVlsb.encoding(), Some(3)).unwrap();
    assert_eq!((layout.needed_bytes(), layout.frame_bytes()), (5, 6));
    let dots = render(size, &Options::default(), &layout, &[0x01, 0x84, 0xff, 0xfe, 0x00]);
    assert_eq!(dots, Bitmap::from_fn(size, |x, y| [(0, 0), (1, 2), (1, 7), (0, 9)].contains(&(x, y))));
}

#[test]
fn the_largest_source_overflows_no_sum() {
    struct White(Vec<u8>);
    impl Rows for White {
        fn band(&mut self, _: usize, len: usize) -> Option<&[u8]> {
            self.0.get(..len)
        }
    }
    let layout = Layout::new(Layout::MAX, Format::Rgb565.encoding(), None).unwrap();
    let options = Options { fit: Fit::Stretch, rotate: Rotation::Quarter, ..Options::default() };
    let mut pipeline = Pipeline::new(WIDEST, &options);
    pipeline.read_frame(&layout, &mut White(vec![255; MAX_BAND])).unwrap();
    assert_eq!(pipeline.histogram()[255] as usize, WIDEST.area());
}

#[test]
fn a_short_frame_keeps_the_last_picture_and_the_same_frame_is_no_change() {
    let (layout, white, black) = (grey(1024, 512), vec![255; 1024 * 512], vec![0; 1024 * 512]);
    let mut pipeline = Pipeline::new(PANEL, &Options::default());
    assert_eq!(pipeline.read_frame(&layout, &mut &white[..]), Ok(true));
    assert_eq!(pipeline.read_frame(&layout, &mut &black[1..]), Err(FrameError::Incomplete));
    assert_eq!(*pipeline.dither(), Bitmap::from_fn(PANEL, |_, _| true));
    assert_eq!(pipeline.read_frame(&layout, &mut &white[..]), Ok(false));
    assert_eq!(pipeline.read_frame(&layout, &mut &black[..]), Ok(true));
}

/// A source whose pages were lost while it was read.
struct Damaged<'a>(&'a [u8]);

impl Rows for Damaged<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        self.0.get(offset..offset + len)
    }

    fn is_intact(&self) -> bool {
        false
    }
}

#[test]
fn a_frame_that_was_not_intact_leaves_the_pipeline_as_it_was() {
    let pages = Layout::new(PANEL, Encoding::MonoPages, None).unwrap();
    for layout in [grey(128, 64), grey(256, 128), grey(1024, 512), pages] {
        let [white, black] = [255, 0].map(|byte| vec![byte; layout.frame_bytes()]);
        let mut pipeline = Pipeline::new(PANEL, &Options::default());
        assert_eq!(pipeline.read_frame(&layout, &mut &white[..]), Ok(true));
        assert_eq!(pipeline.read_frame(&layout, &mut Damaged(&black)), Err(FrameError::Incomplete));
        assert_eq!(*pipeline.dither(), Bitmap::from_fn(PANEL, |_, _| true));
        assert_eq!(pipeline.read_frame(&layout, &mut &white[..]), Ok(false));

        // The rows that a dropped frame brought are still new when they come in a good one.
        assert_eq!(pipeline.read_frame(&layout, &mut Damaged(&black)), Err(FrameError::Incomplete));
        assert_eq!(pipeline.read_frame(&layout, &mut &black[..]), Ok(true));

        assert_eq!(pipeline.read_frame(&layout, &mut Damaged(&white)), Err(FrameError::Incomplete));
        pipeline.set_options(&Options { invert: true, ..Options::default() });
        assert_eq!(*pipeline.dither(), Bitmap::from_fn(PANEL, |_, _| true));
    }
}

#[test]
fn new_options_act_on_the_last_frame_as_on_a_new_one() {
    let (layout, default) = (grey(300, 200), Options::default());
    let bytes: Vec<u8> = (0..300 * 200).map(|at| (at % 300 / 3 + at / 300 * 3 / 4) as u8).collect();
    let mut pipeline = Pipeline::new(PANEL, &default);
    pipeline.read_frame(&layout, &mut &bytes[..]).unwrap();
    let first = pipeline.dither().clone();
    for options in [
        Options { invert: true, ..default },
        Options { dither: Dither::Ordered, ..default },
        Options { gamma: 2.0, ..default },
        Options { rotate: Rotation::Half, ..default },
        Options { threshold: Threshold::Auto, gamma: 0.5, ..cut_at(0) },
        cut_at(60),
    ] {
        pipeline.set_options(&options);
        assert_ne!(*pipeline.dither(), first, "{options:?}");
        assert_eq!(*pipeline.dither(), render(PANEL, &options, &layout, &bytes), "{options:?}");
    }
    // A detour through a small crop loses nothing.
    pipeline.set_options(&Options { crop: Some(Rect { x: 5, y: 5, size: Size::new(9, 9) }), ..default });
    pipeline.set_options(&default);
    assert_eq!(*pipeline.dither(), first);
}

#[test]
fn a_picture_outlasts_the_release_of_its_working_memory() {
    let (layout, bytes) = (grey(128, 64), (0..PANEL.area()).map(|at| (at % 128) as u8).collect::<Vec<_>>());
    let options = Options { threshold: Threshold::Auto, ..Options::default() };
    let mut pipeline = Pipeline::new(PANEL, &options);
    pipeline.read_frame(&layout, &mut &bytes[..]).unwrap();
    let levels = (pipeline.histogram(), pipeline.threshold());
    assert_eq!([pipeline.release_memory(), pipeline.release_memory()], [true, false]);
    assert_eq!((pipeline.histogram(), pipeline.threshold()), levels);
    assert_eq!(*pipeline.dither(), render(PANEL, &options, &layout, &bytes));

    assert_eq!(pipeline.read_frame(&layout, &mut &vec![255; bytes.len()][..]), Ok(true));
    assert!(pipeline.release_memory());
    assert_eq!(*pipeline.dither(), Bitmap::from_fn(PANEL, |_, _| true));
    pipeline.set_options(&Options { invert: true, ..options });
    assert_eq!(*pipeline.dither(), Bitmap::dark(PANEL));
}

#[test]
fn a_new_geometry_is_scaled_from_the_last_frame() {
    // The top left quarter and the right edge are white.
    let (layout, first) = (grey(512, 256), cut_at(128));
    let is_white = |x, y| x < 256 && y < 128 || x >= 448;
    let bytes: Vec<u8> = (0..512 * 256).map(|at| 255 * u8::from(is_white(at % 512, at / 512))).collect();
    let mut pipeline = Pipeline::new(PANEL, &first);
    pipeline.read_frame(&layout, &mut &bytes[..]).unwrap();
    let crop = |x, width| Options { crop: Some(Rect { x, y: 0, size: Size::new(width, 256) }), ..first };
    for options in [
        Options { rotate: Rotation::Quarter, ..first },
        Options { rotate: Rotation::ThreeQuarters, fit: Fit::Stretch, ..first },
        Options { fit: Fit::Cover, ..crop(192, 128) },
        crop(256, 256),
    ] {
        pipeline.set_options(&options);
        assert_eq!(*pipeline.dither(), render(PANEL, &options, &layout, &bytes), "{options:?}");
    }
    pipeline.set_options(&Options { invert: true, ..crop(500, 100) });
    assert_eq!(*pipeline.dither(), render(PANEL, &Options { invert: true, ..first }, &layout, &bytes));

    // What a crop had cut away is black until the next frame.
    pipeline.set_options(&crop(256, 256));
    pipeline.read_frame(&layout, &mut &bytes[..]).unwrap();
    pipeline.set_options(&first);
    assert_eq!(*pipeline.dither(), Bitmap::from_fn(PANEL, |x, _| x >= 112));
}

#[test]
fn a_crop_outside_the_source_is_an_error() {
    let (crop, source) = (Rect { x: 3, y: 0, size: Size::new(2, 2) }, Size::new(4, 4));
    let mut pipeline = Pipeline::new(PANEL, &Options { crop: Some(crop), ..Options::default() });
    assert_eq!(
        pipeline.read_frame(&grey(4, 4), &mut &[0; 16][..]),
        Err(FrameError::CropOutside { crop, source })
    );
}

/// A source that notes what is asked of it.
struct Watched<'a> {
    bytes: &'a [u8],
    asked: Vec<Range<usize>>,
}

impl Rows for Watched<'_> {
    fn band(&mut self, offset: usize, len: usize) -> Option<&[u8]> {
        self.asked.push(offset..offset + len);
        self.bytes.get(offset..offset + len)
    }
}

#[test]
fn fast_scaling_reads_one_row_for_each_row_of_dots() {
    let mut source = Watched { bytes: &vec![0; 1920 * 1080], asked: Vec::new() };
    let mut pipeline = Pipeline::new(PANEL, &Options { scale: Scale::Fast, ..Options::default() });
    pipeline.read_frame(&grey(1920, 1080), &mut source).unwrap();
    assert_eq!(source.asked.iter().map(Range::len).collect::<Vec<_>>(), [1920; 64]);
}

fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut random = Random::new(seed);
    (0..len).map(|_| random.byte()).collect()
}

fn encodings() -> impl Strategy<Value = Encoding> {
    let packed = |bytes, fields: [(u8, u8); 3]| {
        let [red, green, blue] = fields.map(|(offset, length)| Field { offset, length });
        Encoding::Packed { bytes, red, green, blue }
    };
    let of_devices = vec![
        packed(1, [(5, 3), (2, 3), (0, 2)]),
        packed(2, [(10, 5), (5, 5), (0, 5)]),
        packed(2, [(0, 5), (5, 6), (11, 5)]),
        packed(3, [(12, 6), (6, 6), (0, 6)]),
        packed(4, [(8, 8), (16, 8), (24, 8)]),
        packed(4, [(20, 10), (10, 10), (0, 10)]),
        Encoding::Indexed(Box::new(std::array::from_fn(|index| {
            [index as u8, (index * 7) as u8, (index * 31) as u8]
        }))),
        Encoding::Mono { msb_first: true, one_is_light: false },
    ];
    prop_oneof![select(Format::NAMES).prop_map(|(_, format)| format.encoding()), select(of_devices)]
}

/// A layout with any padding, and a crop within it.
fn sources() -> impl Strategy<Value = (Layout, Rect)> {
    let run = || prop_oneof![1..5usize, 1..400usize].prop_flat_map(|len| (0..20usize, Just(len), 0..3usize));
    (encodings(), run(), run(), prop_oneof![Just(0), 0..9usize, 0..3000usize]).prop_map(
        |(encoding, (x, width, right), (y, height, below), padding)| {
            let size = Size::new(x + width + right, y + height + below);
            let stride = Layout::new(size, encoding.clone(), None).unwrap().stride() + padding;
            (
                Layout::new(size, encoding, Some(stride)).unwrap(),
                Rect { x, y, size: Size::new(width, height) },
            )
        },
    )
}

fn model_level(layout: &Layout, bytes: &[u8], x: usize, y: usize) -> f64 {
    let row = &bytes[y / layout.encoding().rows_per_stride() * layout.stride()..];
    let rec601 = |[red, green, blue]: [f64; 3]| 0.299 * red + 0.587 * green + 0.114 * blue;
    match *layout.encoding() {
        Encoding::Gray8 => row[x].into(),
        Encoding::MonoPages => f64::from(row[x] >> (y % 8) & 1) * 255.0,
        Encoding::Rgb565Be => {
            let little_endian = Layout::new(Size::new(1, 1), Format::Rgb565.encoding(), None).unwrap();
            model_level(&little_endian, &[row[2 * x + 1], row[2 * x]], 0, 0)
        }
        Encoding::Indexed(ref palette) => rec601(palette[usize::from(row[x])].map(f64::from)),
        Encoding::Mono { msb_first, one_is_light } => {
            let is_one = row[x / 8] & if msb_first { 0x80 >> (x % 8) } else { 1 << (x % 8) } != 0;
            if is_one == one_is_light { 255.0 } else { 0.0 }
        }
        Encoding::Packed { bytes, red, green, blue } => {
            let pixel = &row[x * usize::from(bytes)..][..bytes.into()];
            let pixel = pixel.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
            rec601([red, green, blue].map(|Field { offset, length }| {
                let most = (1 << length) - 1;
                255.0 * f64::from(pixel >> offset & most) / f64::from(most)
            }))
        }
    }
}

/// The pixels that make up a dot along one axis, each with its share.
fn model_shares(scale: Scale, dot: usize, dots: usize, pixels: usize) -> Vec<(usize, f64)> {
    let [from, centre, to] = [0.0, 0.5, 1.0].map(|part| (dot as f64 + part) * pixels as f64 / dots as f64);
    let share = |pixel: usize| (to.min(pixel as f64 + 1.0) - from.max(pixel as f64)) / (to - from);
    match scale {
        Scale::Fast => vec![(centre as usize, 1.0)],
        Scale::Area => (from as usize..to.ceil() as usize).map(|pixel| (pixel, share(pixel))).collect(),
    }
}

/// Where a dot of the panel was before the picture was turned.
fn unturned(rotate: Rotation, panel: Size, x: usize, y: usize) -> (usize, usize) {
    let (from_right, from_bottom) = (panel.width - 1 - x, panel.height - 1 - y);
    match rotate {
        Rotation::None => (x, y),
        Rotation::Quarter => (y, from_right),
        Rotation::Half => (from_right, from_bottom),
        Rotation::ThreeQuarters => (from_bottom, x),
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_dot_is_within_a_level_and_a_half_of_the_model(
        (layout, crop) in sources(),
        panel in select(PANELS),
        rotate in select(ROTATIONS),
        scale in select(&[Scale::Area, Scale::Fast][..]),
        threshold in 110..146u8,
        seed: u64,
    ) {
        let bytes = noise(seed, layout.needed_bytes());
        let options = Options { crop: Some(crop), fit: Fit::Stretch, rotate, scale, ..cut_at(threshold) };
        let (dots, canvas) = (render(panel, &options, &layout, &bytes), rotate.turn(panel));
        let expected = Bitmap::from_fn(panel, |x, y| {
            let (across, down) = unturned(rotate, panel, x, y);
            let columns = model_shares(scale, across, canvas.width, crop.size.width);
            let mut level = 0.0;
            for (row, height) in model_shares(scale, down, canvas.height, crop.size.height) {
                for (column, width) in &columns {
                    level += width * height * model_level(&layout, &bytes, crop.x + column, crop.y + row);
                }
            }
            let margin = level - (f64::from(threshold) - 0.5);
            if margin.abs() < 1.5 { dots.is_light(x, y) } else { margin > 0.0 }
        });
        prop_assert_eq!(dots, expected);
    }

    #[test]
    fn any_geometry_reads_each_byte_at_most_once_and_in_order(
        (layout, crop) in sources(),
        panel in select(PANELS),
        rotate in select(ROTATIONS),
        fit in select(FITS),
        scale in select(&[Scale::Area, Scale::Fast][..]),
        dither in select(DITHERS),
        seed: u64,
    ) {
        let mut source = Watched { bytes: &noise(seed, layout.needed_bytes()), asked: Vec::new() };
        let options = Options { crop: Some(crop), fit, rotate, scale, dither, ..Options::default() };
        let mut pipeline = Pipeline::new(panel, &options);
        prop_assert_eq!(pipeline.read_frame(&layout, &mut source), Ok(true));
        prop_assert_eq!(pipeline.dither().size(), panel);
        prop_assert!(source.asked.iter().all(|band| band.len() <= MAX_BAND));
        prop_assert!(source.asked.windows(2).all(|pair| pair[0].end <= pair[1].start));
    }

    #[test]
    fn a_frame_that_changed_in_a_few_bytes_is_scaled_as_if_it_were_the_first(
        (layout, crop) in sources(),
        panel in select(PANELS),
        fit in select(FITS),
        seed: u64,
    ) {
        let options = Options { crop: Some(crop), fit, dither: Dither::Ordered, ..Options::default() };
        let (mut bytes, mut random) = (noise(seed, layout.needed_bytes()), Random::new(!seed));
        let mut pipeline = Pipeline::new(panel, &options);
        for _ in 0..4 {
            let mut fresh = Pipeline::new(panel, &options);
            fresh.read_frame(&layout, &mut &bytes[..]).unwrap();
            pipeline.read_frame(&layout, &mut &bytes[..]).unwrap();
            prop_assert_eq!(pipeline.histogram(), fresh.histogram());
            prop_assert_eq!(pipeline.dither(), fresh.dither());
            for _ in 0..3 {
                let row = random.below(bytes.len().div_ceil(layout.stride())) * layout.stride();
                let start = row + random.below(layout.row_bytes());
                bytes[start..row + layout.row_bytes()].iter_mut().take(40).for_each(|byte| *byte = !*byte);
            }
        }
    }

    #[test]
    fn any_change_of_geometry_can_be_applied_to_the_last_frame(
        (layout, crop) in sources(),
        (_, other_crop) in sources(),
        panel in select(PANELS),
        rotate in select(ROTATIONS),
        fits in [select(FITS), select(FITS)],
    ) {
        let mut pipeline = Pipeline::new(panel, &Options { crop: Some(crop), fit: fits[0], ..cut_at(128) });
        pipeline.read_frame(&layout, &mut &vec![0x55; layout.needed_bytes()][..]).unwrap();
        // At a threshold of 0 all that is shown is light, so the dots tell where the picture lies.
        let options = Options { crop: Some(other_crop), fit: fits[1], rotate, ..cut_at(0) };
        pipeline.set_options(&options);
        let before = pipeline.dither().clone();
        if pipeline.read_frame(&layout, &mut &vec![0x55; layout.needed_bytes()][..]).is_ok() {
            prop_assert_eq!(pipeline.dither(), &before);
        }
    }

    #[test]
    fn a_flat_picture_stays_flat_at_any_ratio(width in 1..900usize, height in 1..900usize, level: u8) {
        let mut pipeline = Pipeline::new(PANEL, &Options { fit: Fit::Stretch, ..Options::default() });
        pipeline.read_frame(&grey(width, height), &mut &vec![level; width * height][..]).unwrap();
        prop_assert_eq!(pipeline.histogram()[usize::from(level)] as usize, PANEL.area());
    }

    #[test]
    fn contain_keeps_the_proportions_and_centres(width in 1..600usize, height in 1..600usize, panel in select(PANELS), rotate in select(ROTATIONS)) {
        let options = Options { rotate, ..Options::default() };
        let dots = render(panel, &options, &grey(width, height), &vec![255; width * height]);
        let lit: Vec<_> = (0..panel.width).filter(|&x| (0..panel.height).any(|y| dots.is_light(x, y))).collect();
        let rows: Vec<_> = (0..panel.height).filter(|&y| dots.is_light(lit[0], y)).collect();
        let turned = rotate.turn(Size::new(width, height));
        let zoom = (panel.width as f64 / turned.width as f64).min(panel.height as f64 / turned.height as f64);
        for (start, len, pixels, room) in [
            (lit[0], lit.len(), turned.width, panel.width),
            (rows[0], rows.len(), turned.height, panel.height),
        ] {
            prop_assert!((len as f64 - (pixels as f64 * zoom).max(1.0)).abs() <= 0.501);
            prop_assert!((2 * start + len).abs_diff(room) <= 1);
        }
    }

    #[test]
    fn black_and_white_arrives_dot_for_dot_whatever_came_before(
        (_, format) in select(Format::NAMES),
        panel in select(PANELS),
        rotate in select(ROTATIONS),
        dither in select(DITHERS),
        threshold in prop_oneof![Just(Threshold::Auto), (1..=255u8).prop_map(Threshold::Level)],
        gamma in prop_oneof![Just(1.0), 0.1..10f32],
        density: u8,
        seed: u64,
    ) {
        let (size, bits) = (rotate.turn(panel), format.encoding().bits_per_pixel());
        let layout = Layout::new(size, format.encoding(), None).unwrap();
        let frame: Vec<u8> = match bits {
            1 => noise(seed, layout.frame_bytes()),
            _ => noise(seed, size.area()).iter().flat_map(|&roll| vec![255 * u8::from(roll < density); bits / 8]).collect(),
        };
        let mut pipeline = Pipeline::new(panel, &Options { rotate, dither, threshold, gamma, ..Options::default() });
        for bytes in [&noise(!seed, frame.len()), &frame] {
            pipeline.read_frame(&layout, &mut &bytes[..]).unwrap();
            pipeline.dither();
        }
        let expected = Bitmap::from_fn(panel, |x, y| {
            let (x, y) = unturned(rotate, panel, x, y);
            model_level(&layout, &frame, x, y) > 128.0
        });
        prop_assert_eq!(pipeline.dither(), &expected);
    }
}
