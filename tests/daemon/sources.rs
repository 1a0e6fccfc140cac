//! Sources in every format, and as they come and go.

use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::process::Command;

use fbglass::panel::MODULES;
use fbglass::picture::{Bitmap, Format, Size};

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::wire::sealed;

fn encode(picture: &Bitmap, format: Format, stride: usize) -> Vec<u8> {
    let Size { width, height } = picture.size();
    let rows = (0..height).step_by(format.encoding().rows_per_stride()).flat_map(|y| {
        let byte = |left: usize, shift: fn(usize) -> usize| {
            (left..width.min(left + 8))
                .fold(0, |byte, x| byte | u8::from(picture.is_light(x, y)) << shift(x % 8))
        };
        let mut row: Vec<u8> = match format {
            Format::MonoMsb => (0..width).step_by(8).map(|left| byte(left, |x| 7 - x)).collect(),
            Format::MonoLsb => (0..width).step_by(8).map(|left| byte(left, |x| x)).collect(),
            Format::MonoVlsb => picture.columns().iter().map(|column| (column >> y) as u8).collect(),
            _ => {
                let bytes = format.encoding().bits_per_pixel() / 8;
                pixels(picture, bytes)[y * width * bytes..][..width * bytes].into()
            }
        };
        row.resize(stride, 0x5A);
        row
    });
    rows.collect()
}

#[test]
fn the_shared_buffer_starts_with_a_picture_and_takes_every_format() {
    let mut start_pictures = vec![];
    for (seed, &(name, format)) in (0..).zip(Format::NAMES) {
        let home = Home::new();
        let _daemon = home.mirror(&format!("--panel pg12232 --format {name} --stride 500"));
        let buffer = fs::metadata(home.path("fb")).unwrap();
        let rows = 32 / format.encoding().rows_per_stride() as u64;
        assert_eq!((buffer.len(), buffer.permissions().mode() & 0o777), (500 * rows, 0o660));
        eventually("the start picture is sent", || home.counter("frames_sent") == 1);
        start_pictures.push(home.glass());
        let picture = noise(Size::new(122, 32), seed);
        fs::write(home.path("fb"), encode(&picture, format, 500)).unwrap();
        home.expect_glass(&picture);
    }
    start_pictures.dedup();
    assert_eq!(start_pictures.len(), 1, "{start_pictures:?}");
    let light: u32 = start_pictures[0].columns().iter().map(|column| column.count_ones()).sum();
    assert!((400..800).contains(&light), "a frame and two words: {start_pictures:?}");
}

#[test]
fn every_module_shows_its_buffer_and_then_leaves_the_bus_alone() {
    for module in MODULES {
        let home = Home::new();
        let mut daemon = home.mirror(&format!("--panel {} --heal 0 --fps 120", module.part));
        let picture = noise(module.size, 1);
        fs::write(home.path("fb"), pixels(&picture, 4)).unwrap();
        home.expect_glass(&picture);
        let before = home.status();
        home.let_frames_pass(5);
        let after = home.status();
        assert_eq!(
            (&after["bus_cycles"], &after["frames_sent"]),
            (&before["bus_cycles"], &before["frames_sent"])
        );
        assert_eq!(after["faults"], 0);
        assert!(daemon.stop().success() && daemon.log().contains("no pin is driven"));
    }
}

#[test]
fn a_file_may_be_missing_truncated_deleted_and_replaced() {
    let home = Home::new();
    let daemon = home.mirror("--source screen --format gray8 --fps 120");
    let (path, mut seed) = (home.path("screen"), 0);
    let mut draw = |to: &str| {
        seed += 1;
        fs::write(home.path(to), pixels(&noise(PANEL, seed), 1)).unwrap();
        noise(PANEL, seed)
    };
    assert_eq!(home.status()["source_state"], "missing");
    let mut picture = draw("screen");
    let truncate = || File::options().write(true).open(&path).unwrap().set_len(100).unwrap();
    let faults: [(&dyn Fn(), _, _); 2] = [
        (&truncate, "short", "holds less than the 8192 bytes"),
        (&|| fs::remove_file(&path).unwrap(), "missing", "does not exist"),
    ];
    for (fault, state, words) in faults {
        home.expect_glass(&picture);
        let logged = daemon.log().matches(words).count();
        fault();
        home.let_frames_pass(10);
        assert_eq!((home.status()["source_state"].as_str(), home.glass()), (Some(state), picture));
        assert_eq!(daemon.log().matches(words).count(), logged + 1, "{}", daemon.log());
        picture = draw("screen");
    }
    let picture = draw("next");
    fs::rename(home.path("next"), &path).unwrap();
    home.expect_glass(&picture);
    assert_eq!(home.status()["source_state"], "ok");
}

#[test]
fn a_folder_or_a_pipe_in_the_files_place_does_not_end_the_daemon() {
    let home = Home::new();
    let daemon = home.mirror("--source screen --format gray8 --fps 120");
    nix::unistd::mkfifo(&home.path("screen"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    daemon.expect_log("is a pipe");
    assert_eq!(home.status()["source_state"], "unreadable");
    fs::remove_file(home.path("screen")).unwrap();
    fs::write(home.path("screen"), pixels(&noise(PANEL, 1), 1)).unwrap();
    home.expect_glass(&noise(PANEL, 1));
}

#[test]
fn a_sealed_memfd_is_mapped_and_may_go_away() {
    let (home, buffer) = (Home::new(), sealed(&pixels(&noise(PANEL, 1), 4)));
    let daemon = home.mirror(&format!("--source /proc/{}/fd/{}", std::process::id(), buffer.as_raw_fd()));
    home.expect_glass(&noise(PANEL, 1));
    let maps = || fs::read_to_string(format!("/proc/{}/maps", daemon.child.id())).unwrap();
    assert!(maps().contains("memfd:fbglass"));
    buffer.write_all_at(&pixels(&noise(PANEL, 2), 4), 0).unwrap();
    home.expect_glass(&noise(PANEL, 2));
    // Another test's file could take the number if it were simply closed.
    let mut number = buffer.into();
    nix::unistd::dup2(File::open("/dev/null").unwrap(), &mut number).unwrap();
    eventually("the map is let go", || !maps().contains("memfd:fbglass"));
    assert_eq!(home.glass(), noise(PANEL, 2));
}

#[test]
fn a_device_that_is_named_by_its_driver_is_waited_for() {
    let home = Home::new();
    home.mirror("--source name:no-such-driver").expect_log("name:no-such-driver does not exist");
}

#[test]
fn a_file_that_is_longer_than_a_frame_is_pointed_out() {
    let home = Home::new();
    fs::write(home.path("screen"), [0; 40_000]).unwrap();
    home.mirror("--source screen").expect_log("holds 40000 bytes, and only the first 32768 are shown");
}

#[test]
#[ignore = "needs ffmpeg; .ci/run installs it"]
fn ffmpeg_plays_into_the_shared_buffer() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let frames: Vec<_> = (0..20).flat_map(|seed| pixels(&noise(PANEL, seed), 1)).collect();
    fs::write(home.path("film"), frames).unwrap();
    let words = "-v error -re -f rawvideo -pix_fmt gray -s 128x64 -r 20 -i film \
                 -pix_fmt bgr0 -c:v rawvideo -f image2 -update 1 -y fb";
    assert!(
        Command::new("ffmpeg")
            .args(words.split_whitespace())
            .current_dir(home.folder())
            .status()
            .unwrap()
            .success()
    );
    home.expect_glass(&noise(PANEL, 19));
    assert!(home.counter("frames_sent") > 2);
}
