//! Panels of more than 64 rows, and panels with greys.

use fbglass::picture::{Bitmap, Dither, Options, Rotation, Size};

use crate::measure::{level, show_on, with_noise};
use crate::scenes::{self, CONSOLE, PANEL, Screen, grey, landscape, plain};

const SQUARE: Size = Size::new(128, 128);
const WIDE: Size = Size::new(256, 64);
const DITHERS: [Dither; 4] = [Dither::Auto, Dither::Threshold, Dither::Ordered, Dither::Diffusion];

fn greys() -> Options {
    Options { has_greys: true, ..Options::default() }
}

fn dots_on(panel: Size, options: Options, screen: &Screen) -> Bitmap {
    show_on(panel, options, std::slice::from_ref(screen)).remove(0)
}

/// The level that the dots of a square give together.
fn tone(dots: &Bitmap, (left, top): (usize, usize), side: usize) -> f32 {
    let sum: u32 = (0..side * side).map(|at| u32::from(dots.grey(left + at % side, top + at / side))).sum();
    17.0 * sum as f32 / (side * side) as f32
}

#[test]
fn a_screen_gives_the_same_dots_at_any_height_on_a_tall_panel() {
    let mut meter = scenes::menu(0x000000, 0x1040a0, 0xffffff);
    (0..4)
        .for_each(|bar| meter.fill((84 + 10 * bar, 36), (8, 20), if bar < 1 { 0xffffff } else { 0x303030 }));
    for screen in [meter, plain(0).with_log(&CONSOLE)] {
        let expected = dots_on(PANEL, Options::default(), &screen);
        for top in [0, 21, 45, 64] {
            let mut tall = Screen::from_fn(SQUARE, |_, _| 0);
            tall.paste((0, top), &screen);
            let dots = dots_on(SQUARE, Options::default(), &tall);
            assert_eq!(Bitmap::from_fn(PANEL, |x, y| dots.is_light(x, top + y)), expected, "from row {top}");
        }
    }
}

#[test]
fn a_moving_photo_keeps_its_tone_in_every_part_of_a_tall_panel() {
    for panel in [SQUARE, Size::new(64, 128), Size::new(96, 96)] {
        let frame = |step| Screen::from_fn(panel, |x, y| grey(landscape((x + step) as f32, y as f32)));
        for dither in [Dither::Auto, Dither::Ordered, Dither::Diffusion] {
            let film = [0, 1, 2, 3].map(frame);
            let dots = show_on(panel, Options { dither, detail: 0, ..Options::default() }, &film).remove(3);
            for (left, top) in
                (0..panel.height - 15).step_by(8).map(|top| (top * 5 % (panel.width - 16), top))
            {
                let wanted =
                    (0..256).map(|at| level(film[3].at(left + at % 16, top + at / 16))).sum::<f32>() / 256.0;
                assert!(
                    (tone(&dots, (left, top), 16) - wanted).abs() < 9.0,
                    "{dither:?} at {left},{top}{dots:?}"
                );
            }
        }
    }
}

#[test]
fn a_quarter_turn_and_bars_work_on_every_size() {
    let is_light = |x: usize, y: usize| (x * x + 7 * y).is_multiple_of(5);
    for (panel, has_greys) in [SQUARE, WIDE, Size::new(84, 48), Size::new(64, 128)]
        .into_iter()
        .flat_map(|it| [(it, false), (it, true)])
    {
        // It fills the turned panel's height, and leaves a bar of five dots at each side.
        let upright = Size::new(panel.height - 10, panel.width);
        let screen = Screen::from_fn(upright, |x, y| if is_light(x, y) { 0xffffff } else { 0 });
        let expected = Bitmap::from_fn(panel, |x, y| {
            (5..panel.height - 5).contains(&y) && is_light(y - 5, panel.width - 1 - x)
        });
        for dither in DITHERS {
            let options = Options { dither, has_greys, rotate: Rotation::Quarter, ..Options::default() };
            assert_eq!(dots_on(panel, options, &screen), expected, "{dither:?} on {panel}");
        }
    }
}

#[test]
fn every_seventeenth_level_is_a_grey_and_nothing_is_made_solid() {
    let grey_at = |x: usize, y: usize| ((x / 9 + y * y) % 16) as u8;
    for panel in [SQUARE, WIDE] {
        let screen = Screen::from_fn(panel, |x, y| grey(17.0 * f32::from(grey_at(x, y))));
        assert_eq!(dots_on(panel, greys(), &screen), Bitmap::from_greys(panel, grey_at));
        let inverted = dots_on(panel, Options { invert: true, ..greys() }, &screen);
        assert_eq!(inverted, Bitmap::from_greys(panel, |x, y| 15 - grey_at(x, y)));
        let threshold = dots_on(panel, Options { dither: Dither::Threshold, ..greys() }, &screen);
        assert_eq!(threshold, Bitmap::from_fn(panel, |x, y| grey_at(x, y) >= 8));
    }
}

#[test]
fn a_level_between_two_greys_is_a_mix_of_those() {
    for level in 0..=255u8 {
        let dots = dots_on(PANEL, greys(), &plain(grey(level.into())));
        assert!((0..32).all(|x| (17 * dots.grey(x, x)).abs_diff(level) < 17), "level {level}");
        assert!((tone(&dots, (0, 0), 32) - f32::from(level)).abs() <= 2.0, "level {level}");
    }
    let darker = dots_on(PANEL, Options { gamma: 2.0, ..greys() }, &plain(0x808080));
    assert!((tone(&darker, (0, 0), 32) - 64.0).abs() <= 2.0);
}

#[test]
fn greys_hold_still_under_noise_and_follow_the_slowest_fade() {
    let photo = scenes::photo(0.0, 0.0);
    let dots = show_on(PANEL, greys(), &[photo.clone(), with_noise(&photo, 1), with_noise(&photo, 2)]);
    assert!(dots[1] == dots[0] && dots[2] == dots[0]);
    let fade = Vec::from_iter((0..=68).map(|step| plain(grey(170.0 - step as f32))));
    assert_eq!(show_on(PANEL, greys(), &fade)[68], Bitmap::from_greys(PANEL, |_, _| 6));
}
