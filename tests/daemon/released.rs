//! The commands of each release work with this daemon.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use serde_json::Value;

use crate::common::{Home, PANEL, eventually, noise, pixels, process_state, read_pbm};

fn check(program: &Path) {
    let home = Home::new();
    let old = |words: &str| {
        let (new, mut command) = (home.command(words), Command::new(program));
        command.args(new.get_args()).current_dir(home.folder()).stdin(Stdio::null());
        command.envs(new.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command
    };
    let succeed = |words: &str| {
        let output = old(words).output().unwrap();
        assert!(output.status.success(), "{program:?} {words}: {}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    let keys = |json: &[u8]| {
        Vec::from_iter(serde_json::from_slice::<Value>(json).unwrap().as_object().unwrap().keys().cloned())
    };
    let mut picture = noise(PANEL, 1);
    fs::write(home.path("frame"), pixels(&picture, 4)).unwrap();
    fs::write(home.path("draw"), "cat frame >/dev/fb0; read -r _ || true").unwrap();

    let mut daemon = home.mirror("");
    succeed("demo --seconds 0.1");
    succeed("run -- sh draw");
    succeed("set invert=on");
    picture.invert();
    assert_eq!(read_pbm(&succeed("snapshot -")), picture);
    succeed("set invert=off");
    picture.invert();
    let status = home.status();
    assert!(keys(&succeed("status --json")).iter().all(|key| status.get(key).is_some()));
    // The first release has no `show`.
    if old("show --help").output().unwrap().status.success() {
        let still = home.save_picture("still", 2);
        succeed("show still");
        assert_eq!(home.glass(), still);
        fs::write(home.path("film"), Vec::from_iter((3..9).flat_map(|seed| pixels(&noise(PANEL, seed), 4))))
            .unwrap();
        succeed("show film");
        assert_eq!(home.glass(), noise(PANEL, 8));
    }

    // It comes back after a restart, also to a daemon that a command starts, and ends that one.
    // Only a picture that is new to the glass proves that it has attached.
    let picture = noise(PANEL, 10);
    fs::write(home.path("frame"), pixels(&picture, 4)).unwrap();
    let mut run = home.spawn(old("run -- sh draw").stdin(Stdio::piped()));
    home.expect_glass(&picture);
    assert!(daemon.stop().success());
    // An old command does not bring its place along, so either of the two may end up in front.
    let mut starter = home.start(home.command("run -- cat").stdin(Stdio::piped()));
    eventually("it is back", || home.counter("programs") == 2);
    let pid = home.counter("pid");
    assert!(starter.finish().success());
    home.expect_glass(&picture);
    assert!(run.finish().success(), "{}", run.log());
    eventually("the daemon has ended", || process_state(pid).is_none());
}

#[test]
#[ignore = "needs the released programs; scripts/test-released builds them"]
fn the_commands_of_every_release_work_with_this_daemon() {
    let programs = env::var_os("RELEASED_PROGRAMS").expect("run scripts/test-released");
    env::split_paths(&programs).for_each(|program| check(&program));
}
