//! A screen says the same on the glass as in its source: what is off stays off, and what is on stays on.

use embedded_graphics::mono_font::ascii::{FONT_6X10, FONT_6X13_BOLD, FONT_9X15_BOLD, FONT_10X20};
use fbglass::picture::{Bitmap, Dither, Options, Pipeline, Size};
use image::codecs::jpeg::JpegEncoder;
use qrcodegen::{QrCode, QrCodeEcc, QrSegment, Version};

use crate::measure::{crisp, level, show, squeezed};
use crate::percent_light;
use crate::scenes::{PANEL, Screen, grey, photo, plain};

#[derive(Clone, Copy, Debug)]
struct Theme {
    paper: u32,
    text: u32,
    on: u32,
    off: u32,
}

const WHITE_ON_BLACK: Theme = Theme { paper: 0x000000, text: 0xffffff, on: 0xffffff, off: 0x303030 };
const THEMES: [Theme; 5] = [
    WHITE_ON_BLACK,
    Theme { paper: 0x121212, text: 0xffffff, on: 0x1db954, off: 0x2a2a2a },
    Theme { paper: 0x000000, text: 0xffffff, on: 0xff0000, off: 0x300000 },
    Theme { paper: 0xfafafa, text: 0x111111, on: 0x1565c0, off: 0xdddddd },
    Theme { paper: 0x9fae88, text: 0x101810, on: 0x101810, off: 0x8a9876 },
];

fn dots_of(screen: &Screen) -> Bitmap {
    show(Options::default(), std::slice::from_ref(screen)).remove(0)
}

/// The share of the dots of `colour` that differ from the paper, in percent.
fn shown(screen: &Screen, dots: &Bitmap, colour: u32) -> usize {
    let all: Vec<_> = (0..PANEL.area()).filter(|&at| screen.pixels[at] == colour).collect();
    let paper = dots.is_light(PANEL.width - 1, PANEL.height - 1);
    100 * all.iter().filter(|&at| dots.is_light(at % PANEL.width, at / PANEL.width) != paper).count()
        / all.len()
}

/// What is on must be solid, and at most `most` percent of what is off may show.
#[track_caller]
fn assert_reads(screen: &Screen, theme: Theme, most: usize) {
    let dots = dots_of(screen);
    let (on, off) = (shown(screen, &dots, theme.on), shown(screen, &dots, theme.off));
    assert!(on >= 97 && off <= most, "{on}% of on and {off}% of off in {theme:x?}{dots:?}");
}

fn labelled(theme: Theme) -> Screen {
    let mut screen = plain(theme.paper);
    screen.write((2, 1), &FONT_6X10, theme.text, "Kitchen");
    screen
}

/// Five bars of `width`, of which the first `value` are on.
fn meter(mut screen: Screen, theme: Theme, width: usize, value: usize) -> Screen {
    for bar in 0..5 {
        screen.fill((4 + bar * (width + 3), 20), (width, 24), if bar < value { theme.on } else { theme.off });
    }
    screen
}

/// Digits of seven segments, which are `gap` dots apart.
fn clock(theme: Theme, weight: usize, gap: usize) -> Screen {
    let mut screen = labelled(theme);
    let (long, step) = (16 - 2 * gap, 16 + weight);
    for (digit, lit) in ["", "abc", "bc", "bcfg"].into_iter().enumerate() {
        let left = 4 + 30 * digit;
        let colour = |name| if lit.contains(name) { theme.on } else { theme.off };
        for (name, row) in [('a', 0), ('g', 1), ('d', 2)] {
            screen.fill((left + weight + gap, 14 + row * step), (long, weight), colour(name));
        }
        for (name, column, row) in [('f', 0, 0), ('b', 1, 0), ('e', 0, 1), ('c', 1, 1)] {
            // With no gap they run into each other.
            let (top, tall) = if gap == 0 { (14, step + weight) } else { (14 + weight + gap, long) };
            screen.fill((left + column * step, top + row * step), (weight, tall), colour(name));
        }
    }
    screen
}

#[test]
fn the_unlit_bars_of_a_meter_are_hollow_or_left_out() {
    for theme in THEMES {
        let wide = meter(labelled(theme), theme, 12, 1);
        assert_reads(&wide, theme, 24);
        assert_eq!(shown(&wide, &dots_of(&wide), theme.off), 23, "an outline is 68 of 288 dots");
        assert_reads(&meter(labelled(theme), theme, 3, 2), theme, 0);
    }
}

#[test]
fn a_battery_in_a_thin_frame_shows_its_charge() {
    let halfway = |one: u32, other: u32| (one & 0xfefefe) / 2 + (other & 0xfefefe) / 2;
    // Pure red has under a third of the contrast of the white tip, and is dotted.
    for theme in THEMES.into_iter().filter(|theme| theme.on != 0xff0000) {
        for (width, height, is_blurred) in [(3, 7, false), (4, 7, false), (5, 12, false), (4, 12, true)] {
            let (mut screen, pitch) = (labelled(theme), width + 1);
            screen.fill((70, 20), (4 * pitch + 3, height + 4), theme.text);
            screen.fill((71, 21), (4 * pitch + 1, height + 2), theme.paper);
            screen.fill((73 + 4 * pitch, 23), (3, height - 2), theme.text);
            if is_blurred {
                screen.fill((72 + pitch, 22), (3 * pitch - 1, height), halfway(theme.paper, theme.off));
            }
            for cell in 0..4 {
                screen.fill(
                    (72 + cell * pitch, 22),
                    (width, height),
                    if cell == 0 { theme.on } else { theme.off },
                );
            }
            assert_reads(&screen, theme, 34);
            assert_reads(&screen, Theme { on: theme.text, ..theme }, 34);
        }
    }
}

#[test]
fn the_unlit_cells_of_a_matrix_are_left_out_however_many_they_are() {
    for theme in THEMES {
        for (width, height, gap) in [(3, 2, 1), (3, 3, 2), (4, 4, 1), (5, 5, 1), (8, 3, 1)] {
            let (mut screen, across, down) = (labelled(theme), width + gap, height + gap);
            for (x, y) in (0..120 / across).flat_map(|x| (0..42 / down).map(move |y| (x, y))) {
                let colour = if (x * x + 3 * y) % 7 < 2 { theme.on } else { theme.off };
                screen.fill((4 + x * across, 18 + y * down), (width, height), colour);
            }
            assert_reads(&screen, theme, 0);
        }
    }
}

#[test]
fn a_spectrum_is_read_rightly_and_keeps_its_dim_caption() {
    for (theme, font) in [(THEMES[0], &FONT_6X10), (THEMES[1], &FONT_6X13_BOLD), (THEMES[3], &FONT_6X10)] {
        let (mut screen, caption) = (plain(theme.paper), theme.off + 1);
        screen.write((4, 16 - font.character_size.height as usize), font, caption, "Bass and treble");
        for (x, y) in (0..30).flat_map(|x| (0..14).map(move |y| (x, y))) {
            // The bars on the left are so tall that the first hundred unlit cells all lie in the top rows.
            let colour = if y >= if x < 20 { 6 } else { 13 } { theme.on } else { theme.off };
            screen.fill((4 + 4 * x, 17 + 3 * y), (3, 2), colour);
        }
        assert_reads(&screen, theme, 0);
        assert_reads(&screen, Theme { on: caption, ..theme }, 0);
    }
}

#[test]
fn dim_text_with_many_points_is_no_matrix() {
    let mut screen = labelled(WHITE_ON_BLACK);
    for (line, words) in ["1.1.1.1:1:1...", "::1 ... 2.4.1.", "1:11:1... 3.1."].into_iter().enumerate() {
        screen.write((1, 14 + 16 * line), &FONT_9X15_BOLD, 0x404040, words);
    }
    assert_eq!(dots_of(&screen), crisp(&screen, 0, 0xffffff));
}

#[test]
fn the_unlit_segments_of_a_clock_are_left_out() {
    for theme in THEMES {
        for (weight, gap) in [(1, 1), (2, 1), (3, 1), (4, 1), (3, 0)] {
            assert_reads(&clock(theme, weight, gap), theme, 0);
        }
    }
}

#[test]
fn a_clock_of_a_dim_colour_is_not_taken_for_unlit_beside_white_text() {
    let red = Theme { on: 0xff0000, off: 0, ..WHITE_ON_BLACK };
    for theme in [red, Theme { on: 0x0040ff, off: 0x000c30, ..red }] {
        let screen = clock(theme, 3, 1);
        assert_eq!(shown(&screen, &dots_of(&screen), theme.on), 100, "{theme:x?}");
    }
}

#[test]
fn the_track_of_a_progress_bar_is_weaker_than_the_bar() {
    for theme in THEMES.into_iter().chain([Theme { off: 0x777777, ..WHITE_ON_BLACK }]) {
        for height in [1, 2, 3, 5, 8] {
            let mut screen = labelled(theme);
            screen.fill((4, 30), (120, height), theme.off);
            screen.fill((4, 30), (36, height), theme.on);
            assert_reads(&screen, theme, 34);
        }
    }
}

#[test]
fn a_slider_s_knob_does_not_make_its_bar_a_track() {
    let (theme, mut screen) = (THEMES[1], labelled(THEMES[1]));
    screen.fill((4, 30), (120, 4), theme.off);
    screen.fill((4, 30), (50, 4), theme.on);
    screen.fill((50, 27), (10, 10), theme.text);
    assert_reads(&screen, theme, 34);
}

#[test]
fn an_empty_bar_is_not_full() {
    for height in [2, 10] {
        let mut screen = labelled(WHITE_ON_BLACK);
        screen.fill((4, 30), (120, height), WHITE_ON_BLACK.off);
        let dots = dots_of(&screen);
        assert!((20..=34).contains(&shown(&screen, &dots, WHITE_ON_BLACK.off)), "{dots:?}");
    }
}

#[test]
fn a_grid_is_weaker_than_its_trace() {
    for theme in THEMES {
        let mut screen = plain(theme.paper);
        (0..6).for_each(|line| screen.fill((0, 4 + 10 * line), (126, 1), theme.off));
        (0..12).for_each(|line| screen.fill((4 + 10 * line, 0), (1, 62), theme.off));
        for x in 0..126 {
            screen.fill((x, (30.0 + 22.0 * (x as f32 / 11.0).sin()) as usize), (1, 3), theme.on);
        }
        assert_reads(&screen, theme, 34);
    }
}

#[test]
fn dim_text_stays_solid_beside_strong_marks_in_any_weight() {
    for (theme, ink) in [(WHITE_ON_BLACK, 0x0000aa), (WHITE_ON_BLACK, 0x404040), (THEMES[3], 0xc8c8c8)] {
        for (font, zoom) in
            [(&FONT_6X10, 1), (&FONT_6X13_BOLD, 1), (&FONT_9X15_BOLD, 1), (&FONT_10X20, 1), (&FONT_6X10, 3)]
        {
            let mut words = plain(theme.paper);
            words.write((1, 4), font, ink, "1.1:Il-nil| 4");
            let mut screen =
                Screen::from_fn(
                    PANEL,
                    |x, y| if x < 126 { words.at(x / zoom, y / zoom) } else { theme.paper },
                );
            screen.fill((4, 50), (60, 8), theme.text);
            let dots = dots_of(&screen);
            assert_eq!(dots, crisp(&screen, theme.paper, theme.text), "{ink:06x}");
        }
    }
}

#[test]
fn a_meter_that_falls_to_zero_does_not_turn_full() {
    for (theme, width) in [(THEMES[0], 12), (THEMES[3], 3)] {
        let film = [2, 1, 0, 0, 1].map(|value| meter(plain(theme.paper), theme, width, value));
        for (screen, dots) in film.iter().zip(show(Options::default(), &film)) {
            assert!(shown(screen, &dots, theme.off) <= 24, "{dots:?}");
        }
    }
}

#[test]
fn a_mark_at_the_limit_of_faintness_does_not_flicker_in_a_fade() {
    let frame = |top: f32| {
        let theme = Theme { on: grey(top), text: grey(top), off: grey(0.33 * top), paper: 0 };
        meter(labelled(theme), theme, 12, 2)
    };
    let mut dots = show(Options::default(), &Vec::from_iter((80..=255).rev().map(|top| frame(top as f32))));
    dots.dedup();
    assert!(dots.len() <= 2, "{} changes", dots.len() - 1);
}

#[test]
fn a_shadow_or_an_outline_leaves_its_letters_solid() {
    let shadow = [(2, 2), (2, 1), (1, 2)].as_slice();
    let outline = [(0, 0), (1, 0), (2, 0), (0, 1), (2, 1), (0, 2), (1, 2), (2, 2)].as_slice();
    for paper in [0x5b8dd9, 0xa08060, 0x606060] {
        for (ink, behind, offsets) in [(0xffffff, 0, shadow), (0xffffff, 0, outline), (0, 0xffffff, outline)]
        {
            for zoom in [1, 2] {
                let mut small = plain(paper);
                offsets
                    .iter()
                    .for_each(|&(x, y)| small.write((2 + x, 8 + y), &FONT_9X15_BOLD, behind, "Kettle"));
                small.write((3, 9), &FONT_9X15_BOLD, ink, "Kettle");
                let screen = Screen::from_fn(PANEL, |x, y| small.at(x / zoom, y / zoom));
                let letters = Bitmap::from_fn(PANEL, |x, y| (screen.at(x, y) == ink) == (ink > behind));
                assert_eq!(dots_of(&screen), letters, "{ink:06x} on {paper:06x}");
            }
        }
    }
}

#[test]
fn black_text_close_to_white_text_is_no_shadow() {
    let mut screen = plain(0x808080);
    screen.write((2, 2), &FONT_6X10, 0xffffff, "Jumpy quaking frogs");
    screen.write((2, 12), &FONT_6X10, 0x000000, "THE BLACK LINE");
    let dots = dots_of(&screen);
    assert_eq!([0, 0xffffff].map(|ink| shown(&screen, &dots, ink)), [100; 2], "{dots:?}");
}

fn through_jpeg(screen: &Screen, quality: u8) -> Screen {
    let levels = screen.pixels.iter().map(|&colour| level(colour) as u8).collect();
    let mut file = Vec::new();
    let picture = image::GrayImage::from_raw(PANEL.width as u32, PANEL.height as u32, levels).unwrap();
    JpegEncoder::new_with_quality(&mut file, quality).encode_image(&picture).unwrap();
    let picture = image::load_from_memory(&file).unwrap().into_luma8();
    Screen::from_fn(PANEL, |x, y| grey(picture[(x as u32, y as u32)].0[0].into()))
}

#[test]
fn jpeg_noise_adds_no_point_and_takes_none() {
    for (paper, ink) in [(0x000000, 0xffffff), (0xffffff, 0x000000), (0x203040, 0xf0f0f0)] {
        let mut screen = plain(paper);
        for (line, words) in ["IP 10.0.74.23", "Load 059 12", "255 MB, 4.5 V"].into_iter().enumerate() {
            screen.write((3, 3 + 19 * line), &FONT_6X13_BOLD, ink, words);
        }
        for quality in [75, 85, 95] {
            assert_eq!(
                dots_of(&through_jpeg(&screen, quality)),
                crisp(&screen, paper, ink),
                "quality {quality}"
            );
        }
    }
}

#[test]
fn a_qr_code_gets_the_dots_of_a_plain_threshold_at_every_size() {
    for (version, border) in (1..=7).flat_map(|version| [(version, 1), (version, 4)]) {
        let (version, words) = (Version::new(version), QrSegment::make_segments("WIFI:S:shed;;"));
        let code =
            QrCode::encode_segments_advanced(&words, QrCodeEcc::Low, version, version, None, true).unwrap();
        let side = 5 * (code.size() + 2 * border) as usize;
        let is_dark = |x: usize, y: usize| code.get_module(x as i32 / 5 - border, y as i32 / 5 - border);
        let film = [Screen::from_fn(Size::new(side, side), |x, y| if is_dark(x, y) { 0 } else { 0xffffff })];
        let expected = show(Options { dither: Dither::Threshold, ..Options::default() }, &film);
        assert_eq!(show(Options::default(), &film), expected, "{} modules and {border}", code.size());
    }
}

#[test]
fn no_slice_of_a_pie_is_dithered_and_each_has_a_border() {
    let (colours, ends) = ([0x1f77b4, 0xff7f0e, 0x2ca02c, 0xd62728, 0x9467bd], [-2.0, -0.6, 0.9, 2.1, 3.2]);
    for paper in [0xffffff, 0x181b1f] {
        let pie = Screen::from_fn(Size::new(512, 256), |x, y| {
            let (x, y) = (x as f32 - 256.0, y as f32 - 130.0);
            if x.hypot(y) > 116.0 { paper } else { colours[ends.partition_point(|&end| end < y.atan2(x))] }
        });
        let dots = dots_of(&pie);
        // Round the pie, the dots change at each border, or twice where a line is drawn, and nowhere else.
        let ring = (0..=500).map(|step| (step as f32 * std::f32::consts::TAU / 500.0).sin_cos());
        let mut shades: Vec<_> = ring
            .map(|(y, x)| dots.is_light((64.0 + 20.0 * x) as usize, (32.5 + 20.0 * y) as usize))
            .collect();
        shades.dedup();
        assert!((8..=12).contains(&(shades.len() - 1)), "{} changes{dots:?}", shades.len() - 1);
    }
}

/// A pipeline that has just dissolved from a ramp to a dim photo, and that photo.
fn after_a_dissolve() -> (Pipeline, Screen) {
    let (dim, mut pipeline) =
        (squeezed(&photo(0.0, 0.0), 15.0, 78.0), Pipeline::new(PANEL, &Options::default()));
    for step in 0..=20 {
        let mix = |x, y| grey((2 * x * (20 - step)) as f32 / 20.0 + level(dim.at(x, y)) * step as f32 / 20.0);
        let frame = Screen::from_fn(PANEL, mix);
        pipeline.read_frame(&frame.layout(), &mut frame.bytes().as_slice()).unwrap();
        pipeline.dither();
    }
    assert!(
        percent_light(pipeline.dither()) < percent_light(&dots_of(&dim)) - 15.0 && !pipeline.is_settled()
    );
    (pipeline, dim)
}

#[test]
fn a_still_photo_settles_to_the_look_that_it_has_alone_and_then_stays() {
    let (mut pipeline, dim) = after_a_dissolve();
    let lights = Vec::from_iter((0..200).map(|_| percent_light(pipeline.dither())));
    assert!(lights.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 2.5), "it jumps: {lights:?}");
    assert!(pipeline.is_settled() && (lights[199] - percent_light(&dots_of(&dim))).abs() < 1.5, "{lights:?}");
    assert_eq!(pipeline.dither().clone(), *pipeline.dither());
    assert_eq!(pipeline.read_frame(&dim.layout(), &mut dim.bytes().as_slice()), Ok(false));
}

#[test]
fn a_picture_whose_memory_is_released_settles_at_once() {
    let (mut pipeline, dim) = after_a_dissolve();
    pipeline.release_memory();
    assert!(
        pipeline.is_settled()
            && (percent_light(pipeline.dither()) - percent_light(&dots_of(&dim))).abs() < 1.5
    );
}

#[test]
fn a_bar_is_not_faint_because_one_like_it_was_elsewhere() {
    let mut alone = plain(0);
    alone.fill((60, 50), (40, 4), WHITE_ON_BLACK.off);
    let film = [meter(plain(0), WHITE_ON_BLACK, 3, 2), alone];
    assert_eq!(show(Options::default(), &film)[1], dots_of(&film[1]));
}

#[test]
fn the_unlit_icons_of_a_rating_and_the_arcs_of_a_signal_are_weak() {
    for theme in THEMES {
        let colour = |is_on| if is_on { theme.on } else { theme.off };
        let mut crosses = labelled(theme);
        for icon in 0..5 {
            crosses.fill((4 + 22 * icon, 30), (17, 7), colour(icon < 2));
            crosses.fill((9 + 22 * icon, 25), (7, 17), colour(icon < 2));
        }
        assert_reads(&crosses, theme, 40);
        let arcs = Screen::from_fn(PANEL, |x, y| {
            let (across, up) = (x as f32 - 64.0, 58.0 - y as f32);
            let radius = across.hypot(up) as usize;
            if across.abs() < up && radius < 48 && radius % 12 >= 8 {
                colour(radius < 24)
            } else {
                theme.paper
            }
        });
        assert_reads(&arcs, theme, 40);
    }
}
