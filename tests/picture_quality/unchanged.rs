//! The exact dots of each dither, which must be the same on every processor.

use fbglass::picture::{Dither, Options, Rect, Size, Threshold};

use crate::measure::{self, show};
use crate::scenes::{self, CONSOLE, Screen};

/// Text, cuts, noise, a sprite, a fade, and slow and fast pans.
fn film() -> Vec<Screen> {
    let screens = vec![scenes::plain(0).with_log(&CONSOLE), scenes::dashboard(30), scenes::lamplit_page()];
    let films = [
        screens,
        measure::noisy(),
        measure::sprite(),
        measure::fade(),
        measure::moving(0.5, 0.0),
        measure::moving(5.0, 3.0),
    ];
    films.into_iter().flat_map(|film| film.into_iter().take(6)).collect()
}

/// A hash of all frames, at three thresholds, whole and cropped to an uneven width.
fn fingerprint(options: Options) -> u64 {
    let (film, mut hash) = (film(), 0u64);
    for crop in [None, Some(Rect { x: 0, y: 0, size: Size::new(86, 64) })] {
        for threshold in [Threshold::Level(128), Threshold::Level(90), Threshold::Auto] {
            for dots in show(Options { crop, threshold, ..options }, &film) {
                hash = dots
                    .columns()
                    .iter()
                    .fold(hash, |hash, column| (hash ^ column).wrapping_mul(0x100_0000_01b3).rotate_left(23));
            }
        }
    }
    hash
}

/// These are the dots of version 0.1.0, which users may have tuned their screens to.
#[test]
fn the_plain_dithers_keep_their_exact_dots_whatever_the_detail() {
    for (dither, expected) in [
        (Dither::Threshold, 0x9434_f4a6_798a_2d93),
        (Dither::Ordered, 0xc9dc_cda9_2e9b_7478),
        (Dither::Diffusion, 0x615c_e654_ce32_9ef6),
    ] {
        for detail in [0, 200] {
            let found = fingerprint(Options { dither, detail, ..Options::default() });
            assert_eq!(found, expected, "{dither:?} gives {found:#x}");
        }
    }
}

/// `auto` may be improved. Look at the pictures, then take the new number from a run on any processor.
#[test]
fn auto_gives_the_same_dots_on_every_processor() {
    let found = fingerprint(Options::default());
    assert_eq!(found, 0x8fcb_59c9_007c_9164, "auto gives {found:#x}");
}
