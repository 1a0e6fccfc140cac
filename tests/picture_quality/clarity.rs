//! What `auto` does to be made out: `DETAIL` for photos, and fills and outlines for screens.

use embedded_graphics::mono_font::ascii::FONT_6X10;
use fbglass::picture::{Bitmap, Options, Size};

use crate::measure::{
    self, clarity, crisp, floyd_steinberg, percent_different, score, show, squeezed, with_noise,
};
use crate::percent_light;
use crate::scenes::{self, PANEL, Screen, photo, plain};

fn by_default(film: &[Screen]) -> Vec<Bitmap> {
    show(Options::default(), film)
}

fn with_detail(detail: u8, screen: &Screen) -> Bitmap {
    show(Options { detail, ..Options::default() }, std::slice::from_ref(screen)).remove(0)
}

fn dots_of(screen: &Screen) -> Bitmap {
    with_detail(Options::default().detail, screen)
}

fn dull_photo() -> Screen {
    squeezed(&photo(0.0, 0.0), 100.0, 160.0)
}

fn text(dots: impl Iterator<Item = bool>) -> String {
    dots.map(|is_light| if is_light { '#' } else { '.' }).collect()
}

#[test]
fn photos_show_more_detail_than_by_plain_diffusion_and_keep_their_shape() {
    for view in 0..6 {
        let photo = photo(67.0 * view as f32, 29.0 * view as f32);
        let peer = clarity(&photo, &floyd_steinberg(std::slice::from_ref(&photo))[0]);
        let ours = clarity(&photo, &dots_of(&photo));
        assert!(
            ours.detail >= peer.detail + 0.1 && ours.shape >= 0.985,
            "view {view}: {ours:?} and {peer:?}"
        );
    }
}

#[test]
fn a_higher_setting_gives_more_detail() {
    let photo = photo(0.0, 0.0);
    let details = [0, 50, 100, 200].map(|detail| clarity(&photo, &with_detail(detail, &photo)).detail);
    assert!(details.is_sorted_by(|less, more| less + 0.01 < *more), "{details:?}");
}

#[test]
fn a_photo_of_60_levels_is_nearly_as_clear_as_one_of_all() {
    let original = photo(0.0, 0.0);
    let best = clarity(&original, &dots_of(&original));
    for low in [10.0, 100.0, 190.0] {
        let dull = squeezed(&original, low, low + 60.0);
        // On its own, after a blank screen, and after another dull photo.
        for before in [dull.clone(), plain(0), squeezed(&photo(60.0, 35.0), low + 20.0, low + 65.0)] {
            let ours = clarity(&original, &by_default(&[before, dull.clone()])[1]);
            assert!(
                ours.detail >= best.detail - 0.07 && ours.shape >= 0.98,
                "from {low}: {ours:?} and {best:?}"
            );
        }
    }
}

#[test]
fn the_stretch_does_not_make_noise_flicker() {
    let film: Vec<_> = (0..30).map(|frame| with_noise(&dull_photo(), frame)).collect();
    let score = score(&by_default, &film);
    assert!(score.flips <= 0.1, "{score:?}");
}

#[test]
fn a_blank_wall_is_not_stretched_into_noise() {
    let dots = dots_of(&with_noise(&plain(0x404040), 0));
    assert!((percent_light(&dots) - 25.0).abs() < 1.0, "{dots:?}");
}

#[test]
fn a_small_bright_thing_does_not_pump_the_levels() {
    let mut lit = dull_photo();
    lit.fill((108, 4), (14, 14), 0xffffff);
    let dots = by_default(&[dull_photo(), lit.clone(), dull_photo(), lit]);
    assert!(dots.iter().all(|frame| frame.columns()[..96] == dots[0].columns()[..96]));
}

#[test]
fn a_pan_neither_pumps_nor_flips_as_many_dots_as_plain_diffusion() {
    let film = measure::moving(1.0, 0.5);
    let lights: Vec<_> = by_default(&film).iter().map(percent_light).collect();
    assert!(lights.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 1.0), "{lights:?}");
    let (ours, peer) = (score(&by_default, &film), score(&floyd_steinberg, &film));
    assert!(3.0 * ours.flips <= peer.flips, "{ours:?} and {peer:?}");
}

#[test]
fn a_fade_out_and_in_is_kept() {
    let faded = |step: usize| squeezed(&photo(0.0, 0.0), 0.0, 255.0 * step.abs_diff(40) as f32 / 40.0);
    let lights: Vec<_> =
        by_default(&(0..=80).map(faded).collect::<Vec<_>>()).iter().map(percent_light).collect();
    for (step, light) in lights.iter().enumerate() {
        let expected = lights[0] * step.abs_diff(40) as f32 / 40.0;
        assert!((light - expected).abs() < 5.0, "step {step} of {lights:?}");
    }
}

#[test]
fn the_stretch_follows_a_picture_that_changes_with_no_cut() {
    let original = photo(0.0, 0.0);
    let after = |first: Screen, then: &Screen| {
        let film: Vec<_> = [first].into_iter().chain((0..150).map(|frame| with_noise(then, frame))).collect();
        clarity(&original, by_default(&film).last().unwrap())
    };
    let (widened, narrowed) = (after(dull_photo(), &original), after(original.clone(), &dull_photo()));
    let unstretched = clarity(&original, &with_detail(0, &dull_photo()));
    assert!(widened.shape >= 0.98, "{widened:?}");
    assert!(narrowed.detail >= 2.0 * unstretched.detail, "{narrowed:?} and {unstretched:?}");
}

#[test]
fn the_page_around_a_photo_takes_no_part_in_its_detail() {
    let on_page = |page| {
        let mut screen = plain(page);
        screen.paste((32, 8), &Screen::from_fn(Size::new(64, 48), dull_colour));
        let dots = dots_of(&screen);
        Bitmap::from_fn(Size::new(64, 48), |x, y| dots.is_light(32 + x, 8 + y))
    };
    assert_eq!(on_page(0x101010), on_page(0xf0f0f0));
}

fn dull_colour(x: usize, y: usize) -> u32 {
    scenes::grey(100.0 + scenes::landscape(50.0 + x as f32, y as f32) / 4.0)
}

#[test]
fn a_selection_bar_shows_in_any_colour() {
    for (page, bar, ink, expected) in [
        (0x000000, 0x1040a0, 0xffffff, "..#..............#.."),
        (0x181818, 0x282828, 0xd0d0d0, "..#..............#.."),
        (0xffffff, 0xd8d8d8, 0x000000, "##.##############.##"),
        (0x000000, 0xe0e0e0, 0x707070, "..################.."),
    ] {
        let menu = scenes::menu(page, bar, ink);
        let dots = dots_of(&menu);
        assert_eq!(text((14..34).map(|y| dots.is_light(120, y))), expected, "{dots:?}");
        let is_ink = |x, y| dots.is_light(x, y) != dots.is_light(120, y);
        assert_eq!(Bitmap::from_fn(PANEL, is_ink), Bitmap::from_fn(PANEL, |x, y| menu.at(x, y) == ink));
    }
}

#[test]
fn a_button_has_one_outline_with_or_without_a_border() {
    let mut flat = plain(0xf0f0f0);
    flat.fill((4, 4), (50, 20), 0xc8d8e8);
    flat.write((12, 9), &FONT_6X10, 0x000000, "Cancel");
    let mut bordered = plain(0xf0f0f0);
    bordered.fill((4, 4), (50, 20), 0x606060);
    bordered.paste((5, 5), &Screen::from_fn(Size::new(48, 18), |x, y| flat.at(5 + x, 5 + y)));
    let dots = dots_of(&flat);
    assert_eq!(text((2..8).map(|x| dots.is_light(x, 6))), "##.###");
    assert_eq!(dots_of(&bordered), dots);
}

#[test]
fn the_bars_of_a_chart_are_filled_or_outlined() {
    let mut chart = plain(0xffffff);
    for (bar, colour) in [0x2080e0, 0xbbbbbb, 0xffee50].into_iter().enumerate() {
        chart.fill((2 + 10 * bar, 10), (8, 40), colour);
    }
    let dots = dots_of(&chart);
    assert_eq!(text((0..32).map(|x| dots.is_light(x, 30))), "##........##........##.######.##");
}

#[test]
fn print_under_a_lamp_is_exact() {
    let ideal = crisp(&plain(0xffffff).with_log(&[0]), 0xffffff, 0);
    let dots = dots_of(&with_noise(&scenes::lamplit_page(), 0));
    assert!(percent_different(&dots, &ideal) <= 0.1, "{dots:?}");
}

#[test]
fn a_window_on_a_wallpaper_is_crisp() {
    let mut window = Screen::from_fn(Size::new(70, 30), |_, _| 0xd0d0d0);
    window.write((5, 10), &FONT_6X10, 0x303030, "Disk full!");
    let mut desktop = photo(0.0, 0.0);
    desktop.paste((30, 15), &window);
    let dots = dots_of(&desktop);
    let shown = Bitmap::from_fn(window.size, |x, y| dots.is_light(30 + x, 15 + y));
    assert_eq!(shown, Bitmap::from_fn(window.size, |x, y| window.at(x, y) == 0xd0d0d0));
}

#[test]
fn a_sprite_moves_few_dots() {
    let score = score(&by_default, &measure::sprite());
    assert!(score.flips <= 0.6, "{score:?}");
}

#[test]
fn the_right_half_of_the_widest_panel_is_as_good_as_the_left() {
    let half = scenes::dashboard(40);
    let widest = Size::new(256, 64);
    let whole = Screen::from_fn(widest, |x, y| half.at(x % PANEL.width, y));
    let (expected, dots) = (
        with_detail(0, &half),
        measure::show_on(widest, Options { detail: 0, ..Options::default() }, &[whole]).remove(0),
    );
    let right = Bitmap::from_fn(PANEL, |x, y| dots.is_light(PANEL.width + x, y));
    assert_eq!(right.columns()[..64], expected.columns()[..64]);
    let photo = Screen::from_fn(Size::new(62, 49), |x, y| half.at(64 + x, 13 + y));
    assert!(measure::tone(&photo, &right, (64, 13)) >= 34.5, "{dots:?}");
}
