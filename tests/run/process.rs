//! The program is as it is outside, and leaves nothing behind.

use std::fs;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;

use nix::sys::signal::Signal;
use nix::unistd::{getegid, geteuid};

use crate::common::{Home, PANEL, eventually, wrapped};

/// Starts a process that no terminal or group signal reaches, and waits until it has written its number.
pub const LEAVE_A_STRAY: &str = "setsid sh -c 'echo $$ > number; mv number stray; exec sleep 600' & until [ -e stray ]; do sleep 0.01; done";

pub fn stray_is_running(home: &Home) -> bool {
    eventually("the stray has started", || home.path("stray").exists());
    Path::new("/proc").join(fs::read_to_string(home.path("stray")).unwrap().trim()).exists()
}

#[test]
fn the_status_is_what_a_shell_would_report() {
    let home = Home::new();
    let status = |script| home.script("", script).output().unwrap().status.code().unwrap();
    assert_eq!(["exit 0", "exit 78", "kill -KILL $$", "kill -40 $$"].map(status), [0, 78, 137, 168]);
    assert!(home.fail("run -- no-such-program", 127).contains("\"no-such-program\""));
    assert!(home.fail("run -- ./settings", 126).contains("Permission denied"));
    home.fail("run", 2);
    assert!(home.fail("run --oled sh1106 -- true", 127).contains("--oled=sh1106"));
}

#[test]
fn a_program_that_cannot_be_started_leaves_the_glass_alone() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let picture = home.draw(PANEL, 1);
    home.expect_glass(&picture);
    home.output_of(
        Command::new("sh")
            .args(["-c", "echo '#!/nothing' > script; chmod +x script"])
            .current_dir(home.folder()),
    );
    for (words, status) in [
        ("-- no-such-program", 127),
        ("-- ./script", 127),
        ("--terminal -- ./script", 127),
        ("--terminal -- ./settings", 126),
        ("-- /", 126),
    ] {
        home.fail(&format!("run {words}"), status);
        home.let_frames_pass(2);
        assert_eq!(home.glass(), picture, "{words}");
    }
}

#[test]
fn a_script_needs_no_first_line() {
    let home = Home::new();
    home.output_of(&mut home.script("", "echo 'echo got $1' > script; chmod +x script"));
    assert_eq!(home.succeed("run ./script --size"), "got --size\n");
}

#[test]
fn wrong_settings_start_nothing() {
    let home = Home::new();
    assert!(home.fail("run --stride 3 -- touch started", 78).contains("FBGLASS_STRIDE"));
    assert!(home.fail("run --runtime-dir /dev/null/folder -- touch started", 1).contains("/dev/null/folder"));
    assert!(!home.path("started").exists());
}

#[test]
fn the_user_folder_and_variables_are_kept() {
    let home = Home::new();
    let script = "id -u; id -g; pwd -P; echo $OWN $FRAMEBUFFER $SDL_NOMOUSE";
    let said = home.output_of(home.script("", script).env("OWN", "own").env("SDL_NOMOUSE", "mine"));
    let folder = home.folder().canonicalize().unwrap();
    assert_eq!(said, format!("{}\n{}\n{}\nown /dev/fb0 mine\n", geteuid(), getegid(), folder.display()));
}

#[test]
fn descriptors_and_signal_settings_are_exactly_those_outside() {
    let home = Home::new();
    let caller = ["env", "--ignore-signal=CHLD,HUP", "--block-signal=USR1"];
    let with_a_file = ["sh", "-c", r#"exec "$@" 7< settings"#, "sh"];
    for probe in ["ls /proc/self/fd", "grep -E ^Sig(Blk|Ign) /proc/self/status"] {
        let mut outside = std::process::Command::new("env");
        outside.args(probe.split(' ')).current_dir(home.folder());
        let [outside, inside] = [outside, home.command(&format!("run -- {probe}"))]
            .map(|command| home.output_of(&mut wrapped(&with_a_file, &wrapped(&caller, &command))));
        assert_eq!(inside, outside);
    }
}

#[test]
fn pipes_stay_pipes() {
    let home = Home::new();
    let script = r"test -p /dev/stdin -a -p /dev/stdout && tr '\n' N && echo error >&2";
    let piped = ["sh", "-c", r#"printf 'a\r\n\003\n' | "$@""#, "sh"];
    let output = wrapped(&piped, &home.script("", script)).output().unwrap();
    assert_eq!(output.stdout, b"a\rN\x03N");
    assert!(output.stderr.ends_with(b"error\n"));
}

#[test]
fn other_files_are_still_truncated_and_appended_to() {
    let home = Home::new();
    let script = "echo long line > fb0; echo a > fb0; echo b >> fb0; truncate -s 3 fb0; echo c > /dev/null";
    home.output_of(&mut home.script("", script));
    assert_eq!(fs::read_to_string(home.path("fb0")).unwrap(), "a\nb");
}

#[test]
fn writes_succeed_in_a_shell_whose_children_keep_ending() {
    let home = Home::new();
    let script = "i=0; while [ $i -lt 500 ]; do true & echo $i >> lines; i=$((i + 1)); done; wc -l < lines";
    assert_eq!(home.output_of(&mut home.script("", script)), "500\n");
}

#[test]
fn signals_are_passed_on() {
    let home = Home::new();
    let script = "trap 'echo got USR1' USR1; trap 'echo got HUP' HUP; trap 'exit 7' TERM
        echo ready; while :; do sleep 0.05; done";
    let mut run = home.spawn(&mut wrapped(&[], &home.script("", script)));
    run.expect_log("ready");
    for (signal, answer) in [(Signal::SIGUSR1, "got USR1"), (Signal::SIGHUP, "got HUP")] {
        run.signal(signal);
        run.expect_log(answer);
    }
    assert_eq!(run.stop().code(), Some(7));
}

#[test]
fn a_program_that_forks_and_leaves_keeps_its_screen() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let picture = home.raw_picture("picture", 1, 4);
    let script = "(while kill -0 $$ 2>&-; do sleep 0.01; done; cat picture > /dev/fb0) & exit 3";
    assert_eq!(home.spawn(&mut home.script("", script)).wait().code(), Some(3));
    assert_eq!(home.glass(), picture);
}

#[test]
fn a_crash_ends_what_the_program_started_and_spares_the_daemon() {
    let home = Home::new();
    let _daemon = home.mirror("");
    let script = format!("ulimit -c 0; {LEAVE_A_STRAY}; kill -SEGV $$");
    assert_eq!(home.spawn(&mut home.script("", &script)).wait().code(), Some(139));
    assert!(!stray_is_running(&home));
    home.let_frames_pass(2);
}

#[test]
fn ending_run_ends_even_a_stray_that_ignores_it() {
    for flag in ["", "--oled"] {
        let home = Home::new();
        let mut run = home.spawn(&mut home.script(flag, &format!("trap '' TERM; {LEAVE_A_STRAY}")));
        assert!(stray_is_running(&home));
        assert_eq!(run.stop().code(), Some(0));
        assert!(!stray_is_running(&home));
    }
}

#[test]
fn killing_run_leaves_no_process() {
    let home = Home::new();
    let mut run = home.spawn(&mut home.script("", &format!("{LEAVE_A_STRAY}; wait")));
    assert!(stray_is_running(&home));
    run.signal(Signal::SIGKILL);
    assert_eq!(run.wait().signal(), Some(9));
    eventually("the stray has gone", || !stray_is_running(&home));
}
