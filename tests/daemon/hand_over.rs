//! No picture is lost, torn or sent too often as programs come and go.

use std::fs;
use std::os::unix::fs::FileExt;
use std::thread;
use std::time::{Duration, Instant};

use fbglass::picture::Bitmap;
use nix::sys::signal::Signal;
use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::wire::{Wire, attach_request, sealed};

fn detach(program: &mut Wire) {
    program.succeed(json!({"command": "detach"}));
}

#[test]
fn what_the_source_drew_behind_a_program_shows_when_that_ends() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 1");
    let (mut first, mut second) = (Wire::to(&home), Wire::to(&home));
    first.attach(&noise(PANEL, 1));
    let behind = home.draw(PANEL, 2);
    second.attach(&noise(PANEL, 3));
    home.succeed("set gamma=2");
    detach(&mut first);
    assert_eq!(home.glass(), noise(PANEL, 3));
    detach(&mut second);
    assert_eq!(home.glass(), behind);
}

#[test]
fn neither_an_earlier_drawing_nor_a_new_setting_replaces_a_last_picture() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 1");
    let mut program = Wire::to(&home);
    program.sync();
    home.draw(PANEL, 1);
    program.attach(&noise(PANEL, 2));
    home.succeed("set dither=ordered");
    detach(&mut program);
    home.succeed("set threshold=90");
    program.sync();
    assert_eq!(home.glass(), noise(PANEL, 2));
}

#[test]
fn a_large_buffer_is_let_go_when_its_program_leaves_and_its_picture_stays() {
    let home = Home::new();
    let daemon = home.mirror("");
    let is_mapped =
        || fs::read_to_string(format!("/proc/{}/maps", daemon.child.id())).unwrap().contains("memfd:");
    let mut program = Wire::to(&home);
    let request = json!({"command": "attach", "width": 2048, "height": 1024, "format": "gray8"});
    program.ask_with(request, &[&sealed(&vec![255; 2048 * 1024])]);
    assert!(is_mapped());
    detach(&mut program);
    assert!(!is_mapped());
    home.succeed("set invert=on");
    assert_eq!(home.glass(), Bitmap::dark(PANEL));
}

#[test]
fn demo_and_the_test_card_give_the_glass_back_however_they_end() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let source = home.draw(PANEL, 1);
    home.succeed("demo --seconds 0.2");
    assert_eq!(home.glass(), source);
    for signal in [Signal::SIGINT, Signal::SIGKILL] {
        let card = home.spawn(&mut home.command("test-card"));
        eventually("the card is shown", || home.glass() != source);
        card.signal(signal);
        home.expect_glass(&source);
    }
}

#[test]
fn a_source_that_never_had_a_picture_gets_its_blank_glass_back() {
    let home = Home::new();
    let _daemon = home.mirror("--source absent");
    let blank = home.glass();
    home.succeed("demo --seconds 0");
    assert_eq!(home.glass(), blank);
}

#[test]
fn a_setting_acts_on_the_last_picture_of_a_source_that_is_away() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut picture = home.draw(PANEL, 1);
    home.expect_glass(&picture);
    fs::remove_file(home.path("fb")).unwrap();
    home.succeed("set invert=on");
    picture.invert();
    assert_eq!((home.glass(), &home.status()["source_state"]), (picture, &json!("missing")));
}

#[test]
fn the_shared_buffer_grows_and_never_shrinks() {
    let home = Home::new();
    let len = || fs::metadata(home.path("fb")).unwrap().len();
    let mut daemon = home.mirror("");
    home.succeed("set format=gray8");
    assert_eq!(len(), 128 * 64 * 4);
    home.succeed("set size=512x256");
    assert_eq!(len(), 512 * 256);
    daemon.stop();
    let daemon = home.mirror("--format mono-msb");
    assert_eq!(len(), 512 * 256);
    assert!(!daemon.log().contains("warning"), "{}", daemon.log());
}

#[test]
fn pans_presents_and_changes_of_mode_keep_to_the_frame_rate() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 5");
    let (mut program, screens) = (Wire::to(&home), [noise(PANEL, 1), noise(PANEL, 2)]);
    let buffer = sealed(&screens.each_ref().map(|screen| pixels(screen, 1)).concat());
    program.ask_with(attach_request(&screens[0]), &[&buffer]);
    program.sync();
    let (began, before) = (Instant::now(), home.status());
    for step in 0..300 {
        if step % 3 == 0 {
            assert_eq!(program.ask_with(attach_request(&screens[0]), &[&buffer])["ok"], true);
        }
        program.succeed(json!({"command": "view", "y": step % 2 * 64}));
        program.succeed(json!({"command": "present"}));
    }
    let after = home.status();
    let ticks = began.elapsed().as_millis() as u64 / 200 + 2;
    for counter in ["frames", "frames_sent"] {
        let rise = after[counter].as_u64().unwrap() - before[counter].as_u64().unwrap();
        assert!(rise <= ticks, "{counter} rose by {rise} in {ticks} ticks");
    }
    home.expect_glass(&screens[1]);
}

#[test]
fn a_program_that_presents_is_never_seen_half_drawn() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let (mut program, picture) = (Wire::to(&home), noise(PANEL, 1));
    let (whole, cleared) = (pixels(&picture, 1), pixels(&Bitmap::dark(PANEL), 1));
    let buffer = program.attach(&picture);
    program.sync();
    let before = program.succeed(json!({"command": "status"}));
    // On a busy machine a frame may take longer than the 300 ms for which the daemon waits.
    let mut late_frames = 0;
    for _ in 0..50 {
        let began = Instant::now();
        program.succeed(json!({"command": "present"}));
        buffer.write_all_at(&cleared, 0).unwrap();
        thread::sleep(Duration::from_millis(10));
        buffer.write_all_at(&whole, 0).unwrap();
        late_frames += u64::from(began.elapsed() >= Duration::from_millis(300));
    }
    program.sync();
    let after = program.succeed(json!({"command": "status"}));
    let rise = |counter: &str| after[counter].as_u64().unwrap() - before[counter].as_u64().unwrap();
    assert!(rise("frames") >= 50 && rise("frames_sent") <= 3 * late_frames, "{before}, then {after}");
    assert_eq!(home.glass(), picture);
}
