//! Black and white pictures that were drawn dot by dot, and the C source that they often come as.

use std::fs;

use fbglass::picture::{Bitmap, Size};
use image::ImageFormat;

use crate::bad_input::assert_always_refused;
use crate::common::{Home, PANEL, noise, pixels};
use crate::samples::*;

fn centred(art: &Bitmap) -> Bitmap {
    let Size { width, height } = art.size();
    let (left, top) = ((PANEL.width - width) / 2, (PANEL.height - height) / 2);
    let is_inside = |x, y| (left..left + width).contains(&x) && (top..top + height).contains(&y);
    Bitmap::from_fn(PANEL, |x, y| is_inside(x, y) && art.is_light(x - left, y - top))
}

/// The numbers of an XBM's array, of `bits` each.
fn numbers(art: &Bitmap, bits: usize) -> String {
    let Size { width, height } = art.size();
    let number = |left: usize, y| {
        (left..width.min(left + bits)).map(|x| u32::from(art.is_light(x, y)) << (x - left)).sum::<u32>()
    };
    let row = |y| {
        (0..width).step_by(bits).map(|left| format!("{:#04x}, ", number(left, y))).collect::<String>() + "\n"
    };
    (0..height).map(row).collect()
}

fn xbm(art: &Bitmap) -> String {
    let (Size { width, height }, numbers) = (art.size(), numbers(art, 8));
    format!(
        "#define art_width {width}\n#define art_height {height}\nstatic unsigned char art_bits[] = {{\n{numbers}}};\n"
    )
}

#[test]
fn a_bitmap_near_the_panel_s_size_is_centred_dot_for_dot() {
    let home = Home::new();
    let _daemon = home.mirror("--source source --fps 120");
    for (seed, size) in (0..).zip([Size::new(122, 32), Size::new(120, 60), Size::new(33, 33)]) {
        let (art, other) = (noise(size, seed), noise(size, seed + 10));
        for format in [ImageFormat::Png, ImageFormat::Gif] {
            assert_eq!(rendered("", &file_of(&art, format)), centred(&art), "{format:?}");
            fs::write(home.path("file"), file_of(&art, format)).unwrap();
            home.succeed("show file");
            assert_eq!(home.glass(), centred(&art), "{format:?}");
        }
        fs::write(home.path("source"), xbm(&other)).unwrap();
        home.expect_glass(&centred(&other));
    }
}

#[test]
fn anything_else_is_scaled_as_raw_pixels_are() {
    let art = noise(Size::new(120, 60), 1);
    let as_raw = |flags: &str, art: &Bitmap, light: u8| {
        let levels: Vec<u8> = pixels(art, 1).iter().map(|level| level & light).collect();
        let raw = rendered(&format!("{flags} --size {} --format gray8", art.size()), &levels);
        assert_eq!(
            rendered(flags, &encode(&painted(art, BLACK, [light, light, light, 255]), ImageFormat::Png)),
            raw
        );
        raw
    };
    assert_ne!(as_raw("", &art, 200), centred(&art));
    assert_ne!(as_raw("--fit cover", &art, 255), centred(&art));
    let half = noise(Size::new(64, 32), 2);
    assert_eq!(as_raw("", &half, 255), Bitmap::from_fn(PANEL, |x, y| half.is_light(x / 2, y / 2)));
}

#[test]
fn an_xbm_is_read_however_it_was_saved() {
    let art = noise(Size::new(101, 50), 3);
    let plain = xbm(&art);
    let for_u8g2 = plain.replace("unsigned char art_bits[]", "const uint8_t art_bits[650] U8X8_PROGMEM");
    for file in [
        plain.clone(),
        format!("//logo\n{}", plain.replace("width 101", "width (101)")),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")),
        plain.replace(", \n}", "}").replace(' ', "\t").replace("0x", "0X"),
        format!(
            "/* Größe: 9x9 = {{ */\n#pragma once\n#include <U8g2lib.h>\n{}",
            for_u8g2.replace(", \n", ", // a row\n")
        ),
        format!("\n// from GIMP\n#define art_x_hot 1\n{plain}{}", xbm(&flag())),
        plain.replace(&numbers(&art, 8), &numbers(&art, 16)).replace("unsigned char", "short"),
    ] {
        assert_eq!(rendered("", file.as_bytes()), centred(&art), "{:.120}", file);
    }
}

#[test]
fn a_damaged_xbm_is_refused_with_its_flaw() {
    let sound = xbm(&flag());
    for (file, words) in [
        (sound[..sound.len() / 2].to_string(), "is an XBM that is cut short"),
        (sound[..30].to_string(), "is an XBM that is cut short"),
        (sound.replace("height 64", "height 65"), "too few numbers for 128x65"),
        (sound.replace("height 64", "height 63"), "too many numbers for 128x63"),
        (sound.replace("height 64", "height 0"), "it has no pixels"),
        (sound.replacen("0xff", "0x1ff", 1), "\"0x1ff\", which is no byte"),
        (sound.replacen("0xff", "\0", 1), "not all text"),
    ] {
        assert_always_refused(file.as_bytes(), &[words]);
    }
}

#[test]
fn other_source_code_is_refused_with_a_command_that_converts_it() {
    let bytes = numbers(&flag(), 8);
    let mut icon = b"\0\0\x01\0\x02\0\x10\x10\0\0\x01\0\x20\0\x68\x04\0\0\x26\0\0\0".to_vec();
    icon.resize(PANEL.area() * 4, 0);
    let (array, svg) = (["a C array", "perl -ne"], ["an SVG", "rsvg-convert"]);
    for (file, words) in [
        (
            format!("// 'logo', 128x64px\nconst unsigned char logo [] PROGMEM = {{\n{bytes}}};").into_bytes(),
            array,
        ),
        (
            format!(
                "#define LOGO_WIDTH 128\n#define LOGO_HEIGHT 64\nconst uint8_t logo_bmp[] = {{{bytes}}};"
            )
            .into(),
            array,
        ),
        (b"<svg width=\"24\" xmlns=\"http://www.w3.org/2000/svg\"/>".into(), svg),
        (b"\xef\xbb\xbf<?xml version=\"1.0\"?>\n<!-- drawn by me -->\n<svg\n/>".into(), svg),
        (icon, ["an ICO", "ffmpeg -i FILE"]),
    ] {
        assert_always_refused(&file, &words);
    }
}

#[test]
fn raw_input_of_another_format_s_size_is_told_so() {
    let frame = vec![7; PANEL.area() * 2];
    assert_always_refused_as_raw(&frame, Some("FORMAT=rgb565 or rgb565be"));
    assert_always_refused_as_raw(&frame[..1024], Some("FORMAT=mono-msb or mono-lsb or mono-vlsb"));
    assert_always_refused_as_raw(&frame[..1025], None);
}

#[track_caller]
fn assert_always_refused_as_raw(file: &[u8], advice: Option<&str>) {
    let home = Home::new();
    fs::write(home.path("input"), file).unwrap();
    let daemon = home.mirror("--source input --fps 120");
    crate::common::eventually("the daemon warns", || daemon.log().contains("holds less"));
    for message in [home.fail("render input -", 1), home.fail("show input", 1), daemon.log()] {
        let says_it = advice.map_or(!message.contains("exactly"), |advice| message.contains(advice));
        assert!(says_it, "{message}");
    }
}
