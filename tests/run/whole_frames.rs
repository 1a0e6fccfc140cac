//! A program that waits for the retrace, or flips screens, is never seen with half a picture.

use nix::sys::signal::Signal;

use crate::common::Home;

const LOOKS: usize = 120;

/// How many of the looks, each at a later frame than the last, find the whole picture.
fn whole_looks(style: &str) -> usize {
    let home = Home::new();
    home.compile("animate.c", include_str!("animate.c"), "cc");
    let _daemon = home.mirror("--fps 50");
    let picture = home.raw_picture("picture", 1, 4);
    let run = home.spawn(&mut home.script("", &format!("exec ./animate {style} picture")));
    run.expect_log("presented");
    home.expect_glass(&picture);
    let look = || {
        home.let_frames_pass(1);
        home.glass()
    };
    (0..LOOKS).filter(|_| look() == picture).count()
}

#[test]
fn a_program_that_waits_for_the_retrace_is_whole_in_every_look() {
    assert_eq!(whole_looks("wait"), LOOKS);
}

#[test]
fn a_program_that_flips_screens_is_whole_in_every_look() {
    assert_eq!(whole_looks("flip"), LOOKS);
}

#[test]
fn other_calls_are_answered_while_a_program_is_held_for_a_daemon_that_is_stopped() {
    let home = Home::with_fbctl();
    home.compile("animate.c", include_str!("animate.c"), "cc");
    let daemon = home.mirror("");
    home.raw_picture("picture", 1, 4);
    // `blank` changes the view, which waits in line behind the held program's picture.
    let script = "./animate wait picture & read step; for _ in $(seq 5); do sleep 0.05; ./fbctl blank 0; done; echo answered";
    let mut run = home.spawn_steps(home.script("", script).env("FBGLASS_LOG", "debug"));
    run.expect_log("presented");
    daemon.signal(Signal::SIGSTOP);
    run.step();
    run.expect_log("answered");
    // Giving up on the daemon would have let the calls through too.
    assert!(!run.log().contains("the daemon has gone"), "{}", run.log());
}
