//! Programs, the kept picture and the source, as commands meet them.

use std::fs;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use fbglass::picture::{Bitmap, Size};
use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise, pixels};
use crate::wire::{Wire, attach_request, sealed};

#[test]
fn temporary_programs_give_the_glass_back_to_the_kept_picture() {
    let home = Home::new();
    let _daemon = home.mirror("");
    assert_eq!(home.status()["layer"], "source");
    let kept = home.save_picture("kept", 1);
    home.save_picture("notice", 2);
    assert_eq!(home.run("show kept").stderr, b"");
    for (words, code) in
        [("demo --seconds 0.1", 0), ("show --for 0 --invert notice", 0), ("run -- no-such-program", 127)]
    {
        assert_eq!(home.run(words).status.code(), Some(code), "{words}");
        assert_eq!((home.glass(), &home.status()["layer"]), (kept.clone(), &json!("kept")), "{words}");
    }
    home.expect_glass(&home.draw(PANEL, 3));
    assert_eq!(home.status()["layer"], "source");
}

#[test]
fn a_notice_stays_for_its_time_whenever_its_input_ends() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let source = home.draw(PANEL, 1);
    home.save_picture("notice", 2);
    let began = Instant::now();
    home.succeed("show --for 0.4 notice");
    assert!(began.elapsed() >= Duration::from_millis(400));
    assert_eq!(home.glass(), source);

    let mut open_pipe =
        home.spawn(home.command("show --for 0.1 --format gray8 -").stdin(std::process::Stdio::piped()));
    open_pipe.send(&noise(PANEL, 3));
    assert!(open_pipe.wait().success());
    assert_eq!(home.glass(), source);

    let mut long = home.stream("--for 1000", &noise(PANEL, 4));
    long.child.stdin = None;
    assert!(long.stop().success());
    assert_eq!(home.glass(), source);
}

#[test]
fn a_time_that_is_negative_or_no_number_is_a_wrong_flag() {
    for time in ["-1", "soon", "nan", "inf", "1e99", "3s"] {
        assert!(Home::new().fail(&format!("show --for {time} x"), 2).contains("number of seconds"), "{time}");
    }
}

#[test]
fn clear_leaves_a_black_picture_until_the_source_draws() {
    let home = Home::new();
    let _daemon = home.mirror("");
    home.draw(PANEL, 1);
    assert_eq!(home.run("clear").stderr, b"");
    home.let_frames_pass(2);
    assert_eq!((home.glass(), &home.status()["layer"]), (Bitmap::dark(PANEL), &json!("kept")));
    home.expect_glass(&home.draw(PANEL, 2));
}

#[test]
fn a_picture_behind_a_program_says_so_and_status_names_the_program() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let hidden = home.save_picture("picture", 1);
    let mut notice = home.stream("--for 1000", &noise(PANEL, 2));
    let sent = home.counter("frames_sent");
    home.succeed("clear");
    home.succeed("text hello");
    // Its standard input has ended already.
    home.succeed("text");
    fs::write(home.path("frame"), pixels(&hidden, 4)).unwrap();
    image::RgbaImage::new(8, 8).save(home.path("frame.gif")).unwrap();
    home.succeed("show frame");
    home.succeed("show frame.gif");
    let said = String::from_utf8(home.run("show picture").stderr).unwrap();
    assert_eq!(home.counter("frames_sent"), sent, "they flashed up in front");
    assert!(
        said.lines().count() == 1 && said.contains("\"show\" is in front") && said.contains("--for"),
        "{said}"
    );
    assert_eq!((home.run("show --for 0 picture").stderr, home.glass()), (vec![], noise(PANEL, 2)));
    assert!(notice.stop().success());
    assert_eq!(home.glass(), hidden);

    let _older = home.stream("", &noise(PANEL, 3));
    let _newer = home.spawn(&mut home.command("run -- /bin/sleep 1000"));
    eventually("both are attached", || home.counter("programs") == 2);
    let status = home.status();
    assert_eq!((&status["layer"], &status["program_names"]), (&json!("program"), &json!(["sleep", "show"])));
    assert!(home.succeed("status").contains("2 attached: sleep, show\nshowing  the program sleep"));
}

#[test]
fn the_order_of_programs_outlives_a_restart() {
    let home = Home::new();
    let mut daemon = home.mirror("");
    let mut programs = [1, 2, 3].map(|seed| home.stream("", &noise(PANEL, seed)));
    assert!(daemon.stop().success());
    // The oldest comes back last.
    programs[0].signal(nix::sys::signal::SIGSTOP);
    let _daemon = home.mirror("");
    eventually("two are back", || home.counter("programs") == 2);
    programs[0].signal(nix::sys::signal::SIGCONT);
    eventually("all are back", || home.counter("programs") == 3);
    Wire::to(&home).sync();
    assert_eq!(home.glass(), noise(PANEL, 3));
    assert!(programs[2].finish().success());
    assert_eq!(home.glass(), noise(PANEL, 2));
}

#[test]
fn no_program_can_claim_a_place_in_front_of_later_ones() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let (mut greedy, mut later) = (Wire::to(&home), Wire::to(&home));
    let mut request = attach_request(&noise(PANEL, 1));
    request["since"] = u64::MAX.into();
    assert_eq!(greedy.ask_with(request, &[&sealed(&pixels(&noise(PANEL, 1), 1))])["ok"], true);
    later.attach(&noise(PANEL, 2));
    later.sync();
    assert_eq!(home.glass(), noise(PANEL, 2));
}

#[test]
fn the_kept_picture_is_a_copy_that_new_settings_still_act_on_exactly() {
    let home = Home::new();
    let daemon = home.mirror("");
    let (mut program, picture) = (Wire::to(&home), noise(Size::new(256, 128), 1));
    let buffer = fbglass::os::memfd::create_sealed("huge", 300 << 20).unwrap();
    buffer.write_all_at(&pixels(&picture, 1), 256 * 1000).unwrap();
    assert_eq!(program.ask_with(attach_request(&picture), &[&buffer])["ok"], true);
    program.succeed(json!({"command": "view", "y": 1000}));
    program.succeed(json!({"command": "detach"}));
    let process = format!("/proc/{}", daemon.child.id());
    let files =
        fs::read_dir(format!("{process}/fd")).unwrap().filter_map(|fd| fs::read_link(fd.ok()?.path()).ok());
    let held =
        format!("{:?} {}", Vec::from_iter(files), fs::read_to_string(format!("{process}/maps")).unwrap());
    assert!(!held.contains("memfd:huge"), "{held}");
    buffer.write_all_at(&[255; 256 * 128], 256 * 1000).unwrap();
    home.succeed("set fit=none");
    assert_eq!(home.glass(), Bitmap::from_fn(PANEL, |x, y| picture.is_light(x, y)));
}

#[test]
fn a_still_picture_over_no_source_is_never_read_again() {
    let home = Home::new();
    let _notice = home.stream("--for 1000 --fps 120 --dither threshold", &noise(PANEL, 1));
    Wire::to(&home).sync();
    let frames = home.counter("frames");
    std::thread::sleep(Duration::from_millis(300));
    // The command's own `sync` may have been under way.
    assert!(home.counter("frames") <= frames + 1);
}
