//! `fbglass render`, run as a user would.

use std::fs;
use std::io::{Cursor, Read, Write};
use std::process::{Command, Output, Stdio};

use png::{BitDepth, ColorType};

const WIDTH: usize = 128;
const HEIGHT: usize = 64;

/// In KiB. Too little for the levels of the largest picture, which take 64 MiB.
const MEMORY_CAP: usize = 48 * 1024;

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", &format!("ulimit -v {MEMORY_CAP} && exec \"$@\""), "sh"]);
    command.args([env!("CARGO_BIN_EXE_fbglass"), "render", "--config", "/dev/null"]).args(arguments);
    command.env_clear().stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn render(arguments: &[&str], input: &[u8]) -> Output {
    let mut child = command(arguments).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A refusal closes the pipe early.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    })
}

#[track_caller]
fn succeeded(output: Output) -> Vec<u8> {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[track_caller]
fn assert_refused(output: &Output, status: i32, words: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(status) && message.contains(words), "{}: {message}", output.status);
}

fn pattern(x: usize, y: usize) -> bool {
    (x * x + 3 * y + x * y) % 7 < 3
}

fn raw(is_light: impl Fn(usize, usize) -> bool) -> Vec<u8> {
    (0..WIDTH * HEIGHT).map(|at| if is_light(at % WIDTH, at / WIDTH) { 255 } else { 0 }).collect()
}

fn pbm(is_light: impl Fn(usize, usize) -> bool) -> Vec<u8> {
    let dark: Vec<_> = raw(is_light).iter().map(|&level| u16::from(level == 0)).collect();
    [b"P4\n128 64\n".as_slice(), &pack(&dark, 1)].concat()
}

/// Samples of `bits` each, the first one highest.
fn pack(samples: &[u16], bits: usize) -> Vec<u8> {
    let mut bytes = vec![0; (samples.len() * bits).div_ceil(8)];
    for at in 0..samples.len() * bits {
        bytes[at / 8] |= ((samples[at / bits] >> (bits - 1 - at % bits) & 1) as u8) << (7 - at % 8);
    }
    bytes
}

/// The `png` crate writes no interlaced rows, so the data is laid out here.
fn png_file(info: png::Info, pixel: impl Fn(usize, usize) -> Vec<u16>) -> Vec<u8> {
    let adam7 =
        [(0, 8, 0, 8), (4, 8, 0, 8), (0, 4, 4, 8), (2, 4, 0, 4), (0, 2, 2, 4), (1, 2, 0, 2), (0, 1, 1, 2)];
    let mut rows = Vec::new();
    for &(left, across, top, down) in if info.interlaced { &adam7[..] } else { &[(0, 1, 0, 1)] } {
        for y in (top..HEIGHT).step_by(down) {
            let samples: Vec<_> = (left..WIDTH).step_by(across).flat_map(|x| pixel(x, y)).collect();
            rows.push(0);
            rows.extend(pack(&samples, info.bit_depth as usize));
        }
    }
    let mut file = Vec::new();
    let mut writer = png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap();
    writer.write_chunk(png::chunk::IDAT, &stored_zlib(&rows)).unwrap();
    drop(writer);
    file
}

fn stored_zlib(data: &[u8]) -> Vec<u8> {
    let mut stream = vec![0x78, 0x01];
    for block in data.chunks(0xffff) {
        let len = block.len() as u16;
        stream.extend([&[0][..], &len.to_le_bytes(), &(!len).to_le_bytes(), block].concat());
    }
    let (low, high) = data.iter().fold((1, 0), |(low, high), &byte| {
        let low = (low + u32::from(byte)) % 65521;
        (low, (high + low) % 65521)
    });
    stream.extend([1, 0, 0, 0xff, 0xff]);
    stream.extend((high << 16 | low).to_be_bytes());
    stream
}

fn info(color_type: ColorType, bits: u8) -> png::Info<'static> {
    let mut info = png::Info::with_size(WIDTH as u32, HEIGHT as u32);
    (info.color_type, info.bit_depth) = (color_type, BitDepth::from_u8(bits).unwrap());
    info
}

fn plain_png() -> Vec<u8> {
    png_file(info(ColorType::Grayscale, 1), |x, y| vec![pattern(x, y).into()])
}

#[test]
fn a_png_of_any_colour_type_depth_and_interlacing_arrives_dot_for_dot() {
    let kinds: [(_, &[u8]); 5] = [
        (ColorType::Grayscale, &[1, 2, 4, 8, 16]),
        (ColorType::Indexed, &[1, 2, 4, 8]),
        (ColorType::GrayscaleAlpha, &[8, 16]),
        (ColorType::Rgb, &[8, 16]),
        (ColorType::Rgba, &[8, 16]),
    ];
    for (colours, depths) in kinds {
        for (&bits, interlaced) in depths.iter().flat_map(|bits| [(bits, false), (bits, true)]) {
            let mut info = info(colours, bits);
            info.interlaced = interlaced;
            info.palette = (colours == ColorType::Indexed).then_some([255, 255, 255, 0, 0, 0][..].into());
            let file = png_file(info, |x, y| {
                let level = if pattern(x, y) { u16::MAX } else { 0 };
                match colours {
                    ColorType::Indexed => vec![(!pattern(x, y)).into()],
                    ColorType::GrayscaleAlpha => vec![level, u16::MAX],
                    ColorType::Rgba => vec![level, level, level, u16::MAX],
                    _ => vec![level; colours.samples()],
                }
            });
            let dots = succeeded(render(&["-", "-"], &file));
            assert!(dots == pbm(pattern), "{colours:?}, {bits} bits, interlaced: {interlaced}");
        }
    }
}

#[test]
fn black_shows_through_what_is_transparent() {
    let fading = png_file(info(ColorType::Rgba, 8), |x, _| vec![255, 255, 255, 2 * x as u16]);
    assert!(succeeded(render(&["--dither=threshold", "-", "-"], &fading)) == pbm(|x, _| x >= 64));

    let mut keyed = info(ColorType::Indexed, 1);
    (keyed.palette, keyed.trns) = (Some([255; 6][..].into()), Some([0][..].into()));
    let file = png_file(keyed, |x, y| vec![pattern(x, y).into()]);
    assert!(succeeded(render(&["-", "-"], &file)) == pbm(pattern));
}

#[test]
fn a_png_past_the_limits_is_refused_from_its_header() {
    for (width, height, words) in [
        (8193, 1, "past the limit of 8192x8192"),
        (0x7fff_ffff, 0x7fff_ffff, "past the limit of 8192x8192"),
        (8192, 8192, "no memory for a picture of 8192x8192"),
    ] {
        let mut header = Vec::new();
        drop(png::Encoder::new(&mut header, width, height).write_header().unwrap());
        assert_refused(&render(&["-", "-"], &header), 1, words);
    }
}

#[test]
fn a_cut_or_damaged_png_is_called_that() {
    let mut file = plain_png();
    assert_refused(&render(&["-", "-"], &file[..20]), 1, "cut short");
    assert_refused(&render(&["-", "-"], &file[..file.len() / 2]), 1, "cut short");
    file[17] ^= 1;
    assert_refused(&render(&["-", "-"], &file), 1, "damaged");
}

#[test]
fn each_raw_frame_comes_out_before_the_next_goes_in() {
    let mut child = command(&["--format=gray8", "-", "-"]).spawn().unwrap();
    for shift in 0..3 {
        let picture = |x, y| pattern(x + shift, y);
        child.stdin.as_mut().unwrap().write_all(&raw(picture)).unwrap();
        let mut dots = vec![0; pbm(picture).len()];
        child.stdout.as_mut().unwrap().read_exact(&mut dots).unwrap();
        assert!(dots == pbm(picture), "frame {shift}");
    }
    assert_eq!(succeeded(child.wait_with_output().unwrap()), []);
}

#[test]
fn padding_is_skipped_and_the_last_row_may_lack_it() {
    let frame: Vec<u8> = raw(pattern).chunks(WIDTH).flat_map(|row| [row, &[99; 5]].concat()).collect();
    let input = [&frame, &frame[..frame.len() - 5]].concat();
    assert!(
        succeeded(render(&["--format=gray8", "--stride=133", "-", "-"], &input)) == pbm(pattern).repeat(2)
    );
}

#[test]
fn a_raw_frame_may_be_larger_than_the_memory() {
    let arguments = ["--format=gray8", "--size=8192x8192", "--fit=stretch", "-", "-"];
    assert!(succeeded(render(&arguments, &vec![255; 8192 * 8192])) == pbm(|_, _| true));
}

#[test]
fn a_partial_frame_is_an_error_after_the_whole_ones() {
    let output = render(&["--format=gray8", "-", "-"], &[raw(pattern), vec![0; 100]].concat());
    assert_refused(&output, 1, "frame 2 ends after 100 bytes, but a frame of 128x64 gray8 takes 8192");
    assert!(output.stdout == pbm(pattern));
    assert_refused(&render(&["-", "-"], &[]), 1, "frame 1 ends after 0 bytes");
}

#[test]
fn wrong_settings_end_with_status_78() {
    assert_refused(&render(&["--crop=100x10+29+0", "-", "-"], &plain_png()), 78, "which is 128x64");
    assert_refused(&render(&["--stride=511", "-", "-"], &[0; 8]), 78, "takes 512 bytes");
}

#[test]
fn a_pbm_under_the_name_of_another_format_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for (name, is_warned) in [("dots.jpg", true), ("dots.pbm", false), ("dots", false)] {
        let out = folder.path().join(name);
        let output = render(&["--format=gray8", "-", out.to_str().unwrap()], &raw(pattern));
        assert!(output.status.success() && fs::read(out).unwrap() == pbm(pattern));
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("gets a PBM"), is_warned, "{name}");
    }
}

#[test]
fn a_png_gets_the_last_frame() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out.PNG");
    let frames = [raw(|_, _| true), raw(pattern)].concat();
    succeeded(render(&["--format=gray8", "-", out.to_str().unwrap()], &frames));
    let mut decoder = png::Decoder::new(Cursor::new(fs::read(out).unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut levels = vec![0; WIDTH * HEIGHT];
    decoder.read_info().unwrap().next_frame(&mut levels).unwrap();
    assert!(levels == raw(pattern));
}

#[test]
fn a_refusal_names_the_file_and_harms_none() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("old.png"), "precious").unwrap();
    fs::write(folder.path().join("photo.png"), "not found").unwrap();
    fs::write(folder.path().join("good.png"), plain_png()).unwrap();
    for (arguments, words) in [
        (["absent", "old.png"], "cannot read absent"),
        (["photo.png", "old.png"], "photo.png is not a PNG"),
        (["old.png", "./old.png"], "is the input too"),
        (["good.png", "absent/out.pbm"], "cannot write absent/out.pbm"),
    ] {
        assert_refused(&command(&arguments).current_dir(&folder).output().unwrap(), 1, words);
    }
    assert_eq!(fs::read(folder.path().join("old.png")).unwrap(), b"precious");
}
