//! Keys and text pass through the console, and the user's terminal comes back as it was.

use std::process::Command;

use crate::common::{Home, eventually, wrapped};
use crate::harness::Terminal;
use crate::process::{LEAVE_A_STRAY, stray_is_running};

/// An interactive shell, in which `$RUN` is `fbglass run --`.
fn shell(home: &Home) -> Command {
    let run = format!("RUN={} run --", home.command("").get_program().display());
    wrapped(&[&run, "sh", "-c", "exec sh -i"], &home.script("", ""))
}

#[test]
fn keys_reach_the_program_on_what_looks_like_a_vt() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let before = terminal.modes();
    let script = r#"tty; read line; echo "[$line]"; read line < /dev/tty1; echo "[$line]" > /dev/tty0"#;
    let mut run = terminal.start(&home, &home.script("", script));
    terminal.expect("/dev/tty");
    terminal.press("onx\x7fe\rtwo\r");
    terminal.expect("[one]\r\n");
    terminal.expect("[two]\r\n");
    assert!(run.wait().success());
    assert_eq!(terminal.modes(), before);
}

#[test]
fn a_long_paste_arrives_whole() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let _run = terminal.start(&home, &home.script("", "stty raw -echo; echo ready; head -c 300000 | wc -c"));
    terminal.expect("ready\n");
    terminal.press(&"x".repeat(300_000));
    terminal.expect("300000");
}

#[test]
fn the_window_size_is_the_terminals() {
    let (home, terminal) = (Home::new(), Terminal::new());
    terminal.stty("rows 31 cols 97");
    let script = "trap 'stty size' WINCH; stty size; while :; do sleep 0.05; done";
    let _run = terminal.start(&home, &home.script("", script));
    terminal.expect("31 97");
    terminal.stty("rows 12");
    terminal.expect("12 97");
}

#[test]
fn output_that_is_piped_stays_piped() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let piped = ["sh", "-c", r#""$@" | tr '\r' R"#, "sh"];
    let _run = terminal.start(&home, &wrapped(&piped, &home.script("", "test -t 0 -a ! -t 1 && echo piped")));
    terminal.expect("piped\r");
}

#[test]
fn control_c_interrupts_the_program() {
    let home = Home::new();
    for input in ["", "< /dev/null"] {
        let terminal = Terminal::new();
        let redirect = ["sh", "-c", &format!(r#"exec "$@" {input}"#), "sh"];
        let script = "trap 'exit 9' INT; echo ready; while :; do sleep 0.05; done";
        let mut run = terminal.start(&home, &wrapped(&redirect, &home.script("", script)));
        terminal.expect("ready");
        terminal.press("\x03");
        assert_eq!(run.wait().code(), Some(9), "{input}");
    }
}

#[test]
fn control_c_ends_what_a_program_left_running() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let mut run = terminal.start(&home, &home.script("", LEAVE_A_STRAY));
    assert!(stray_is_running(&home));
    eventually("run ends", || {
        terminal.press("\x03");
        run.child.try_wait().unwrap().is_some()
    });
    assert!(!stray_is_running(&home));
}

#[test]
fn a_killed_program_leaves_the_terminal_usable() {
    let home = Home::new();
    let script = r"stty raw -echo < /dev/tty; printf '\033[?25l'; kill -KILL $$";
    for input in ["", "< /dev/null"] {
        let terminal = Terminal::new();
        let before = terminal.modes();
        let redirect = ["sh", "-c", &format!(r#"exec "$@" {input}"#), "sh"];
        assert_eq!(
            terminal.start(&home, &wrapped(&redirect, &home.script("", script))).wait().code(),
            Some(137)
        );
        assert_eq!(terminal.modes(), before, "{input}");
        if input.is_empty() {
            terminal.expect("\x1b[?25h");
        }
    }
}

#[test]
fn control_z_and_fg_work_as_for_any_job() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let before = terminal.modes();
    let _shell = terminal.start(&home, &shell(&home));
    terminal.press("$RUN sh -c 'echo $((1 + 1))-ready; read line; echo [$line]'\r");
    terminal.expect("2-ready");
    terminal.press("\x1a");
    terminal.expect("Stopped");
    terminal.press("stty -a | grep -q ' icanon' && echo $((2 + 2))-cooked; fg\r");
    terminal.expect("4-cooked");
    eventually("run has the terminal again", || terminal.modes() != before);
    terminal.press("back\r");
    terminal.expect("[back]");
}

#[test]
fn a_background_job_runs_on_and_gets_keys_once_in_the_foreground() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let _shell = terminal.start(&home, &shell(&home));
    terminal.press("$RUN sh -c 'echo $((1 + 1))-ready; read line; echo [$line]' &\r");
    terminal.expect("2-ready");
    terminal.press("echo $((2 + 2))-shell; fg\r");
    terminal.expect("4-shell");
    terminal.press("program\r");
    terminal.expect("[program]");
}

#[test]
fn a_hang_up_ends_the_program() {
    let (home, terminal) = (Home::new(), Terminal::new());
    let mut run = terminal.start_unwatched(&home, &home.script("", &format!("{LEAVE_A_STRAY}; wait")));
    assert!(stray_is_running(&home));
    drop(terminal);
    assert_eq!(run.wait().code(), Some(129));
    assert!(!stray_is_running(&home));
}

#[test]
fn with_no_terminal_the_console_takes_any_amount_of_text() {
    let home = Home::new();
    let script = "head -c 1000000 /dev/zero > /dev/tty && echo text > /dev/tty7 && echo done";
    assert_eq!(home.output_of(&mut wrapped(&["setsid"], &home.script("", script))), "done\n");
}
