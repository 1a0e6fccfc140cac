//! `run --terminal`: the program's terminal is on the glass.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;
use std::{fs, thread};

use crate::common::{Home, Running, eventually, wrapped};
use crate::harness::Terminal;

/// What a script leaves on a daemon's glass, when it is started as cron would start it.
fn last_screen(daemon_flags: &str, font: &str, script: &str) -> String {
    let home = Home::new();
    let _daemon = home.mirror(daemon_flags);
    let mut command = wrapped(&["setsid"], &home.script(&format!("--terminal --font {font}"), script));
    let output = command.env("COLUMNS", "80").env_remove("TERM").output().unwrap();
    assert!(output.status.success() && output.stdout.is_empty() && output.stderr.is_empty(), "{output:?}");
    home.glass_text(font)
}

#[test]
fn the_terminal_has_the_rows_and_columns_of_the_glass() {
    let script = "stty size; test -t 0 -a -t 1 && echo $TERM$COLUMNS >&2; printf tty > /dev/tty";
    assert_eq!(last_screen("", "5x8", script), "8 25\nxterm\ntty");
    assert_eq!(last_screen("--panel ssd1306-128x32", "4x6", script), "5 32\nxterm\ntty");
}

#[test]
fn a_size_gives_more_columns_but_the_daemons_own_does_not() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_SIZE=640x480").unwrap();
    for (flags, grid) in [("", "8 25\n"), ("--size 400x192", "24 80\n")] {
        home.output_of(&mut home.script(&format!("--terminal {flags}"), "stty size > grid"));
        assert_eq!(fs::read_to_string(home.path("grid")).unwrap(), grid);
    }
}

#[test]
fn the_font_is_the_running_daemons_unless_another_is_named() {
    let home = Home::new();
    let _daemon = home.mirror("--font 4x6");
    home.output_of(&mut home.script("--terminal", "stty size"));
    assert_eq!(home.glass_text("4x6"), "10 32");
    assert_eq!(last_screen("--font 4x6", "5x8", "stty size"), "8 25");
}

#[test]
fn lines_and_reverse_video_are_exact_whatever_the_daemons_picture_settings() {
    let script = r"printf '\033(0lqk\033(B\n\033[7mon\033[m \033[30;46mok\033[m\033[3;25Hz'";
    let expected = format!("┌─┐\n_o_n _o_k\n{:>25}", "z");
    assert_eq!(last_screen("", "5x8", script), expected);
    assert_eq!(
        last_screen("--dither ordered --gamma 3 --fit stretch --crop 40x20+3+3", "5x8", script),
        expected
    );
}

#[test]
fn the_cursor_shows_until_the_program_hides_it() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let _daemon = home.mirror("");
    let script = r"stty -echo; printf a; read line; printf 'b\033[?25l'; read line";
    let _run = terminal.start(&home, &home.script("--terminal", script));
    home.expect_text("a¿");
    terminal.press("\r");
    eventually("the cursor has gone", || home.glass_text("5x8") == "ab");
}

#[test]
fn keys_come_in_the_form_that_the_program_asked_for() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let (_daemon, keyboard, before) = (home.mirror(""), home.keyboard(), terminal.modes());
    let script =
        r"stty -icanon -echo; echo plain; head -c 6 > plain; printf '\033[?1hkeypad'; head -c 9 > keypad";
    let mut run = terminal.start(&home, &home.script("--terminal --input keyboard", script));
    home.expect_text("plain");
    terminal.press("\x1bOA\x1b[B");
    home.expect_text("keypad");
    keyboard.strike(&[103, 108, 105]);
    assert!(run.wait().success());
    let got = ["plain", "keypad"].map(|name| fs::read_to_string(home.path(name)).unwrap());
    assert_eq!(got, ["\x1b[A\x1b[B", "\x1bOA\x1bOB\x1bOD"]);
    assert_eq!(terminal.modes(), before);
}

#[test]
fn control_c_interrupts_the_program_whether_or_not_keys_are_passed_on() {
    let home = Home::new();
    let _daemon = home.mirror("");
    for (input, word) in [("", "first"), ("< /dev/null", "second")] {
        let terminal = Terminal::new();
        let redirect = ["sh", "-c", &format!(r#"exec "$@" {input}"#), "sh"];
        let script = format!("trap 'exit 9' INT; echo {word}; while :; do sleep 0.05; done");
        let mut run = terminal.start(&home, &wrapped(&redirect, &home.script("--terminal", &script)));
        home.expect_text(word);
        terminal.press("\x03");
        assert_eq!(run.wait().code(), Some(9), "{input}");
    }
}

#[test]
fn a_pipe_is_typed_once_and_its_end_is_passed_on() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let mut run = home.spawn(home.script("--terminal", "cat").stdin(Stdio::piped()));
    run.child.stdin.take().unwrap().write_all(b"one\ntwo").unwrap();
    assert!(run.wait().success());
    assert_eq!(home.glass_text("5x8"), "one\ntwo");
}

#[test]
fn an_input_that_is_empty_from_the_start_does_not_end_the_program() {
    let home = Home::new();
    let (_daemon, keyboard) = (home.mirror(""), home.keyboard());
    let mut run =
        home.spawn(&mut home.script("--terminal --input keyboard", "echo name; read name; exit $name"));
    home.expect_text("name");
    keyboard.strike(&[8, 28]);
    assert_eq!(run.wait().code(), Some(7));
}

#[test]
fn a_flood_of_noise_is_drawn_and_none_of_it_reaches_the_users_terminal() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let _daemon = home.mirror("");
    let mut random = crate::common::random::Random::new(1);
    let byte = |_| (0..8).fold(0, |byte, _| byte << 1 | u8::from(random.bit()));
    fs::write(home.path("noise"), Vec::from_iter((0..1 << 20).map(byte))).unwrap();
    let script = r"stty -echo; cat noise; yes $(printf '\033[6n') | head -n 100000; printf '\033]0;'; tr '\0' x < /dev/zero | head -c 3000000; printf '\033cdone'";
    assert!(terminal.start(&home, &home.script("--terminal", script)).wait().success());
    assert_eq!(home.glass_text("5x8"), "done");
    assert!(!terminal.shows("\x1b"));
}

/// How often the threads of a process have gone to sleep.
fn sleeps(process: &Running) -> u64 {
    let of_thread = |entry: fs::DirEntry| {
        let status = fs::read_to_string(entry.path().join("status")).ok()?;
        status
            .lines()
            .find_map(|line| line.strip_prefix("voluntary_ctxt_switches:")?.trim().parse::<u64>().ok())
    };
    fs::read_dir(format!("/proc/{}/task", process.child.id())).unwrap().flatten().filter_map(of_thread).sum()
}

#[test]
fn an_idle_terminal_wakes_nobody() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let (daemon, _keyboard) = (home.mirror("--heal 0"), home.keyboard());
    let run = terminal.start(&home, &home.script("--terminal --input keyboard", "echo idle; read line"));
    home.expect_text("idle");
    // The daemon has yet to see the last of the commands that read its glass.
    thread::sleep(Duration::from_secs(3));
    let before = [&run, &daemon].map(sleeps);
    thread::sleep(Duration::from_secs(2));
    assert_eq!([&run, &daemon].map(sleeps), before);
}

#[test]
fn what_is_wrong_is_said_to_the_user_and_not_on_the_glass() {
    let home = Home::new();
    for (words, status, said) in [
        ("--terminal -- no-such-program", 127, "cannot run \"no-such-program\""),
        ("--terminal --font nothing -- true", 78, "5x8"),
        ("--terminal --input nothing -- true", 1, "cannot read keys from nothing: No such file"),
        ("--terminal --input /dev/null -- true", 1, "not an event device"),
        ("--x11 --input settings -- true", 1, "not an event device"),
        ("--terminal --x11 -- true", 2, "cannot be used with"),
        ("--keys -- true", 2, "--x11"),
        ("--input keyboard -- true", 2, "--terminal"),
    ] {
        let message = home.fail(&format!("run {words}"), status);
        assert!(message.contains(said), "{words}: {message}");
    }
}
