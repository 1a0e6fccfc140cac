//! What the dithers make of generated photos, text and motion.

mod clarity;
mod larger;
mod measure;
mod readings;
mod scenes;
mod unchanged;

use embedded_graphics::mono_font::ascii::{FONT_4X6, FONT_6X10, FONT_10X20};
use fbglass::picture::{Bitmap, Dither, Fit, Options, Pipeline, Size, Threshold};
use measure::{PAGES, crisp, floyd_steinberg, level, percent_different, score, show, tone, with_noise};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use scenes::{CONSOLE, PANEL, Screen, grey, landscape, photo, plain};

/// `auto` with `DETAIL=0`, whose dots can be compared with the source's own tones.
fn true_tones(film: &[Screen]) -> Vec<Bitmap> {
    show(Options { detail: 0, ..Options::default() }, film)
}

fn dots_of(screen: &Screen) -> Bitmap {
    true_tones(std::slice::from_ref(screen)).remove(0)
}

fn with(dither: Dither, threshold: Threshold) -> Options {
    Options { dither, threshold, ..Options::default() }
}

fn percent_light(dots: &Bitmap) -> f32 {
    percent_different(dots, &Bitmap::dark(PANEL))
}

#[test]
fn photos_keep_their_tone_better_than_by_plain_diffusion() {
    for view in 0..12 {
        let original = photo(67.0 * view as f32, 29.0 * view as f32);
        // Harsh contrast clips shadows and highlights into flat patches, which are not backgrounds.
        for contrast in [0.5, 1.0, 2.0] {
            let photo =
                Screen::from_fn(PANEL, |x, y| grey(110.0 + contrast * (level(original.at(x, y)) - 110.0)));
            let (dots, peer) = (dots_of(&photo), floyd_steinberg(std::slice::from_ref(&photo)));
            let (ours, peer) = (tone(&photo, &dots, (0, 0)), tone(&photo, &peer[0], (0, 0)));
            assert!(
                ours > peer.max(34.5),
                "view {view}, contrast {contrast}: {ours} dB and {peer} dB{dots:?}"
            );
        }
    }
}

#[test]
fn noise_moves_next_to_no_dot() {
    assert!(score(&floyd_steinberg, &measure::noisy()).flips > 20.0);
    for dither in [Dither::Auto, Dither::Diffusion] {
        let score = score(&|film| show(with(dither, Threshold::Level(128)), film), &measure::noisy());
        assert!(score.flips <= 0.1, "{dither:?}: {score:?}");
    }
}

#[test]
fn noise_moves_next_to_no_dot_on_a_low_panel_either() {
    let panel = Size::new(122, 32);
    let film =
        Vec::from_iter(measure::noisy().iter().map(|frame| Screen::from_fn(panel, |x, y| frame.at(x, y))));
    for dither in [Dither::Auto, Dither::Diffusion] {
        let dots = measure::show_on(panel, with(dither, Threshold::Level(128)), &film);
        assert!(dots.windows(2).all(|pair| percent_different(&pair[0], &pair[1]) <= 1.0), "{dither:?}");
    }
}

#[test]
fn a_sprite_moves_few_dots_and_leaves_no_trail() {
    let film = measure::sprite();
    let score = score(&true_tones, &film);
    let trail = tone(&film[0], true_tones(&film).last().unwrap(), (0, 0));
    assert!(score.flips <= 0.4 && trail >= 35.0, "{score:?}, then {trail} dB");
}

#[test]
fn fades_and_scrolls_lose_no_tone_and_flip_a_third_as_many_dots() {
    for film in
        [measure::fade(), measure::moving(0.25, 0.0), measure::moving(1.0, 0.0), measure::moving(0.0, 1.0)]
    {
        let (ours, peer) = (score(&true_tones, &film), score(&floyd_steinberg, &film));
        assert!(ours.tone >= peer.tone && 3.0 * ours.flips <= peer.flips, "{ours:?} and {peer:?}");
    }
}

#[test]
fn a_cut_leaves_no_ghost() {
    let film = [plain(0).with_log(&CONSOLE), photo(0.0, 0.0), photo(60.0, 35.0), scenes::dashboard(50)];
    let dots = true_tones(&film);
    for frame in [1, 2] {
        assert!(tone(&film[frame], &dots[frame], (0, 0)) >= 34.5, "{:?}", dots[frame]);
    }
    assert_eq!(dots[3].columns()[..64], dots_of(&film[3]).columns()[..64]);
}

#[test]
fn text_is_exact_in_any_colour_on_any_background() {
    assert_eq!(measure::text_right(&|film| show(Options::default(), film)), 100.0);
}

#[test]
fn print_with_no_room_to_spare_is_exact() {
    let mut page = plain(0x000030);
    for (line, &ink) in CONSOLE[..11].iter().enumerate() {
        page.write((0, 6 * line), &FONT_4X6, ink, &"HEHHE"[line % 3..].repeat(11));
    }
    assert_eq!(dots_of(&page), crisp(&page, 0x000030, 0xffffff));
}

#[test]
fn large_dim_letters_are_solid() {
    let mut small = plain(0);
    small.write((1, 0), &FONT_10X20, 0x0000aa, "8B0");
    let large = Screen::from_fn(PANEL, |x, y| small.at(x / 4, y / 4));
    assert_eq!(dots_of(&large), crisp(&large, 0, 0x0000aa));
}

#[test]
fn antialiased_text_loses_its_fringe() {
    for (paper, ink) in [(0.0, 90.0), (240.0, 130.0)] {
        let page = plain(0).with_log(&[1]);
        let cover = |x: usize, y| 0.7 * page.at(x, y) as f32 + 0.2 * page.at(x.saturating_sub(1), y) as f32;
        let soft = Screen::from_fn(PANEL, |x, y| grey(paper + (ink - paper) * cover(x, y)));
        let ideal = Bitmap::from_fn(PANEL, |x, y| (page.at(x, y) == 1) == (ink > paper));
        let dots = dots_of(&soft);
        assert!(percent_different(&dots, &ideal) <= 0.5, "{dots:?}");
    }
}

#[test]
fn text_is_exact_on_a_gradient_and_on_a_noisy_page() {
    let ideal = crisp(&plain(0).with_log(&[0xffffff]), 0, 0xffffff);
    assert_eq!(dots_of(&Screen::from_fn(PANEL, |x, _| grey(x as f32)).with_log(&[0xffffff])), ideal);
    assert_eq!(dots_of(&with_noise(&plain(0x303030).with_log(&[0xb0b0b0]), 0)), ideal);
}

#[test]
fn a_caption_leaves_the_rest_of_a_gradient_diffused() {
    let gradient = Screen::from_fn(PANEL, |x, _| grey(20.0 + x as f32));
    let mut captioned = gradient.clone();
    captioned.write((20, 50), &FONT_6X10, 0xffffff, "Now playing");
    let dots = dots_of(&captioned);
    let above = Screen::from_fn(Size::new(128, 44), |x, y| gradient.at(x, y));
    assert!(tone(&above, &dots, (0, 0)) >= 34.5, "{dots:?}");
    let strays = (21..85).flat_map(|x| (53..58).map(move |y| (x, y)));
    let strays = strays.filter(|&(x, y)| dots.is_light(x, y) != (captioned.at(x, y) == 0xffffff));
    assert!(strays.count() <= 4, "{dots:?}");
}

#[test]
fn text_is_crisp_right_up_to_a_photo() {
    for (page, (paper, inks)) in PAGES.into_iter().enumerate() {
        let (left, top) = (10 * page, 3 * page);
        let photo =
            Screen::from_fn(Size::new(56, 44), |x, y| grey(landscape((x + 40 * page) as f32, y as f32)));
        let mut screen = plain(paper).with_log(inks);
        let text = crisp(&screen, paper, inks[0]);
        screen.paste((left, top), &photo);
        let dots = dots_of(&screen);
        let is_photo = |x, y| (left..left + 56).contains(&x) && (top..top + 44).contains(&y);
        let ideal = Bitmap::from_fn(PANEL, |x, y| if is_photo(x, y) { &dots } else { &text }.is_light(x, y));
        assert!(
            percent_different(&dots, &ideal) <= 0.1 && tone(&photo, &dots, (left, top)) >= 34.5,
            "{dots:?}"
        );
    }
}

#[test]
fn text_stands_still_beside_a_video() {
    let with_video = |frame: &Screen| {
        let mut screen = plain(0x202020).with_log(&[0x808080]);
        screen.paste((68, 0), &Screen::from_fn(Size::new(60, 64), |x, y| frame.at(x, y)));
        screen
    };
    let dots = true_tones(&measure::moving(3.0, 1.0).iter().map(with_video).collect::<Vec<_>>());
    assert!(dots.iter().all(|frame| frame.columns()[..65] == dots[0].columns()[..65]));
}

#[test]
fn a_progress_bar_shows_against_its_track() {
    let middle_row = |percent| {
        let dots = dots_of(&scenes::dashboard(percent));
        (0..60).map(|x| if dots.is_light(x, 43) { '#' } else { '.' }).collect::<String>()
    };
    assert_eq!(middle_row(25), "..##############.........................................#..");
    assert_eq!(middle_row(75), "..##########################################.............#..");
}

#[test]
fn a_background_keeps_its_shade_when_its_text_is_cleared() {
    let dots = true_tones(&[plain(0x00aa00).with_log(&[0]), plain(0x00aa00)]);
    assert_eq!((percent_light(&dots[1]), percent_light(&dots_of(&plain(0x00aa00)))), (100.0, 0.0));
}

#[test]
fn the_dithers_light_their_share_of_a_flat_grey() {
    for dither in [Dither::Ordered, Dither::Diffusion] {
        // A threshold is the level that lights half of the dots.
        for (threshold, level, percent) in
            [(128, 8, 3.1), (128, 64, 25.1), (128, 230, 90.2), (40, 40, 50.0), (200, 200, 50.0)]
        {
            let dots = show(with(dither, Threshold::Level(threshold)), &[plain(grey(level as f32))]);
            assert!(
                (percent_light(&dots[0]) - percent).abs() < 0.6,
                "{dither:?}, level {level}{:?}",
                dots[0]
            );
        }
    }
}

#[test]
fn blue_noise_has_a_better_tone_than_bayers_matrix() {
    let rank =
        |x: usize, y: usize| (0..4).fold(0, |rank, bit| rank << 2 | ((x ^ y) >> bit & 1) << 1 | y >> bit & 1);
    let bayer = |frame: &Screen| Bitmap::from_fn(PANEL, |x, y| level(frame.at(x, y)) > rank(x, y) as f32);
    let film = measure::moving(9.0, 4.0);
    let ours = score(&|film| show(with(Dither::Ordered, Threshold::Level(128)), film), &film);
    let peer = score(&|film| film.iter().map(bayer).collect(), &film);
    assert!(ours.tone > peer.tone, "{ours:?} and {peer:?}");
}

#[test]
fn an_automatic_threshold_finds_dim_text_and_leaves_a_blank_screen_blank() {
    let page = plain(0x101010).with_log(&[0x404040]);
    let film = [page.clone(), with_noise(&plain(0x101010), 0), plain(0xe0e0e0).with_log(&[0xb0b0b0])];
    let dots = show(with(Dither::Threshold, Threshold::Auto), &film);
    assert_eq!(dots, [crisp(&page, 0x101010, 0x404040), Bitmap::dark(PANEL), crisp(&film[2], 0xe0e0e0, 0)]);
}

#[test]
fn an_automatic_threshold_holds_under_noise_and_follows_a_fade() {
    let thresholds = |film: Vec<Screen>| {
        let mut pipeline = Pipeline::new(PANEL, &with(Dither::Threshold, Threshold::Auto));
        let mut seen = Vec::from_iter(film.iter().map(|frame| {
            pipeline.read_frame(&frame.layout(), &mut frame.bytes().as_slice()).unwrap();
            pipeline.threshold()
        }));
        seen.dedup();
        seen
    };
    assert_eq!(thresholds(measure::noisy()).len(), 1);
    assert_eq!(thresholds(measure::sprite()).len(), 1);
    let falling = thresholds(measure::fade());
    assert!(
        falling.is_sorted_by(|a, b| a > b) && falling[falling.len() - 1] < falling[0] / 3 * 2,
        "{falling:?}"
    );
}

#[test]
fn a_changed_setting_starts_afresh_on_a_still_source() {
    let (film, brighter) = (measure::fade(), Options { gamma: 0.9, ..Options::default() });
    let mut pipeline = Pipeline::new(PANEL, &Options::default());
    let read = |pipeline: &mut Pipeline, frame: &Screen| {
        let has_changed = pipeline.read_frame(&frame.layout(), &mut frame.bytes().as_slice()).unwrap();
        (has_changed, pipeline.dither().clone())
    };
    read(&mut pipeline, &film[0]);
    read(&mut pipeline, &film[1]);
    pipeline.set_options(&brighter);
    assert_eq!(read(&mut pipeline, &film[1]), (true, show(brighter, &film[1..2]).remove(0)));
}

/// Boxes of flat colour, photo, gradient, text and tiles, piled on each other.
fn collages() -> impl Strategy<Value = Screen> {
    let piece = (
        0..5,
        0..128usize,
        0..64usize,
        1..128usize,
        1..64usize,
        prop_oneof![Just(0), Just(255), any::<u8>()],
    );
    vec(piece, 0..12).prop_map(|pieces| {
        let mut screen = plain(0);
        for (kind, left, top, width, height, level) in pieces {
            let size = Size::new(width.min(128 - left), height.min(64 - top));
            let level = f32::from(level);
            let piece = match kind {
                0 => Screen::from_fn(size, |_, _| grey(level)),
                1 => Screen::from_fn(size, |x, y| grey(landscape(x as f32 + level, y as f32))),
                2 => Screen::from_fn(size, |x, y| grey(level + x as f32 - y as f32)).with_log(&[0xffffff]),
                3 => Screen::from_fn(size, |_, _| grey(level)).with_log(&CONSOLE),
                _ => Screen::from_fn(size, |x, y| grey(if (x / 7 + y / 7) % 2 == 0 { level } else { 254.0 })),
            };
            screen.paste((left, top), &piece);
        }
        screen
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_film_keeps_its_black_and_white_and_leaves_nothing_behind(
        film in vec(collages(), 1..5),
        size in (1..=128usize, 1..=64usize).prop_map(|(width, height)| Size::new(width, height)),
    ) {
        let mut film: Vec<_> = film.iter().map(|frame| Screen::from_fn(size, |x, y| frame.at(x, y))).collect();
        film.push(Screen::from_fn(size, |x, y| if level(film[0].at(x, y)) < 100.0 { 0 } else { 0xffffff }));
        let shown = |dither| show(Options { dither, fit: Fit::None, ..Options::default() }, &film);
        prop_assert_eq!(shown(Dither::Auto).pop(), shown(Dither::Threshold).pop());
        // The strongest setting is the nearest to an overflow.
        let strongest = Options { detail: Options::MAX_DETAIL, fit: Fit::None, ..Options::default() };
        prop_assert_eq!(show(strongest, &film).pop(), shown(Dither::Threshold).pop());
        for (frame, dots) in film.iter().zip(shown(Dither::Diffusion)) {
            for (at, &colour) in frame.pixels.iter().enumerate().filter(|(_, colour)| matches!(colour, 0 | 0xffffff)) {
                prop_assert_eq!(dots.is_light(at % size.width, at / size.width), colour != 0);
            }
        }
    }
}
