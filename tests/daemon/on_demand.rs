//! The daemon that a command starts when it finds none.

use std::fs;
use std::io::Read;
use std::process::Stdio;

use fbglass::picture::{Bitmap, Size};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise, pixels, process_state};
use crate::wire::Wire;

fn signal(pid: u64, signal: Signal) {
    kill(Pid::from_raw(pid as i32), signal).unwrap();
}

#[test]
fn it_is_a_process_of_its_own_that_ends_with_its_last_program() {
    let home = Home::new();
    let mut first = home.stream("--pin-a0 14 --backlight 30", &noise(PANEL, 1));
    let (before, pid) = (home.status(), home.counter("pid"));
    assert_eq!((&before["hosted"], &before["source"]), (&json!(true), &json!(null)));
    assert_eq!(
        (&before["settings"]["PIN_A0"], &before["settings"]["ON_EXIT"]),
        (&json!("14"), &json!("keep"))
    );
    assert_eq!(fs::read_to_string(format!("/proc/{pid}/comm")).unwrap(), "fbglass\n");
    first.expect_log("the output is the simulator");
    home.succeed("set backlight=40");

    let mut second = home.stream("--pin-a0 15", &noise(PANEL, 2));
    assert!(first.finish().success());
    let after = home.status();
    assert_eq!((&after["pid"], &after["settings"]["BACKLIGHT"]), (&json!(pid), &json!("40")));
    assert_eq!((&after["settings"]["PIN_A0"], home.glass()), (&json!("14"), noise(PANEL, 2)));
    assert!(second.finish().success());
    let lock = fs::File::options().write(true).open(home.path("lock")).unwrap();
    assert_eq!(fbglass::os::record_lock::take(&lock, 0).unwrap(), None);
    eventually("it has ended", || process_state(pid).is_none());
}

#[test]
fn the_starters_picture_settings_are_its_own_and_the_files_are_everyones() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_GAMMA=2\nFBGLASS_FPS=30").unwrap();
    let mut first = home.command("test-card --invert");
    let _first = home.start(first.env("FBGLASS_FPS", "7"));
    let _second = home.stream("", &noise(PANEL, 1));
    let settings = &home.status()["settings"];
    assert_eq!([&settings["INVERT"], &settings["FPS"], &settings["GAMMA"]], ["off", "30", "2"]);
}

#[test]
fn it_has_settings_that_came_through_a_pipe() {
    let home = Home::new();
    let mut card = home.spawn(home.command("test-card --config /dev/stdin").stdin(Stdio::piped()));
    std::io::Write::write_all(&mut card.child.stdin.take().unwrap(), b"FBGLASS_PANEL=pg12232\n").unwrap();
    card.expect_log("Expect a light frame");
    assert_eq!(home.status()["panel"], "pg12232");
}

#[test]
fn a_suspended_starter_holds_nobody_up() {
    let home = Home::new();
    let first = home.stream("--log debug", &noise(PANEL, 1));
    first.signal(Signal::SIGSTOP);
    // Each refusal is a line of the log, and together they are more than its pipe holds.
    let mut wire = Wire::to(&home);
    (0..1000).for_each(|_| drop(wire.ask_with(json!({"command": "nonsense"}), &[])));
    home.stream("", &noise(PANEL, 2));
}

#[test]
fn it_holds_none_of_its_starters_streams_open() {
    let home = Home::new();
    let mut first = home.command("test-card");
    let mut first = first.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    eventually("it runs", || home.run("status").status.success() && home.counter("programs") == 1);
    let _second = home.stream("", &noise(PANEL, 1));
    signal(first.id().into(), Signal::SIGTERM);
    first.stdout.take().unwrap().read_to_end(&mut Vec::new()).unwrap();
    assert!(first.wait_with_output().unwrap().status.success());
    assert_eq!(home.glass(), noise(PANEL, 1));
}

#[test]
fn it_gives_way_to_a_mirror_which_does_not() {
    let home = Home::new();
    let mut programs = [1, 2].map(|seed| home.stream("", &noise(PANEL, seed)));
    let pid = home.counter("pid");
    let mut mirror = home.spawn(&mut home.command("mirror"));
    mirror.expect_log("showing");
    eventually("both have moved", || process_state(pid).is_none() && home.counter("programs") == 2);
    home.expect_glass(&noise(PANEL, 2));
    assert!(home.fail("mirror", 1).contains(&format!("with pid {}", mirror.child.id())));

    // They wait for the next daemon, and start none.
    mirror.signal(Signal::SIGKILL);
    mirror.wait();
    std::thread::sleep(std::time::Duration::from_millis(400));
    assert!(home.fail("status", 1).contains("no daemon"));
    assert!(programs.iter_mut().all(|program| program.stop().success()));
}

#[test]
fn only_a_crash_makes_its_starter_start_another() {
    let home = Home::new();
    let [first, _second] = [1, 2].map(|seed| home.stream("", &noise(PANEL, seed)));
    let pid = home.counter("pid");
    signal(pid, Signal::SIGKILL);
    first.expect_log("crashed");
    eventually("both are back", || home.run("status").status.success() && home.counter("programs") == 2);
    home.expect_glass(&noise(PANEL, 2));

    let pid = home.counter("pid");
    signal(pid, Signal::SIGTERM);
    eventually("it has ended", || process_state(pid).is_none());
    std::thread::sleep(std::time::Duration::from_millis(400));
    assert!(home.fail("status", 1).contains("no daemon"));
}

#[test]
fn one_that_cannot_start_speaks_through_its_command() {
    let home = Home::new();
    home.save_picture("picture", 1);
    for words in ["show picture", "clear", "demo", "test-card", "run -- touch started"] {
        let said = home.fail(&format!("--trace /no/such/folder {words}"), 78);
        assert!(
            said.matches("error:").count() == 1 && said.contains("TRACE=\"/no/such/folder\" (flag)"),
            "{said}"
        );
    }
    assert!(!home.path("started").exists());
    assert!(
        home.fail("clear --runtime-dir /proc/none", 1).contains("runtime folder /proc/none cannot be used")
    );
    assert!(home.fail("--on-demand", 1).contains("use `fbglass mirror`"));
}

#[test]
fn commands_that_start_together_share_one_and_leave_nothing_when_killed() {
    let home = Home::new();
    let cards: Vec<_> = (0..6).map(|_| home.spawn(&mut home.command("test-card"))).collect();
    cards.iter().for_each(|card| card.expect_log("Expect a light frame"));
    let pid = home.counter("pid");
    assert_eq!(home.counter("programs"), 6);
    drop(cards);
    eventually("it has ended", || process_state(pid).is_none());
    assert!(!home.path("control").exists());
}

#[test]
fn short_commands_that_overlap_all_succeed() {
    let home = Home::new();
    home.save_picture("picture", 1);
    std::thread::scope(|scope| {
        for words in ["show picture", "clear", "show --for 0.01 picture"] {
            scope.spawn(|| (0..15).for_each(|_| drop(home.succeed(words))));
        }
    });
    assert!(home.fail("status", 1).contains("no daemon"));
}

#[test]
fn a_crop_is_checked_against_the_program_in_front() {
    let (home, picture) = (Home::new(), noise(Size::new(256, 128), 1));
    fs::write(home.path("large"), [b"P5 256 128 255\n".to_vec(), pixels(&picture, 1)].concat()).unwrap();
    let _show = home.spawn(&mut home.command("show --for 1000 large"));
    eventually("it is attached", || home.run("status").status.success() && home.counter("programs") == 1);
    home.succeed("set crop=128x64+128+64");
    assert_eq!(home.glass(), Bitmap::from_fn(PANEL, |x, y| picture.is_light(128 + x, 64 + y)));
    assert!(home.fail("set crop=128x64+129+64", 78).contains("256x128"));
}

#[test]
fn a_command_for_another_panels_port_is_refused() {
    let home = Home::new();
    let _daemon = home.mirror("--panel ssd1306");
    let (picture, before) = (home.save_picture("picture", 1), home.draw(PANEL, 2));
    for words in
        ["show --i2c-address 0x3d picture", "clear --i2c 3", "run --spi 0.1 -- true", "set --i2c 3 invert=on"]
    {
        assert!(home.fail(words, 78).contains("FBGLASS_NAME"), "{words}");
    }
    assert_eq!(
        home.command("clear").env("FBGLASS_I2C_ADDRESS", "7A").output().unwrap().status.code(),
        Some(78)
    );
    home.expect_glass(&before);
    // The same address in other words, and one in the file, are no other panel.
    fs::write(home.path("settings"), "FBGLASS_I2C=3").unwrap();
    home.succeed("show --i2c-address 78 picture");
    assert_eq!(home.glass(), picture);
}
