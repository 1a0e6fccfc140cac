//! What scripts from tutorials do to a real device, and expect of ours.

use std::fs;
use std::path::Path;
use std::process::Command;

use fbglass::picture::Bitmap;

use crate::common::{Home, PANEL, noise, pixels, wrapped};

/// The script under `run`: in a namespace, and in the fallback.
fn in_both_designs(home: &Home, script: &str) -> [Command; 2] {
    [home.script("", script), home.refusing("unshare", &home.script("", script))]
}

#[test]
fn fb1_is_the_same_screen() {
    // A real one is left alone, and is not ours to draw on.
    if Path::new("/dev/fb1").exists() || Path::new("/sys/class/graphics/fb1").exists() {
        return;
    }
    let home = Home::new();
    let _daemon = home.mirror("");
    let script = "test -e /dev/fb1 && cat picture > /dev/fb1 && cat /sys/class/graphics/fb1/virtual_size";
    for (seed, mut command) in (1..).zip(in_both_designs(&home, script)) {
        let picture = home.raw_picture("picture", seed, 4);
        assert_eq!(home.output_of(&mut command), "128,64\n");
        assert_eq!(home.glass(), picture);
    }
}

#[test]
fn a_screen_that_cp_saved_is_restored_with_its_black() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let picture = home.raw_picture("picture", 1, 4);
    let script =
        "head -c 4096 picture > /dev/fb0; cp /dev/fb0 saved; cat picture > /dev/fb0; cp saved /dev/fb0";
    for mut command in in_both_designs(&home, script) {
        home.output_of(&mut command);
        assert_eq!(home.glass(), Bitmap::from_fn(PANEL, |x, y| y < 8 && picture.is_light(x, y)));
    }
}

#[test]
fn an_endless_write_fills_the_screen_and_finds_no_space_left() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let script =
        r"! cat /dev/urandom 2>&1 > /dev/fb0 && ! tr '\0' '\377' < /dev/zero > /dev/fb0 && wc -c < /dev/fb0";
    let said = home.output_of(home.script("", script).env("LC_ALL", "C"));
    assert!(said.ends_with("No space left on device\n65536\n"), "{said}");
    assert_eq!(home.glass(), Bitmap::from_fn(PANEL, |_, _| true));
}

#[test]
fn colour_15_is_white_if_the_program_asks_for_8_bits_of_colour() {
    let home = Home::with_fbctl();
    let _daemon = home.mirror("--dither threshold --threshold 128");
    let (picture, dark) = (noise(PANEL, 1), Bitmap::dark(PANEL));
    fs::write(home.path("picture"), Vec::from_iter(pixels(&picture, 1).iter().map(|level| level & 15)))
        .unwrap();
    for (flags, requests, expected) in [
        ("", "./fbctl depth 8", &picture),
        ("", "./fbctl grey 8", &dark),
        ("", "./fbctl grey 8; ./fbctl depth 8", &picture),
        ("--format gray8", "./fbctl depth 8", &dark),
    ] {
        home.output_of(&mut home.script(flags, &format!("{requests}; cat picture > /dev/fb0")));
        assert_eq!(home.glass(), *expected, "{flags} {requests}");
    }
}

#[test]
fn the_device_is_no_link_and_opens_from_another_user_namespace() {
    let home = Home::new();
    let script = "realpath /dev/fb0; unshare --user wc -c /dev/fb0";
    assert_eq!(home.output_of(&mut home.script("", script)), "/dev/fb0\n65536 /dev/fb0\n");
}

#[test]
fn a_plain_write_to_the_attribute_blanks() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let picture = home.raw_picture("picture", 1, 4);
    // Neither open truncates, and the second is kept for several writes.
    let script = "blank=/sys/class/graphics/fb0/blank; cat picture > /dev/fb0; read step
        printf 1 | dd of=$blank conv=notrunc,nocreat; read step
        exec 3<> $blank; printf 1 >&3; printf 0 >&3; read step";
    for command in in_both_designs(&home, script) {
        let mut run = home.spawn_steps(&mut wrapped(&[], &command));
        for expected in [&picture, &Bitmap::dark(PANEL), &picture] {
            home.expect_glass(expected);
            run.step();
        }
        run.wait();
    }
}
