//! `fbglass text`.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::process::{ChildStdin, Stdio};
use std::thread;
use std::time::Duration;

use fbglass::picture::{Bitmap, Size};
use fbglass::text::font::{FONT_4X6, FONT_5X8};
use fbglass::text::{Align, Style};

use crate::common::random::Random;
use crate::common::{Home, PANEL, Running, eventually};
use crate::{find, laid_out, shows};

fn plain(words: &str) -> Bitmap {
    laid_out(PANEL, words, Style::default())
}

fn pipe(home: &Home, words: &str) -> (Running, ChildStdin) {
    let mut running = home.spawn(home.command(words).stdin(Stdio::piped()));
    let input = running.child.stdin.take().unwrap();
    (running, input)
}

/// What `/proc` says of each thread.
fn thread_statuses(process: &Running) -> Vec<String> {
    let threads = fs::read_dir(format!("/proc/{}/task", process.child.id())).unwrap();
    threads.map(|thread| fs::read_to_string(thread.unwrap().path().join("status")).unwrap()).collect()
}

fn number(status: &str, name: &str) -> u64 {
    status.split_once(name).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn words_are_on_the_glass_when_the_command_returns_whatever_the_picture_settings() {
    let home = Home::new();
    let _daemon =
        home.mirror("--dither ordered --threshold 0 --gamma 3 --fit stretch --size 64x64 --crop 9x9+0+0");
    home.succeed("text Hello world");
    assert_eq!(home.glass(), plain("Hello world"));
    assert_eq!(home.status()["layer"], "kept");
}

#[test]
fn no_later_setting_crops_or_fills_words_a_terminal_or_a_cleared_glass() {
    let home = Home::new();
    let _daemon = home.mirror("");
    for words in ["text Hello world", "run --terminal -- echo Hello world", "clear"] {
        home.succeed("set threshold=128");
        home.succeed(&format!("--crop 999x9+0+0 {words}"));
        let before = home.glass();
        home.succeed("set dither=threshold threshold=0");
        assert_eq!(home.glass(), before, "{words}");
    }
    // A new crop ends a kept picture, so it can meet only a program.
    let _notice = home.spawn(&mut home.command("text --for 1000 Hello world"));
    home.expect_glass(&plain("Hello world"));
    home.succeed("set crop=64x32+0+0 fit=stretch");
    assert_eq!(home.glass(), plain("Hello world"));
}

#[test]
fn a_later_quarter_turn_makes_words_smaller_and_cuts_none() {
    let home = Home::new();
    let _daemon = home.mirror("");
    home.succeed("text 12:34");
    home.succeed("snapshot words.pbm");
    home.succeed("set rotate=90 fit=none");
    let turned = home.glass();
    home.succeed("show --fit contain words.pbm");
    assert_eq!(turned, home.glass());
}

#[test]
fn a_switch_takes_none_of_the_words() {
    let home = Home::new();
    let _daemon = home.mirror("");
    for words in ["ON AIR", "No signal", "0"] {
        home.succeed(&format!("text --invert {words}"));
        let mut expected = plain(words);
        expected.invert();
        assert_eq!(home.glass(), expected, "{words}");
    }
    for flags in ["text --invert=off", "--invert off text"] {
        home.succeed(&format!("{flags} on"));
        assert_eq!(home.glass(), plain("on"), "{flags}");
    }
}

#[test]
fn words_fit_the_daemons_panel_and_turn_with_it() {
    let home = Home::new();
    let _daemon = home.mirror("--panel ssd1306-128x32 --rotate 90");
    home.succeed("text up");
    let upright = laid_out(Size::new(32, 128), "up", Style::default());
    assert_eq!(home.glass(), Bitmap::from_fn(Size::new(128, 32), |x, y| upright.is_light(y, 127 - x)));
}

#[test]
fn with_no_daemon_it_starts_one() {
    let home = Home::new();
    let (mut text, mut input) = pipe(&home, "text");
    input.write_all(b"alone\n").unwrap();
    eventually("a daemon answers", || home.run("status").status.success());
    home.expect_glass(&plain("alone"));
    drop(input);
    assert!(text.wait().success(), "{}", text.log());
}

#[test]
fn a_font_is_fixed_by_a_flag_or_a_variable_and_not_by_the_file() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_FONT=4x6\n").unwrap();
    let _daemon = home.mirror("");
    home.succeed("text file");
    assert_eq!(home.glass(), plain("file"));
    home.succeed("text --font 5x8 --align right flag");
    let right = Style { font: Some(&FONT_5X8), align: Some(Align::Right), marquee_offset: None };
    assert_eq!(home.glass(), laid_out(PANEL, "flag", right));
    assert!(home.command("text variable").env("FBGLASS_FONT", "4x6").status().unwrap().success());
    assert_eq!(
        home.glass(),
        laid_out(PANEL, "variable", Style { font: Some(&FONT_4X6), ..Style::default() })
    );
    assert!(home.fail("text --font 7x7 lost", 78).contains("FBGLASS_FONT"));
}

#[test]
fn a_negative_number_is_a_word_and_an_unknown_flag_is_an_error() {
    let home = Home::new();
    let _daemon = home.mirror("");
    for (words, shown) in [
        ("-5", "-5"),
        ("-3.5°C", "-3.5°C"),
        ("low -.5 - -12% --fps 30", "low -.5 - -12%"),
        ("-- -x -1", "-x -1"),
    ] {
        home.succeed(&format!("text {words}"));
        assert_eq!(home.glass(), plain(shown), "{words}");
    }
    for flag in ["--marque", "-x", "--align middle"] {
        home.fail(&format!("text hello {flag}"), 2);
    }
    assert!(home.command("text").arg(OsStr::from_bytes(b"caf\xE9")).status().unwrap().success());
    assert_eq!(home.glass(), plain("caf?"));
}

#[test]
fn a_pipe_is_shown_as_it_arrives_and_wakes_nothing_while_it_is_idle() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let (mut text, mut input) = pipe(&home, "text");
    for (printed, shown) in [("one", "one"), ("\ntwo\n", "one\ntwo"), ("\x0c", ""), ("three\n", "three")] {
        input.write_all(printed.as_bytes()).unwrap();
        home.expect_glass(&plain(shown));
    }
    eventually("it has settled", || {
        thread_statuses(&text).iter().all(|status| status.contains("(sleeping)"))
    });
    let switches =
        || thread_statuses(&text).iter().map(|it| number(it, "voluntary_ctxt_switches:")).sum::<u64>();
    let before = switches();
    thread::sleep(Duration::from_secs(1));
    assert_eq!(switches(), before);
    drop(input);
    assert!(text.wait().success(), "{}", text.log());
}

#[test]
fn a_signal_leaves_the_last_words() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let (mut text, mut input) = pipe(&home, "text -");
    input.write_all(b"last\n").unwrap();
    home.expect_glass(&plain("last"));
    assert!(text.stop().success(), "{}", text.log());
    assert_eq!((home.glass(), &home.status()["layer"]), (plain("last"), &"kept".into()));
}

#[test]
fn a_notice_gives_the_glass_back_even_if_its_pipe_stays_open() {
    let home = Home::new();
    let _daemon = home.mirror("");
    home.succeed("text before");
    let (mut text, mut input) = pipe(&home, "text --for 0.2");
    input.write_all(b"notice\n").unwrap();
    assert!(text.wait().success(), "{}", text.log());
    home.expect_glass(&plain("before"));
}

#[test]
fn a_marquee_moves_to_the_left_and_a_line_that_fits_needs_none() {
    let home = Home::new();
    let _daemon = home.mirror("");
    home.succeed("text --marquee Short");
    assert_eq!(home.glass(), plain("Short"));
    let mut marquee = home.spawn(&mut home.command("text --marquee A title whose end is beyond the glass"));
    eventually("the start has moved", || find(&home.glass(), "title").is_some_and(|(left, _)| left < 16));
    eventually("the end comes", || shows(&home.glass(), "glass"));
    assert!(marquee.stop().success());
}

#[test]
fn noise_a_flood_and_an_endless_line_take_little_memory_and_reach_no_terminal() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 1");
    let (mut text, mut input) = pipe(&home, "text");
    let mut random = Random::new(1);
    let noise: Vec<u8> =
        (0..1 << 20).map(|_| (0..8).fold(0, |byte, _| byte << 1 | u8::from(random.bit()))).collect();
    for block in [noise, b"flood\n".repeat(1 << 17), vec![b'x'; 1 << 20]] {
        (0..16).for_each(|_| input.write_all(&block).unwrap());
    }
    input.write_all(b"\n\x1b]0;title\x07\x1b[6nthe end\n").unwrap();
    eventually("the last line shows", || shows(&home.glass(), "the end"));
    let kibibytes = number(&thread_statuses(&text)[0], "RssAnon:");
    assert!(kibibytes < 8 << 10, "{kibibytes} KiB");
    drop(input);
    assert!(text.wait().success());
    assert_eq!(text.log(), "");
}

#[test]
fn text_that_is_piped_to_show_is_pointed_here() {
    let home = Home::new();
    for (printed, is_text) in [(&b"hello\n"[..], true), ("21.5°C".as_bytes(), true), (&[0, 1, 2, 255], false)]
    {
        let (mut show, mut input) = pipe(&home, "show -");
        input.write_all(printed).unwrap();
        drop(input);
        assert!(!show.wait().success());
        assert_eq!(show.log().contains("fbglass text"), is_text, "{}", show.log());
    }
}
