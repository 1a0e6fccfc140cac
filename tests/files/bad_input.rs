//! Files that are damaged, too large or in another format.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Output, Stdio};

use image::ImageFormat;
use nix::sys::resource::{Resource, setrlimit};

use crate::common::random::Random;
use crate::common::{Home, PANEL, noise};
use crate::formats::FORMATS;
use crate::samples::*;

const FORMAT_LIST: &str = "PNG, JPEG, GIF, BMP, PNM, WebP or XBM";
/// Less than the levels of the largest picture take, and than the largest file.
const MEMORY_CAP: u64 = 40 << 20;

#[allow(unsafe_code)]
fn capped(mut command: Command) -> Command {
    // SAFETY: the closure makes one system call.
    unsafe { command.pre_exec(|| Ok(setrlimit(Resource::RLIMIT_DATA, MEMORY_CAP, MEMORY_CAP)?)) };
    command
}

#[track_caller]
fn assert_refused(output: &Output, words: &[&str]) {
    let message = String::from_utf8_lossy(&output.stderr);
    let says_it = words.iter().all(|words| message.contains(words));
    assert!(
        output.status.code() == Some(1) && says_it && output.stdout.is_empty(),
        "{}: {message}",
        output.status
    );
}

/// Both commands must refuse `file`, from a disk and from a pipe, in little memory.
#[track_caller]
pub fn assert_always_refused(file: &[u8], words: &[&str]) {
    let home = Home::new();
    fs::write(home.path("input"), file).unwrap();
    // With so small a frame, nearly any file could pass for raw pixels.
    for command in ["render --size 8x8 --format gray8 input -", "show input"] {
        assert_refused(&capped(home.command(command)).output().unwrap(), words);
    }
    for command in ["render - -", "show -"] {
        assert_refused(&piped(capped(home.command(command)), file), words);
    }
    assert!(!home.path("lock").exists(), "a daemon was started");
}

#[test]
fn a_picture_that_is_cut_short_is_refused() {
    for format in FORMATS {
        let file = file_of(&noise(PANEL, 1), format);
        for len in [20, file.len() / 2, file.len() - 30] {
            // A PAM's header that ends early is told from a damaged one by no decoder.
            let words = if (format, len) == (ImageFormat::Pnm, 20) { "PNM" } else { "cut short" };
            assert_always_refused(&file[..len], &[words, FORMAT_LIST]);
        }
    }
}

#[test]
fn a_jpeg_is_not_taken_for_whole_because_its_thumbnail_is() {
    let (thumbnail, photo) =
        (file_of(&flag(), ImageFormat::Jpeg), file_of(&noise(PANEL, 1), ImageFormat::Jpeg));
    let segment = [&[0xff, 0xe5], &(thumbnail.len() as u16 + 2).to_be_bytes(), &thumbnail[..]].concat();
    let file = [&photo[..2], &segment, &photo[2..]].concat();
    assert_eq!(rendered("--dither threshold", &[&file[..], b"a film may follow"].concat()), noise(PANEL, 1));
    assert_always_refused(&file[..file.len() - 500], &["is a JPEG that is cut short"]);
}

#[test]
fn a_picture_with_a_damaged_header_is_not_read_as_raw_pixels() {
    let home = Home::new();
    for (format, spoiled) in
        [(ImageFormat::Png, 8..16), (ImageFormat::Jpeg, 4..40), (ImageFormat::Bmp, 14..18)]
    {
        let mut file = file_of(&noise(PANEL, 1), format);
        file[spoiled].fill(0x11);
        file.resize(file.len() | 1, 0);
        fs::write(home.path("input.bmp"), file).unwrap();
        assert_refused(
            &home.run("render --size 8x8 --format gray8 input.bmp -"),
            &["input.bmp is a", FORMAT_LIST],
        );
    }
}

#[test]
fn another_format_is_refused_with_the_list() {
    let starts: [(&[u8], _); 4] = [
        (b"\0\0\0\x18ftypisom", "ffmpeg -re -i FILE"),
        (b"II*\0\x08\0\0\0\x09\0\0\x01\x04\0", "is a TIFF"),
        (b"\0\0\0\x18ftypheic", "is a HEIC"),
        (b"<!DOCTYPE html>", "is a web page"),
    ];
    for (start, words) in starts {
        let mut file = start.to_vec();
        file.resize(PANEL.area() * 4, 0);
        assert_always_refused(&file, &[words, FORMAT_LIST]);
    }
    assert_always_refused(b"\xef\xbb\xbfP1 2 1 0 1", &["a PNM with a byte-order mark"]);
}

fn webp(chunks: &[(&[u8; 4], Vec<u8>)]) -> Vec<u8> {
    let chunk = |name: &[u8], bytes: &[u8]| [name, &(bytes.len() as u32).to_le_bytes(), bytes].concat();
    let chunks: Vec<u8> = chunks.iter().flat_map(|(name, bytes)| chunk(*name, bytes)).collect();
    chunk(b"RIFF", &[b"WEBP", &chunks[..]].concat())
}

fn canvas(side: u16) -> (&'static [u8; 4], Vec<u8>) {
    let side = &u32::from(side - 1).to_le_bytes()[..3];
    (b"VP8X", [&[0; 4], side, side].concat())
}

#[test]
fn a_webp_frame_far_larger_than_its_picture_is_refused() {
    let frame = (b"VP8 ", b"\x10\x02\0\x9d\x01\x2a\xff\x3f\xff\x3f".iter().copied().chain([0; 40]).collect());
    assert_always_refused(&webp(&[canvas(16), frame]), &["larger than the picture"]);
}

/// Small files whose headers claim `side` by `side` pixels.
fn boasting_files(side: u16) -> [Vec<u8>; 7] {
    let patched = |format, at: fn(&[u8]) -> usize, bytes: &[u8]| {
        let mut file = file_of(&flag(), format);
        let at = at(&file);
        file[at..][..2 * bytes.len()].copy_from_slice(&bytes.repeat(2));
        file
    };
    let mut png = Vec::new();
    drop(png::Encoder::new(&mut png, side.into(), side.into()).write_header().unwrap());
    let start_of_frame = |file: &[u8]| file.windows(2).position(|pair| pair == [0xff, 0xc0]).unwrap() + 5;
    [
        png,
        patched(ImageFormat::Jpeg, start_of_frame, &side.to_be_bytes()),
        patched(ImageFormat::Gif, |_| 6, &side.to_le_bytes()),
        patched(ImageFormat::Bmp, |_| 18, &u32::from(side).to_le_bytes()),
        format!("P6 {side} {side} 255\n").into(),
        format!("#define a_width {side}\n#define a_height {side}\nchar a_bits[] = {{ 0 }};").into(),
        webp(&[canvas(side)]),
    ]
}

#[test]
fn a_header_past_the_limits_or_the_memory_is_refused_before_decoding() {
    for (side, words) in [(8193, "past the limit of 8192x8192"), (65535, "65535x65535"), (8192, "no memory")]
    {
        boasting_files(side).iter().for_each(|file| assert_always_refused(file, &[words]));
    }
}

#[test]
fn a_gif_frame_far_larger_than_its_picture_is_refused() {
    let mut file = gif(&[(&flag(), 1)], None);
    let descriptor = file.iter().position(|&byte| byte == b',').unwrap();
    file[descriptor + 5..][..4].fill(0xff);
    assert_always_refused(&file, &["far larger"]);
}

#[test]
fn only_a_png_may_be_larger_than_64_mib() {
    let home = Home::new();
    for format in FORMATS {
        fs::write(home.path("input"), file_of(&flag(), format)).unwrap();
        File::options().write(true).open(home.path("input")).unwrap().set_len((64 << 20) + 1).unwrap();
        let output = capped(home.command("render input -")).output().unwrap();
        match format {
            ImageFormat::Png => assert!(output.status.success()),
            _ => assert_refused(&output, &["past the limit of 64 MiB"]),
        }
    }
    let mut png = Vec::new();
    let mut encoder = png::Encoder::new(&mut png, 4200, 4200);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_compression(png::Compression::NoCompression);
    encoder.write_header().unwrap().write_image_data(&vec![255; 4200 * 4200 * 4]).unwrap();
    let output = piped(capped(home.command("render - -")), &png);
    assert!(png.len() > 64 << 20 && output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_gif_of_endless_frames_is_streamed_or_refused_in_bounded_memory() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let file = gif(&[(&noise(PANEL, 1), 1), (&noise(PANEL, 2), 1)], None);
    let (header, frames) = file[..file.len() - 1].split_at(19);
    let feed = |mut pipe: std::process::ChildStdin| {
        let _ = pipe.write_all(header);
        while pipe.write_all(frames).is_ok() {}
    };
    std::thread::scope(|scope| {
        let mut render = capped(home.command("render - -"));
        let mut render = render.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        feed(render.stdin.take().unwrap());
        assert_refused(&render.wait_with_output().unwrap(), &["past the limit of 64 MiB"]);

        let mut show = home.spawn(capped(home.command("show -")).stdin(Stdio::piped()));
        let pipe = show.child.stdin.take().unwrap();
        scope.spawn(|| feed(pipe));
        let memory_after = |frames| {
            crate::common::eventually("frames are shown", || home.counter("frames_sent") > frames);
            memory(show.child.id(), "RssAnon")
        };
        let (early, late) = (memory_after(10), memory_after(110));
        assert!(late < early + 256, "from {early} KiB to {late}");
        assert!(show.stop().success(), "{}", show.log());
    });
}

#[test]
fn no_damage_makes_a_decoder_crash() {
    let (home, mut random) = (Home::new(), Random::new(5));
    for format in FORMATS {
        let sound = file_of(&flag(), format);
        for _ in 0..40 {
            let mut file = sound.clone();
            for _ in 0..3 {
                file[random.below(sound.len().min(700))] = random.byte();
            }
            fs::write(home.path("input"), file).unwrap();
            let output = capped(home.command("render input -")).output().unwrap();
            assert!(matches!(output.status.code(), Some(0 | 1)), "{format:?}: {output:?}");
        }
    }
}
