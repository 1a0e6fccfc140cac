//! `run --oled`, with a static C program. Real libraries are in `../programs`.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use fbglass::picture::{Bitmap, Size};

use crate::common::{Home, PANEL, eventually};

fn with_i2c() -> Home {
    let home = Home::new();
    home.compile("i2c.c", include_str!("i2c.c"), "cc -static");
    home
}

#[test]
fn every_way_to_write_is_exact_in_a_namespace_and_in_the_fallback() {
    let home = with_i2c();
    let _daemon = home.mirror("");
    let ways = ["write", "pwrite", "writev", "smbus", "rdwr", "dup", "dup2", "read-only"];
    for (seed, way) in (1..).zip(ways) {
        let command = home.script("--oled", &format!("test -e /dev/i2c-0 && exec ./i2c draw {way} picture"));
        for (seed, mut command) in [(seed + 100, home.refusing("unshare", &command)), (seed, command)] {
            let picture = home.oled_picture("picture", seed);
            home.output_of(&mut command);
            assert_eq!(home.glass(), picture, "{way}");
        }
    }
}

#[test]
fn a_program_that_may_have_few_files_open_can_still_write() {
    let home = with_i2c();
    let (_daemon, picture) = (home.mirror(""), home.oled_picture("picture", 1));
    home.output_of(&mut home.script("--oled", "ulimit -n 64; ./i2c draw dup2 picture"));
    assert_eq!(home.glass(), picture);
}

#[test]
fn wrong_calls_get_the_kernels_errors() {
    let home = with_i2c();
    home.output_of(&mut home.script("--oled", "./i2c wrong /dev/i2c-0"));
}

#[test]
fn each_read_only_descriptor_has_an_address_of_its_own() {
    let home = with_i2c();
    // A PC's own bus 0 may have a chip at 0x50, which a test must leave alone.
    if std::path::Path::new("/dev/i2c-0").exists() {
        return eprintln!("skipped, since this machine has a real /dev/i2c-0");
    }
    assert_eq!(
        home.output_of(&mut home.script("--oled", "./i2c readers /dev/i2c-0")),
        "OLED: 0x06\n".repeat(2)
    );
}

#[test]
fn a_loop_that_alternates_two_pictures_is_never_torn() {
    let home = with_i2c();
    let _daemon = home.mirror("--fps 50");
    let pictures = [home.oled_picture("first", 1), home.oled_picture("second", 2)];
    for way in ["smbus", "dup2"] {
        let mut run = home.spawn(&mut home.script("--oled", &format!("exec ./i2c draw {way} first second")));
        eventually("the program is in front", || {
            home.status()["programs"] == 1 && pictures.contains(&home.glass())
        });
        let which = |glass| pictures.iter().position(|picture| *picture == glass);
        let seen: HashSet<_> = (0..150).map(|_| which(home.glass())).collect();
        assert_eq!(seen, HashSet::from([Some(0), Some(1)]), "{way}");
        run.stop();
    }
}

/// A busy machine can only make it slower.
#[test]
fn transfers_take_at_least_as_long_as_at_400_khz() {
    let home = with_i2c();
    let start = Instant::now();
    home.output_of(&mut home.script("--oled", "./i2c flood /dev/i2c-1"));
    assert!(start.elapsed() > Duration::from_micros(10 * 8192 * 9 * 5 / 2));
}

#[test]
fn a_larger_panel_has_the_glass_in_its_middle() {
    let home = with_i2c();
    let (_daemon, picture) = (home.mirror("--panel ks0108-192x64"), home.oled_picture("picture", 1));
    home.output_of(&mut home.script("--oled=ssd1306", "./i2c draw write picture"));
    let centred = |x: usize, y| (32..32 + PANEL.width).contains(&x) && picture.is_light(x - 32, y);
    assert_eq!(home.glass(), Bitmap::from_fn(Size::new(192, 64), centred));
}

#[test]
fn the_hints_name_what_to_try() {
    let home = with_i2c();
    home.oled_picture("picture", 1);
    let said =
        |flags, script| String::from_utf8(home.script(flags, script).output().unwrap().stderr).unwrap();
    assert!(said("", "exec 2>&-; true <> /dev/i2c-999").contains("give run --oled"));
    assert!(
        said("--oled", "exec 2>&-; true <> /dev/spidev99.0").contains("/dev/spidev99.0, where --oled has no")
    );
    assert_eq!(said("--oled", "true") + &said("", "true <> /dev/null"), "");

    let _daemon = home.mirror("");
    let user = home.spawn(&mut home.script("--oled", "./i2c draw write picture; echo drawn; exec sleep 600"));
    user.expect_log("drawn");
    home.spawn(&mut home.script("--oled", "exec sleep 600")).expect_log("has not written to an OLED");
    assert_eq!(user.log(), "drawn\n");
    assert!(home.fail("run --oled=ssd1322 -- true", 2).contains("ssd1306, sh1106"));
}
