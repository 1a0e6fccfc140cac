//! Programs that bring a buffer of their own.

use std::fs;
use std::os::unix::fs::FileExt;

use fbglass::drawing::test_card;
use fbglass::panel::MODULES;
use fbglass::picture::{Bitmap, Size};
use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::wire::{Wire, assert_refused, attach_request, sealed};

fn inverted(mut picture: Bitmap) -> Bitmap {
    picture.invert();
    picture
}

#[test]
fn the_newest_program_is_shown_then_the_one_before_and_then_its_last_picture() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let (mut first, mut second) = (Wire::to(&home), Wire::to(&home));
    let buffer = first.attach(&noise(PANEL, 1));
    home.expect_glass(&noise(PANEL, 1));
    second.attach(&noise(PANEL, 2));
    home.expect_glass(&noise(PANEL, 2));
    assert_eq!(home.counter("programs"), 2);
    drop(second);
    home.expect_glass(&noise(PANEL, 1));

    buffer.write_all_at(&pixels(&noise(PANEL, 4), 1), 0).unwrap();
    first.succeed(json!({"command": "detach"}));
    assert_eq!(home.glass(), noise(PANEL, 4));
    home.let_frames_pass(5);
    assert_eq!((home.glass(), home.counter("programs")), (noise(PANEL, 4), 0));
    home.succeed("set invert=on");
    home.let_frames_pass(5);
    assert_eq!(home.glass(), inverted(noise(PANEL, 4)));

    fs::write(home.path("fb"), pixels(&noise(PANEL, 5), 4)).unwrap();
    home.expect_glass(&inverted(noise(PANEL, 5)));
    home.succeed("set invert=off");
    assert_eq!(home.glass(), noise(PANEL, 5));
}

#[test]
fn a_view_pans_blanks_and_colours() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let (mut wire, screens) = (Wire::to(&home), [noise(PANEL, 1), noise(PANEL, 2)]);
    let buffer = sealed(&screens.each_ref().map(|screen| pixels(screen, 1)).concat());
    assert_eq!(wire.ask_with(attach_request(&screens[0]), &[&buffer])["ok"], true);
    let negative: Vec<_> = (0..=255u8).rev().map(|level| [level; 3]).collect();
    for (view, expected) in [
        (json!({"command": "view", "y": 64}), screens[1].clone()),
        (json!({"command": "view", "blank": true}), Bitmap::dark(PANEL)),
        (json!({"command": "view"}), screens[0].clone()),
        (json!({"command": "view", "palette": negative}), inverted(screens[0].clone())),
    ] {
        wire.succeed(view);
        wire.succeed(json!({"command": "sync"}));
        assert_eq!(home.glass(), expected);
    }
    assert_refused(wire.ask_with(json!({"command": "view", "y": 65}), &[]), "past the end of the buffer");
    assert_refused(
        wire.ask_with(json!({"command": "view", "x": u32::MAX, "y": u32::MAX}), &[]),
        "past the end",
    );
    assert_refused(wire.ask_with(json!({"command": "view", "palette": [[0, 0, 0]]}), &[]), "256 colours");
}

#[test]
fn a_buffer_is_checked_before_it_is_trusted() {
    let home = Home::new();
    let daemon = home.mirror("");
    let (mut wire, picture) = (Wire::to(&home), noise(PANEL, 1));
    wire.succeed(json!({"command": "sync"}));
    let descriptors = || fs::read_dir(format!("/proc/{}/fd", daemon.child.id())).unwrap().count();
    let (before, good, plain) =
        (descriptors(), sealed(&[0; 8192]), fs::File::open("/proc/self/maps").unwrap());
    assert_refused(wire.ask_with(attach_request(&picture), &[]), "no buffer came");
    assert_refused(wire.ask_with(attach_request(&picture), &[&plain; 200]), "not in memory");
    assert_refused(wire.ask_with(attach_request(&picture), &[&sealed(&[0; 8191])]), "holds 8191 bytes");
    for (field, value, words) in [
        ("width", json!(8193), "limit of 8192x8192"),
        ("height", json!(0), "no pixels"),
        ("stride", json!(127), "shorter than a row"),
        ("stride", json!(u32::MAX), "past the limit"),
        ("format", json!("yuv"), "use xrgb8888"),
        ("settings", json!({"SOURCE": "/etc/hostname"}), "cannot bring its own FBGLASS_SOURCE"),
        ("settings", json!({"CROP": "10x10+120+0"}), "outside the source"),
    ] {
        let mut request = attach_request(&picture);
        request[field] = value;
        assert_refused(wire.ask_with(request, &[&good]), words);
    }
    assert_refused(wire.ask_with(json!({"command": "view"}), &[]), "no buffer is attached");
    eventually("all are closed", || descriptors() <= before);
    assert_eq!(home.counter("programs"), 0);
}

#[test]
fn a_programs_settings_hold_while_it_is_shown_and_until_set_overrules_them() {
    let home = Home::new();
    let _daemon = home.mirror("--size 256x128 --crop 128x64+128+64");
    let (mut wire, picture) = (Wire::to(&home), noise(PANEL, 1));
    let mut request = attach_request(&picture);
    request["settings"] = json!({"invert": "on"});
    assert_eq!(wire.ask_with(request, &[&sealed(&pixels(&picture, 1))])["ok"], true);
    home.expect_glass(&inverted(picture.clone()));
    assert_eq!(home.status()["settings"]["INVERT"], "off");
    home.succeed("set invert=off crop=128x64+100+0");
    assert_eq!(home.glass(), picture);
}

fn card(module: &fbglass::panel::Module) -> Bitmap {
    let canvas = test_card(module);
    Bitmap::from_greys(module.size, |x, y| canvas.levels()[y * module.size.width + x] / 17)
}

#[test]
fn the_test_card_arrives_dot_for_dot_and_is_changed_by_every_fault_it_is_for() {
    for module in MODULES {
        let home = Home::new();
        // The card follows a quarter turn only on a square glass, where it still fits.
        let turn = if module.size.width == module.size.height { 0 } else { 90 };
        let mut running =
            home.start(&mut home.command(&format!("test-card --panel {} --rotate {turn}", module.name)));
        let (card, Size { width, height }) = (card(module), module.size);
        home.expect_glass(&card);
        assert!(running.stop().success());

        // The first 64 rows are enough to tell.
        let height = height.min(64);
        let top = Bitmap::from_fn(Size::new(width, height), |x, y| card.is_light(x, y));
        let columns = top.columns();
        let faulty = |column_at: &dyn Fn(usize) -> u64| Bitmap::from_columns(top.size(), column_at);
        let mut faults = vec![
            faulty(&|x| columns[(x + width / 2) % width]),
            faulty(&|x| columns[width - 1 - x]),
            faulty(&|x| columns[x].reverse_bits() >> (64 - height)),
            faulty(&|x| columns[x.saturating_sub(1)]),
            faulty(&|x| !columns[x]),
        ];
        for line in (0..8).map(|bit| u64::from_le_bytes([1 << bit; 8])) {
            faults.extend([faulty(&|x| columns[x] | line), faulty(&|x| columns[x] & !line)]);
        }
        for fault in faults {
            let changed: u32 = fault.columns().iter().zip(columns).map(|(a, b)| (a ^ b).count_ones()).sum();
            assert!(changed >= 30, "{fault:?}");
        }
    }
}

#[test]
fn the_test_card_takes_the_running_daemons_panel_and_outlives_a_restart() {
    let home = Home::new();
    let mut daemon = home.mirror("--panel g123a --read --crop 10x10+0+0");
    let mut running = home.spawn(&mut home.command("test-card --panel g1203e0"));
    running.expect_log("--panel is ignored, since a daemon is running");
    running.expect_log("found no fault");
    home.expect_glass(&card(&fbglass::panel::modules::G123A));
    assert!(daemon.stop().success());
    let _daemon = home.mirror("--panel g123a");
    home.expect_glass(&card(&fbglass::panel::modules::G123A));
    assert!(running.stop().success());
}

#[test]
fn a_crop_in_the_settings_file_is_not_for_a_command_that_starts_the_daemon() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_SOURCE=/dev/fb0\nFBGLASS_CROP=640x320+0+0\n").unwrap();
    home.succeed("demo --seconds 0");
    home.succeed("run -- true");
    assert!(home.fail("demo --crop 640x320+0+0", 78).contains("outside the source"));
}
