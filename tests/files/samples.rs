//! Makes picture files for the tests, and puts them through the commands.

use std::fs;
use std::io::{Cursor, Write};
use std::process::{Command, Output, Stdio};

use fbglass::picture::Bitmap;
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageEncoder, ImageFormat, Rgba, RgbaImage};

use crate::common::{Home, PANEL, read_pbm};

pub const BLACK: [u8; 4] = [0, 0, 0, 255];
pub const WHITE: [u8; 4] = [255; 4];
pub const CLEAR: [u8; 4] = [0; 4];

/// A dark flag on a light ground. No turn or mirror leaves it the same, and its edges lie on a JPEG's blocks.
pub fn flag() -> Bitmap {
    Bitmap::from_fn(PANEL, |x, y| {
        !((16..32).contains(&x) && y >= 16 || (16..96).contains(&x) && (16..32).contains(&y))
    })
}

pub fn inverted(picture: &Bitmap) -> Bitmap {
    Bitmap::from_fn(picture.size(), |x, y| !picture.is_light(x, y))
}

/// `picture` with colours for its dark and its light dots.
pub fn painted(picture: &Bitmap, dark: [u8; 4], light: [u8; 4]) -> DynamicImage {
    let colour = |x, y| Rgba(if picture.is_light(x as usize, y as usize) { light } else { dark });
    RgbaImage::from_fn(picture.size().width as u32, picture.size().height as u32, colour).into()
}

pub fn encode(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    match format {
        ImageFormat::Jpeg => return jpeg(image, 1),
        ImageFormat::Bmp => image.to_rgb8().write_to(&mut file, format).unwrap(),
        _ => image.write_to(&mut file, format).unwrap(),
    }
    file.into_inner()
}

/// `picture` in black and white.
pub fn file_of(picture: &Bitmap, format: ImageFormat) -> Vec<u8> {
    encode(&painted(picture, BLACK, WHITE), format)
}

/// EXIF data that holds only an orientation.
pub fn exif(orientation: u8) -> Vec<u8> {
    [&b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0"[..], &[orientation], &[0; 6]].concat()
}

pub fn jpeg(image: &DynamicImage, orientation: u8) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
    encoder.set_exif_metadata(exif(orientation)).unwrap();
    encoder.encode_image(&image.to_rgb8()).unwrap();
    file
}

/// Each frame has a delay in hundredths of a second. Its light dots are white, and the rest black.
pub fn gif(frames: &[(&Bitmap, u16)], repeat: Option<gif::Repeat>) -> Vec<u8> {
    let (width, height) = (PANEL.width as u16, PANEL.height as u16);
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &[0, 0, 0, 255, 255, 255]).unwrap();
    if let Some(repeat) = repeat {
        encoder.set_repeat(repeat).unwrap();
    }
    for &(picture, delay) in frames {
        let indices: Vec<u8> = crate::common::pixels(picture, 1).iter().map(|level| level & 1).collect();
        encoder
            .write_frame(&gif::Frame {
                delay,
                ..gif::Frame::from_indexed_pixels(width, height, indices, None)
            })
            .unwrap();
    }
    encoder.into_inner().unwrap()
}

/// Runs `command` with `input` on a pipe.
pub fn piped(mut command: Command, input: &[u8]) -> Output {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A refusal closes the pipe early.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    })
}

/// The dots that `render` gives for `file`, which must be the same from a disk and from a pipe.
#[track_caller]
pub fn rendered(flags: &str, file: &[u8]) -> Bitmap {
    let home = Home::new();
    fs::write(home.path("input"), file).unwrap();
    let from_disk = home.run(&format!("render {flags} input -"));
    assert!(from_disk.status.success(), "{}", String::from_utf8_lossy(&from_disk.stderr));
    let from_pipe = piped(home.command(&format!("render {flags} - -")), file);
    assert!(from_pipe.stdout == from_disk.stdout, "{}", String::from_utf8_lossy(&from_pipe.stderr));
    read_pbm(&from_disk.stdout)
}

/// A figure in KiB from `/proc/PID/status`.
pub fn memory(pid: u32, name: &str) -> usize {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
    line.trim_matches(|letter: char| !letter.is_ascii_digit()).parse().unwrap()
}
