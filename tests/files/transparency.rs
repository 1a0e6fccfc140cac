//! What lies behind a transparent picture.

use fbglass::picture::Bitmap;
use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};

use crate::common::{Home, PANEL};
use crate::samples::*;

const FORMATS: [ImageFormat; 4] = [ImageFormat::Png, ImageFormat::Gif, ImageFormat::Pnm, ImageFormat::WebP];
/// A dot of the ground, one on the edge of the plate, and one of the word.
const PLACES: [(usize, usize); 3] = [(0, 0), (4, 30), (71, 30)];

/// A large plate beside a thin word, on a transparent ground.
fn logo(plate: [u8; 4], word: [u8; 4]) -> DynamicImage {
    let colour = |x, y| match (x, y) {
        (4..56, 6..58) => plate,
        (70..120, 24..40) if x % 10 < 2 || y < 26 => word,
        _ => CLEAR,
    };
    RgbaImage::from_fn(PANEL.width as u32, PANEL.height as u32, |x, y| Rgba(colour(x, y))).into()
}

fn lights(dots: &Bitmap) -> [bool; 3] {
    PLACES.map(|(x, y)| dots.is_light(x, y))
}

#[test]
fn a_plain_shape_gets_the_other_shade_behind_it() {
    for format in FORMATS {
        let dots = |shape, ground| rendered("", &encode(&painted(&flag(), shape, ground), format));
        assert_eq!(dots(BLACK, CLEAR), flag(), "{format:?}");
        assert_eq!(dots(WHITE, [255, 255, 255, 0]), inverted(&flag()), "{format:?}");
        assert_eq!(dots(CLEAR, CLEAR), Bitmap::dark(PANEL), "{format:?}");
    }
}

#[test]
fn no_part_that_borders_on_transparency_is_lost() {
    for format in FORMATS {
        let dots = |plate, word| lights(&rendered("", &encode(&logo(plate, word), format)));
        assert_eq!(dots([220, 0, 0, 255], WHITE), [false, true, true], "{format:?}");
        assert_eq!(dots([255, 200, 0, 255], BLACK), [true, false, false], "{format:?}");
        let [ground, plate, word] = dots(WHITE, BLACK);
        assert!(plate != ground && word != ground, "{format:?}");
    }
}

#[test]
fn what_a_shape_encloses_has_no_say() {
    let mut icon = logo(BLACK, CLEAR).into_rgba8();
    (5..55).for_each(|x| (7..57).for_each(|y| icon[(x, y)] = Rgba(WHITE)));
    assert_eq!(lights(&rendered("", &encode(&icon.into(), ImageFormat::Png))), [true, false, true]);
}

#[test]
fn the_setting_overrules_the_picture_in_every_command() {
    let (file, blank) = (encode(&painted(&flag(), BLACK, CLEAR), ImageFormat::Png), Bitmap::dark(PANEL));
    assert_eq!(rendered("--background black", &file), blank);
    let white = encode(&painted(&flag(), WHITE, CLEAR), ImageFormat::Gif);
    assert_eq!(rendered("--background white", &white), inverted(&blank));

    let home = Home::new();
    std::fs::write(home.path("icon"), file).unwrap();
    let _daemon = home.mirror("--source icon --fps 120");
    home.expect_glass(&flag());
    home.succeed("set background=black");
    home.expect_glass(&blank);
    home.succeed("show --background white icon");
    assert_eq!(home.glass(), flag());
}

#[test]
fn white_words_that_fade_in_stay_on_black() {
    let mut encoder = gif::Encoder::new(Vec::new(), PANEL.width as u16, PANEL.height as u16, &[]).unwrap();
    for level in [10, 20, 40, 128, 255] {
        let mut pixels = painted(&flag(), [level, level, level, 255], CLEAR).into_bytes();
        let frame = gif::Frame::from_rgba(PANEL.width as u16, PANEL.height as u16, &mut pixels);
        encoder.write_frame(&gif::Frame { delay: 1, ..frame }).unwrap();
    }
    let (file, home) = (encoder.into_inner().unwrap(), Home::new());
    assert_eq!(rendered("--dither threshold", &file), Bitmap::dark(PANEL));
    let _daemon = home.mirror("--fps 120");
    assert!(piped(home.command("show -"), &file).status.success());
    assert_eq!(home.glass(), inverted(&flag()));
}
