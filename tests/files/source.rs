//! A picture file as the daemon's source.

use std::fs::{self, File};
use std::io::Write;

use image::{ImageFormat, RgbImage};

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::formats::FORMATS;
use crate::samples::*;

/// The bytes that a process has read, from files and from anything else.
fn bytes_read(pid: u32) -> usize {
    let counts = fs::read_to_string(format!("/proc/{pid}/io")).unwrap();
    counts.lines().find_map(|line| line.strip_prefix("rchar: ")).unwrap().parse().unwrap()
}

#[test]
fn a_half_written_or_damaged_picture_leaves_the_glass_and_status_says_why() {
    let home = Home::new();
    let _daemon = home.mirror("--source weather.png --dither threshold --fps 120");
    for (seed, format) in (0..).zip(FORMATS) {
        fs::write(home.path("weather.png"), file_of(&flag(), format)).unwrap();
        home.expect_glass(&flag());
        let next = file_of(&noise(PANEL, seed), format);
        let (start, rest) = next.split_at(next.len() * 9 / 10);
        for (bytes, state, words) in [
            (&[][..], "short", "is empty"),
            (&[7; 40_000], "unusable", "is not a PNG"),
            (start, "short", "cut short"),
        ] {
            fs::write(home.path("next"), bytes).unwrap();
            fs::rename(home.path("next"), home.path("weather.png")).unwrap();
            eventually(words, || {
                home.status()["source_trouble"].as_str().is_some_and(|it| it.contains(words))
            });
            home.let_frames_pass(2);
            assert_eq!((home.status()["source_state"].as_str(), home.glass()), (Some(state), flag()));
        }
        File::options().append(true).open(home.path("weather.png")).unwrap().write_all(rest).unwrap();
        home.expect_glass(&noise(PANEL, seed));
        assert_eq!(home.status()["source_state"], "ok");
    }
}

#[test]
fn a_picture_follows_live_settings_and_gives_the_dots_of_render() {
    let home = Home::new();
    let photo = |shift| {
        let photo =
            RgbImage::from_fn(640, 400, |x, y| [(x / 3) as u8, (y / 2 + shift) as u8, (x ^ y) as u8].into());
        encode(&photo.into(), ImageFormat::Png)
    };
    fs::write(home.path("photo"), photo(3)).unwrap();
    let _daemon = home.mirror("--source photo --crop 600x400+0+0 --fps 120");
    assert_eq!(home.status()["source_size"], "640x400");
    let (file, mut flags) = (photo(0), "--crop=600x400+0+0".to_owned());
    fs::write(home.path("photo"), &file).unwrap();
    home.expect_glass(&rendered(&flags, &file));
    for setting in ["invert=on", "gamma=1.6", "rotate=90", "fit=cover", "crop=300x200+340+0", "scale=fast"] {
        home.succeed(&format!("set {setting}"));
        flags += &format!(" --{setting}");
        assert_eq!(home.glass(), rendered(&flags, &file), "{flags}");
    }
    assert!(home.fail("set crop=641x1+0+0", 78).contains("640x400"));
}

#[test]
fn an_unchanged_picture_is_not_read_again_but_one_of_the_same_length_and_date_is() {
    let home = Home::new();
    let file = file_of(&flag(), ImageFormat::Bmp);
    fs::write(home.path("picture"), &file).unwrap();
    let daemon = home.mirror("--source picture --fps 120");
    home.expect_glass(&flag());
    home.let_frames_pass(10);
    let before = bytes_read(daemon.child.id());
    home.succeed("set gamma=1.2");
    home.let_frames_pass(20);
    assert!(bytes_read(daemon.child.id()) - before < file.len() / 2);

    let mut picture = File::options().write(true).open(home.path("picture")).unwrap();
    let date = picture.metadata().unwrap().modified().unwrap();
    picture.write_all(&file_of(&noise(PANEL, 1), ImageFormat::Bmp)).unwrap();
    picture.set_modified(date).unwrap();
    home.expect_glass(&noise(PANEL, 1));
}

#[test]
fn after_photos_of_twelve_megapixels_the_daemon_is_small_again() {
    let home = Home::new();
    let daemon = home.mirror("--source photo --fps 120");
    let own_memory =
        || ["RssAnon", "RssShmem"].map(|name| memory(daemon.child.id(), name)).iter().sum::<usize>();
    let large = painted(&flag(), BLACK, WHITE).into_luma8();
    let large = image::GrayImage::from_fn(4864, 2432, |x, y| large[(x / 38, y / 38)]);
    let file = jpeg(&large.into(), 1);
    // The allocator keeps the memory of the second, if it is let.
    for _ in 0..2 {
        fs::write(home.path("photo"), file_of(&noise(PANEL, 1), ImageFormat::Png)).unwrap();
        home.expect_glass(&noise(PANEL, 1));
        fs::write(home.path("photo"), &file).unwrap();
        home.expect_glass(&flag());
    }
    home.let_frames_pass(5);
    assert!(own_memory() < 1536, "{} KiB after SOURCE", own_memory());
    home.succeed("show --invert photo");
    home.let_frames_pass(5);
    assert_eq!(home.glass(), inverted(&flag()));
    assert!(own_memory() < 1536, "{} KiB after show", own_memory());
}

#[test]
fn a_raw_source_that_keeps_growing_gets_one_warning() {
    for (flags, name) in [("--source film", "film"), ("", "fb")] {
        let home = Home::new();
        let daemon = home.mirror(&format!("{flags} --fps 120"));
        let mut film = File::create(home.path(name)).unwrap();
        for seed in 0..6 {
            film.write_all(&pixels(&noise(PANEL, seed), 4)).unwrap();
            home.let_frames_pass(2);
        }
        assert_eq!((daemon.log().matches("`fbglass show -`").count(), home.glass()), (1, noise(PANEL, 0)));
    }
}
