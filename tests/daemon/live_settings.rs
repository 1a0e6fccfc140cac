//! `set`, and the reload on SIGHUP.

use std::fs;

use fbglass::picture::{Bitmap, Size};
use nix::sys::signal::Signal;

use crate::common::{Home, PANEL, eventually, noise, pixels};

/// Fills the shared buffer with levels that rise by 2 a column.
fn draw_ramp(home: &Home) {
    fs::write(home.path("fb"), (0..PANEL.area()).map(|index| (index % 128 * 2) as u8).collect::<Vec<_>>())
        .unwrap();
}

fn light_from(column: usize) -> Bitmap {
    Bitmap::from_fn(PANEL, |x, _| x >= column)
}

#[test]
fn a_change_is_on_the_glass_when_set_returns() {
    let home = Home::new();
    let _daemon = home.mirror("--format gray8 --dither threshold --fps 1");
    draw_ramp(&home);
    for (assignments, column) in
        [("threshold=40", 20), ("FBGLASS_THRESHOLD=200 Heal=0", 100), ("threshold=", 64)]
    {
        home.succeed(&format!("set {assignments}"));
        assert_eq!(home.glass(), light_from(column), "{assignments}");
    }
}

#[test]
fn set_is_all_or_none_and_says_why() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let before = home.status()["settings"].clone();
    for (wrong, words) in [
        ("fps=0", "FBGLASS_FPS=\"0\" (set): use a whole number from 1 to 120"),
        ("pin_a0=3", "FBGLASS_PIN_A0 needs a restart"),
        ("source=other", "needs a restart"),
        ("trace=file", "needs a restart"),
        ("gama=2", "the nearest is FBGLASS_GAMMA"),
        ("crop=10x10+120+0", "outside the source, which is 128x64"),
        ("stride=8", "takes 512 bytes"),
    ] {
        assert!(home.fail(&format!("set invert=on {wrong}"), 78).contains(words), "{wrong}");
    }
    assert!(home.fail("set invert", 2).contains("KEY=VALUE"));
    assert_eq!(home.status()["settings"], before);
}

#[test]
fn set_passes_a_warning_back() {
    let home = Home::new();
    let _daemon = home.mirror("--panel g1203e0");
    let output = home.run("set contrast=60");
    assert!(
        output.status.success() && String::from_utf8_lossy(&output.stderr).contains("rated for 21 to 32")
    );
}

#[test]
fn a_new_size_reshapes_the_shared_buffer_and_a_turn_does_not() {
    let home = Home::new();
    let _daemon = home.mirror("");
    home.succeed("set rotate=90");
    assert_eq!(home.status()["source_size"], "128x64");
    home.succeed("set size=64x128 format=gray8");
    let picture = noise(PANEL, 1);
    let upright = (0..Size::new(64, 128).area())
        .map(|index| 255 * u8::from(picture.is_light(127 - index / 64, index % 64)));
    fs::write(home.path("fb"), upright.collect::<Vec<_>>()).unwrap();
    home.expect_glass(&picture);
}

#[test]
fn a_reload_takes_the_file_forgets_set_and_leaves_flags_on_top() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_THRESHOLD=40\nFBGLASS_HEAL=3\n").unwrap();
    let daemon = home.mirror("--format gray8 --dither threshold");
    draw_ramp(&home);
    home.succeed("set invert=on");
    fs::write(home.path("settings"), "FBGLASS_THRESHOLD=200\nFBGLASS_DITHER=ordered\nFBGLASS_PANEL=g123a\n")
        .unwrap();
    daemon.signal(Signal::SIGHUP);
    home.expect_glass(&light_from(100));
    daemon.expect_log("FBGLASS_PANEL needs a restart");
    let status = home.status();
    assert_eq!(
        (status["panel"].as_str(), status["settings"]["HEAL"].as_str()),
        (Some("g1206t2"), Some("10"))
    );
}

#[test]
fn a_wrong_file_changes_nothing_and_the_daemon_stays_in_reach() {
    let home = Home::new();
    let daemon = home.mirror("");
    home.succeed("set gamma=2");
    let before = home.status()["settings"].clone();
    for (text, words) in [
        ("FBGLASS_INVERT=on\nFBGLASS_FPS=fast\n", "settings:2): use a whole"),
        ("\n\n\x1b[2J\n", "settings:3: \"\\u{1b}[2J\""),
    ] {
        fs::write(home.path("settings"), text).unwrap();
        daemon.signal(Signal::SIGHUP);
        daemon.expect_log(words);
        assert_eq!(home.status()["settings"], before);
    }
    fs::write(home.path("fb"), pixels(&noise(PANEL, 1), 4)).unwrap();
    home.expect_glass(&noise(PANEL, 1));
}

#[test]
fn healing_can_be_turned_on_and_off() {
    let home = Home::new();
    let _daemon = home.mirror("--heal 0 --fps 120");
    home.succeed("set heal=0.05");
    let (cycles, glass) = (home.counter("bus_cycles"), home.glass());
    eventually("two rounds have been written", || home.counter("bus_cycles") > cycles + 2 * 512);
    home.succeed("set heal=0");
    let cycles = home.counter("bus_cycles");
    home.let_frames_pass(10);
    assert_eq!((home.counter("bus_cycles"), home.glass()), (cycles, glass));
}
