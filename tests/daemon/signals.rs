//! Commands under `nohup`, a daemon that is stopped, and signals that mean nothing.

use std::fs::File;

use nix::sys::signal::Signal;

use crate::common::{Home, PANEL, eventually, noise, pixels, process_state, wrapped};
use crate::wire::{Wire, attach_request};

#[test]
fn a_hang_up_ends_a_command_unless_it_runs_under_nohup() {
    let home = Home::new();
    let daemon = home.start(&mut wrapped(&["nohup"], &home.command("mirror --fps 120")));
    home.save_picture("picture", 1);
    for words in ["show --for 1000 picture", "demo --seconds 1000", "test-card"] {
        let [mut shielded, mut plain] =
            [&["nohup"][..], &[]].map(|wrapper| home.spawn(&mut wrapped(wrapper, &home.command(words))));
        eventually("both are attached", || home.counter("programs") == 2);
        [&shielded, &plain].into_iter().for_each(|command| command.signal(Signal::SIGHUP));
        assert!(plain.wait().success());
        std::thread::sleep(std::time::Duration::from_millis(200));
        assert_eq!(home.counter("programs"), 1, "{words}");
        assert!(shielded.stop().success());
    }
    daemon.signal(Signal::SIGHUP);
    daemon.expect_log("the settings were read again");
}

#[test]
fn a_stopped_daemon_is_named_and_its_programs_can_end_or_go_on() {
    let home = Home::new();
    let daemon = home.mirror("");
    home.save_picture("picture", 1);
    // A command fails if its first frame is not confirmed. The second shows only after that.
    let [mut leaving, mut staying] = [2, 3].map(|seed| {
        let mut stream = home.stream("", &noise(PANEL, 1));
        stream.send(&noise(PANEL, seed));
        home.expect_glass(&noise(PANEL, seed));
        stream
    });
    daemon.signal(Signal::SIGSTOP);
    eventually("it is stopped", || process_state(daemon.child.id().into()) == Some('T'));
    let mut others =
        ["status", "snapshot -", "set invert=off", "show picture", "run -- true", "run --terminal -- true"]
            .map(|words| home.spawn(&mut home.command(words)));
    // More than the pipe holds, so these writes return only once the command has stopped waiting.
    (4..=20).for_each(|seed| staying.send(&noise(PANEL, seed)));
    leaving.send(&noise(PANEL, 4));
    assert!(leaving.stop().success());
    for command in &mut others {
        assert_eq!(command.wait().code(), Some(1));
        command.expect_log(&format!("the daemon with pid {} does not answer", daemon.child.id()));
    }
    assert_eq!(staying.log().matches("does not answer").count(), 1, "{}", staying.log());
    daemon.signal(Signal::SIGCONT);
    home.expect_glass(&noise(PANEL, 20));
    assert!(staying.finish().success());
}

#[test]
fn a_stray_sigbus_leaves_the_guard_of_maps_in_place() {
    let home = Home::new();
    let daemon = home.mirror("--fps 120");
    let (mut wire, picture) = (Wire::to(&home), noise(PANEL, 1));
    let mut buffer = File::from(
        nix::sys::memfd::memfd_create("unsealed", nix::sys::memfd::MFdFlags::MFD_CLOEXEC).unwrap(),
    );
    std::io::Write::write_all(&mut buffer, &pixels(&picture, 1)).unwrap();
    wire.ask_with(attach_request(&picture), &[&buffer]);
    home.expect_glass(&picture);
    for _ in 0..2 {
        daemon.signal(Signal::SIGBUS);
        home.let_frames_pass(2);
    }
    buffer.set_len(0).unwrap();
    home.let_frames_pass(3);
    assert_eq!(home.glass(), picture);
}

#[test]
fn run_leaves_its_programs_arguments_alone() {
    assert_eq!(Home::new().succeed("run --invert on printf [%s] --invert 0"), "[--invert][0]");
}
