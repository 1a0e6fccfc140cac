//! Every format and its variations give the right dots.

use std::path::PathBuf;
use std::{env, fs};

use fbglass::picture::Bitmap;
use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{ImageEncoder, ImageFormat, Rgb, RgbImage};

use crate::common::random::Random;
use crate::common::{Home, PANEL, noise, pixels, read_pbm};
use crate::samples::*;

pub const FORMATS: [ImageFormat; 6] = [
    ImageFormat::Png,
    ImageFormat::Jpeg,
    ImageFormat::Gif,
    ImageFormat::Bmp,
    ImageFormat::Pnm,
    ImageFormat::WebP,
];

#[test]
fn every_format_gives_its_picture_through_render_show_and_source() {
    let home = Home::new();
    let _daemon = home.mirror("--source picture --fps 120");
    for format in FORMATS {
        assert_eq!(rendered("", &file_of(&flag(), format)), flag(), "{format:?}");
        fs::write(home.path("picture"), file_of(&flag(), format)).unwrap();
        home.expect_glass(&flag());
        // The name says nothing about the format.
        fs::write(home.path("other.png"), file_of(&inverted(&flag()), format)).unwrap();
        home.succeed("show other.png");
        assert_eq!(home.glass(), inverted(&flag()), "{format:?}");
        fs::write(home.path("picture"), pixels(&noise(PANEL, 1), 4)).unwrap();
        home.expect_glass(&noise(PANEL, 1));
    }
}

#[test]
fn every_kind_of_pnm_arrives_dot_for_dot() {
    let picture = noise(PANEL, 2);
    let dots = |dark: &[u8], light: &[u8]| -> Vec<u8> {
        pixels(&picture, 1).iter().flat_map(|&level| if level == 0 { dark } else { light }).copied().collect()
    };
    let packed = (0..PANEL.height).flat_map(|y| picture.packed_row(y, false)).collect();
    for (header, body) in [
        ("P1\r\n# saved on Windows\r\n128 64\r\n", dots(b"1", b"0")),
        ("P2 128 64 15\n", dots(b"0 ", b"15 ")),
        ("P3\n128\t64\n255\n", dots(b"0 0 0\n", b"255 255 255\n")),
        ("P4\n128 64\n", packed),
        ("P5\n# Größe: 1 2 3\n128 64\n65535\n", dots(&[0, 255], &[255, 0])),
        ("P6\n128 64\n255\n", dots(&[0; 3], &[255; 3])),
    ] {
        assert_eq!(rendered("", &[header.as_bytes(), &body].concat()), picture, "{header:?}");
    }
}

#[test]
fn all_eight_exif_orientations_are_honoured() {
    for code in 1..=8 {
        let undone = Orientation::from_exif([1, 2, 3, 4, 5, 8, 7, 6][usize::from(code) - 1]).unwrap();
        let mut stored = painted(&flag(), BLACK, WHITE);
        stored.apply_orientation(undone);
        assert_eq!(rendered("", &jpeg(&stored, code)), flag(), "JPEG, orientation {code}");

        let mut png = Vec::new();
        let mut encoder = PngEncoder::new(&mut png);
        encoder.set_exif_metadata(exif(code)).unwrap();
        stored.write_with_encoder(encoder).unwrap();
        assert_eq!(rendered("", &png), flag(), "PNG, orientation {code}");
    }
}

#[test]
fn a_bmp_whose_alpha_is_all_zero_is_opaque() {
    let mut file = std::io::Cursor::new(Vec::new());
    painted(&flag(), CLEAR, [255, 255, 255, 0]).write_to(&mut file, ImageFormat::Bmp).unwrap();
    assert_eq!(rendered("", file.get_ref()), flag());
}

#[test]
fn colours_of_much_the_same_brightness_stay_a_shape_with_the_brighter_one_light() {
    let (red, blue) = ([255, 0, 0, 255], [0, 0, 255, 255]);
    for (darker, brighter) in
        [([0, 92, 0, 255], red), (red, [0, 135, 0, 255]), (BLACK, blue), ([255, 255, 0, 255], WHITE)]
    {
        for format in FORMATS {
            let file = encode(&painted(&flag(), darker, brighter), format);
            assert_eq!(
                rendered("--dither threshold", &file),
                flag(),
                "{darker:?} on {brighter:?}, {format:?}"
            );
        }
    }
}

#[test]
fn an_ordinary_colour_picture_gives_the_dots_of_its_brightness() {
    let mut random = Random::new(3);
    let photo = RgbImage::from_fn(300, 200, |x, y| Rgb([(x * 255 / 300) as u8, y as u8, random.byte()]));
    // White text must not be given up for the colours behind it.
    let sign = RgbImage::from_fn(300, 200, |x, y| match (x, y) {
        (100..120, 50..53) => Rgb([255; 3]),
        (..150, _) => Rgb([0, 0, 255]),
        _ => Rgb([0; 3]),
    });
    for picture in [photo, sign] {
        let levels: Vec<u8> = picture.pixels().map(|pixel| fbglass::picture::level_of(pixel.0)).collect();
        let expected = rendered("--size 300x200 --format gray8", &levels);
        for format in [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Pnm] {
            assert_eq!(rendered("", &encode(&picture.clone().into(), format)), expected, "{format:?}");
        }
    }
}

#[test]
fn raw_pixels_that_only_begin_like_a_header_stay_raw() {
    let home = Home::new();
    let _daemon = home.mirror("--source screen --format gray8 --dither threshold --fps 120");
    let starts: [&[u8]; 12] = [
        b"BM",
        b"P5\n",
        b"P4 12 x",
        b"P7\n",
        b"GIF89a",
        b"\xff\xd8\xff\xe0\0\x10JFIF\0",
        b"\x89PNG\r\n\x1a\n",
        b"II*\0",
        b"RIFF",
        b"\0\0\x01\0\x01\0",
        b"// ",
        b"<!--",
    ];
    for (seed, start) in (0..).zip(starts) {
        let mut frame = pixels(&noise(PANEL, seed), 1);
        frame[..start.len()].copy_from_slice(start);
        let expected = Bitmap::from_fn(PANEL, |x, y| frame[y * PANEL.width + x] >= 128);
        assert_eq!(rendered("--format gray8 --dither threshold", &frame), expected, "{start:?}");
        // A source may be longer than a frame.
        frame.extend(if start == b"BM" { &[0; 100][..] } else { &[] });
        fs::write(home.path("screen"), frame).unwrap();
        home.expect_glass(&expected);
    }
}

/// Each file holds one shape as some program saves it. The one with the shortest name that ends in
/// `.png` is the reference. Only colours leave it open whether the shape is the light or the dark part.
#[test]
#[ignore = "needs a folder of files that all show one shape, named by PICTURE_FOLDER"]
fn a_folder_of_files_gives_one_shape_through_render_show_and_source() {
    let folder = PathBuf::from(env::var_os("PICTURE_FOLDER").expect("PICTURE_FOLDER is not set"));
    let paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let pngs = paths.iter().filter(|path| path.extension().is_some_and(|end| end == "png"));
    let reference =
        image::open(pngs.min_by_key(|path| path.as_os_str().len()).unwrap()).unwrap().into_luma8();
    let shape = Bitmap::from_fn(PANEL, |x, y| reference[(x as u32, y as u32)].0[0] >= 128);
    assert!(paths.len() > 1 && shape != Bitmap::dark(PANEL));

    for path in paths {
        let (home, file) = (Home::new(), fs::read(&path).unwrap());
        let colours = image::load_from_memory(&file).unwrap().into_rgb8();
        let has_colour = colours.pixels().any(|Rgb([red, green, _])| red.abs_diff(*green) > 64);
        fs::write(home.path("file"), file).unwrap();
        let dots = read_pbm(&home.run("render file -").stdout);
        assert!(dots == shape || has_colour && dots == inverted(&shape), "{path:?}: {dots:?}");

        let _daemon = home.mirror("--source source");
        fs::copy(&path, home.path("source")).unwrap();
        home.expect_glass(&dots);
        fs::write(home.path("source"), pixels(&noise(PANEL, 1), 4)).unwrap();
        home.expect_glass(&noise(PANEL, 1));
        let _show = home.spawn(&mut home.command("show file"));
        home.expect_glass(&dots);
    }
}
