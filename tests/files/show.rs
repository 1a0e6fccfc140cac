//! `fbglass show` with animations and streams, on a daemon and without one.

use std::fs;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fbglass::picture::{Bitmap, Size};
use gif::Repeat;
use image::ImageFormat;

use crate::common::wire::Wire;
use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::samples::*;

#[test]
fn a_picture_stays_until_the_source_changes_and_follows_the_settings() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    assert!(piped(home.command("show -"), &file_of(&flag(), ImageFormat::Bmp)).status.success());
    home.let_frames_pass(5);
    assert_eq!((home.glass(), home.counter("programs")), (flag(), 0));
    home.succeed("set invert=on");
    assert_eq!(home.glass(), inverted(&flag()));
    fs::write(home.path("fb"), pixels(&noise(PANEL, 1), 4)).unwrap();
    home.expect_glass(&inverted(&noise(PANEL, 1)));
}

#[test]
fn a_stream_that_outlasts_the_daemon_does_not_end_in_success() {
    let home = Home::new();
    let mut daemon = home.mirror("--fps 120");
    let mut show = home.command("show -").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut frames = show.stdin.take().unwrap();
    frames.write_all(&pixels(&noise(PANEL, 1), 4)).unwrap();
    home.expect_glass(&noise(PANEL, 1));
    daemon.stop();
    frames.write_all(&pixels(&noise(PANEL, 2), 4)).unwrap();
    drop(frames);
    let output = show.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("may not be on the glass"));
}

#[test]
fn a_photo_gives_the_dots_that_render_gives() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let photo = image::GrayImage::from_fn(500, 333, |x, y| [(x / 3 + y * y / 1400) as u8].into());
    let file = encode(&photo.into(), ImageFormat::Png);
    fs::write(home.path("photo"), &file).unwrap();
    for flags in ["", "--fit cover --rotate 90", "--crop 200x100+250+200 --dither ordered"] {
        home.succeed(&format!("show {flags} photo"));
        assert_eq!(home.glass(), rendered(flags, &file), "{flags}");
    }
    assert!(home.fail("show --crop 501x10+0+0 photo", 78).contains("which is 500x333"));
}

#[test]
fn with_no_daemon_it_starts_one_and_ends_on_the_last_whole_frame() {
    let home = Home::new();
    let mut show = home.command("show --format gray8 -");
    let mut show = home.spawn(show.stdin(Stdio::piped()));
    let mut pipe = show.child.stdin.take().unwrap();
    pipe.write_all(&pixels(&flag(), 1)).unwrap();
    eventually("it has started a daemon", || home.run("status").status.success());
    home.expect_glass(&flag());
    pipe.write_all(&[0; 100]).unwrap();
    Wire::to(&home).sync();
    assert_eq!((home.status()["hosted"].as_bool(), home.glass()), (Some(true), flag()));
    drop(pipe);
    assert_eq!(show.wait().code(), Some(1));
    show.expect_log("frame 2 ends after 100 bytes");
}

#[test]
fn of_a_stream_the_newest_frame_wins() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 5");
    let frames: Vec<u8> = (0..=500).flat_map(|seed| pixels(&noise(PANEL, seed), 1)).collect();
    assert!(piped(home.command("show --format gray8 -"), &frames).status.success());
    assert_eq!(home.glass(), noise(PANEL, 500));
    assert!(home.counter("frames_sent") < 100);
}

#[test]
fn no_frame_of_a_stream_is_torn() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let mut show = home.command("show --format gray8 --size 1024x512 --dither threshold -");
    let mut show = home.spawn(show.stdin(Stdio::piped()));
    let mut pipe = show.child.stdin.take().unwrap();
    let frames = [0, 255, 255, 0, 255].map(|level| vec![level; 1024 * 512]);
    let writer =
        std::thread::spawn(move || frames.iter().cycle().try_for_each(|frame| pipe.write_all(frame)));
    let black = Bitmap::dark(PANEL);
    home.expect_glass(&black);
    home.expect_glass(&inverted(&black));
    for _ in 0..40 {
        let glass = home.glass();
        assert!(glass == black || glass == inverted(&black), "{glass:?}");
    }
    assert!(show.stop().success() && writer.join().unwrap().is_err());
}

#[test]
fn a_stream_may_be_in_pages_of_eight_rows_and_a_signal_ends_the_wait_for_more() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let mut show = home.command("show --format mono-vlsb --size 128x60 --fit none -");
    let mut show = home.spawn(show.stdin(Stdio::piped()));
    for seed in 0..6 {
        let picture = noise(Size::new(128, 60), seed);
        let page = |page: usize| picture.columns().iter().map(move |column| (column >> (8 * page)) as u8);
        show.child.stdin.as_ref().unwrap().write_all(&Vec::from_iter((0..8).flat_map(page))).unwrap();
        home.expect_glass(&Bitmap::from_fn(PANEL, |x, y| picture.is_light(x, y)));
    }
    assert!(show.stop().success());
}

#[test]
fn a_gif_plays_with_its_delays_as_often_as_it_asks() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let (first, last) = (noise(PANEL, 1), noise(PANEL, 2));
    for (repeat, plays) in [(None, 1), (Some(Repeat::Finite(2)), 3)] {
        let file = gif(&[(&first, 20), (&last, 10)], repeat);
        let (sent_before, started) = (home.counter("frames_sent"), Instant::now());
        assert!(piped(home.command("show -"), &file).status.success());
        // A busy machine can only make it slower, or drop frames.
        assert!(started.elapsed() >= plays * Duration::from_millis(300));
        assert!(home.counter("frames_sent") - sent_before <= 2 * u64::from(plays) + 1);
        assert_eq!((home.glass(), rendered("", &file)), (last.clone(), first.clone()));
    }
}

#[test]
fn a_gif_that_loops_for_ever_ends_on_a_signal_unless_it_has_one_frame() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let (first, last) = (noise(PANEL, 1), noise(PANEL, 2));
    fs::write(home.path("loop"), gif(&[(&first, 10), (&last, 10)], Some(Repeat::Infinite))).unwrap();
    let mut show = home.spawn(&mut home.command("show loop"));
    [&first, &last, &first, &last].into_iter().for_each(|frame| home.expect_glass(frame));
    assert!(show.stop().success());

    fs::write(home.path("still"), gif(&[(&flag(), 60_000)], Some(Repeat::Infinite))).unwrap();
    assert!(home.spawn(&mut home.command("show still")).wait().success());
    assert_eq!(home.glass(), flag());
}

#[test]
fn a_file_that_is_neither_a_picture_nor_whole_frames_leaves_the_glass_alone() {
    let home = Home::new();
    fs::write(home.path("notes"), [b'x'; 40_000]).unwrap();
    assert!(home.fail("show notes", 1).contains("give a PNG, JPEG, GIF, BMP, PNM, WebP or XBM picture"));
    assert!(home.fail("show -", 1).contains("frame 1 ends after 0 bytes"));
    assert!(home.fail("show absent", 1).contains("cannot read absent"));
    assert!(home.fail("show .", 1).contains("Is a directory"));
    assert!(!home.path("lock").exists(), "a daemon was started");
}

#[test]
#[ignore = "needs ffmpeg; .ci/run installs it"]
fn ffmpeg_plays_through_a_pipe() {
    let home = Home::new();
    let _daemon = home.mirror("");
    fs::write(home.path("film"), Vec::from_iter((0..20).flat_map(|seed| pixels(&noise(PANEL, seed), 1))))
        .unwrap();
    let words = "-v error -re -f rawvideo -pix_fmt gray -s 128x64 -r 20 -i film -pix_fmt bgr0 -f rawvideo -";
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.args(words.split(' ')).current_dir(home.folder()).stdin(Stdio::null()).stdout(Stdio::piped());
    let mut ffmpeg = ffmpeg.spawn().unwrap();
    assert!(home.command("show -").stdin(ffmpeg.stdout.take().unwrap()).status().unwrap().success());
    assert!(ffmpeg.wait().unwrap().success());
    assert_eq!(home.glass(), noise(PANEL, 19));
}
