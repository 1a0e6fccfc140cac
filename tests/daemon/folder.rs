//! The runtime folder belongs to one daemon, and links cannot lead it elsewhere.

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, lchown, symlink};

use nix::sys::signal::Signal;
use nix::unistd::geteuid;

use crate::common::{Home, PANEL, noise, pixels};

#[test]
fn a_second_daemon_is_refused_with_the_firsts_pid_and_harms_nothing() {
    let home = Home::new();
    let first = home.mirror("");
    fs::write(home.path("fb"), pixels(&noise(PANEL, 1), 4)).unwrap();
    assert!(home.fail("mirror --panel g123a", 1).contains(&format!("pid {}", first.child.id())));
    home.let_frames_pass(2);
    assert_eq!(home.glass(), noise(PANEL, 1));
}

#[test]
fn after_kill_9_the_next_start_works_and_a_map_of_the_buffer_still_counts() {
    let home = Home::new();
    let mut first = home.mirror("");
    let mut buffer = fs::File::options().write(true).open(home.path("fb")).unwrap();
    first.signal(Signal::SIGKILL);
    first.wait();
    assert!(home.fail("status", 1).contains("no daemon is running"));
    let _second = home.mirror("");
    std::io::Write::write_all(&mut buffer, &pixels(&noise(PANEL, 1), 4)).unwrap();
    home.expect_glass(&noise(PANEL, 1));
}

#[test]
fn links_in_the_folder_are_never_written_or_read_through() {
    let (home, secret) = (Home::new(), pixels(&noise(PANEL, 1), 4));
    fs::write(home.path("secret"), &secret).unwrap();
    symlink("secret", home.path("lock")).unwrap();
    assert!(home.fail("mirror", 1).contains("\"lock\" in it is a link"));
    fs::remove_file(home.path("lock")).unwrap();
    fs::hard_link(home.path("secret"), home.path("fb")).unwrap();
    symlink("secret", home.path("control")).unwrap();
    let mode = fs::metadata(home.path("secret")).unwrap().permissions();
    let daemon = home.mirror("");
    symlink("secret", home.path("link")).unwrap();
    fs::rename(home.path("link"), home.path("fb")).unwrap();
    daemon.expect_log("is a link");
    assert_ne!(home.glass(), noise(PANEL, 1));
    assert_eq!(
        (fs::read(home.path("secret")).unwrap(), fs::metadata(home.path("secret")).unwrap().permissions()),
        (secret, mode)
    );
}

#[test]
fn a_link_of_our_own_and_a_path_too_long_for_a_socket_both_work() {
    let home = Home::new();
    fs::create_dir(home.path("real")).unwrap();
    symlink("real", home.path("link")).unwrap();
    let flag = format!("--runtime-dir link/{}/below", "long".repeat(40));
    let daemon = home.spawn(&mut home.command(&format!("mirror {flag}")));
    daemon.expect_log("showing");
    assert!(home.succeed(&format!("status {flag}")).contains(&daemon.child.id().to_string()));
}

#[test]
fn a_folder_in_which_anyone_can_swap_files_is_refused() {
    let home = Home::new();
    fs::set_permissions(home.folder(), Permissions::from_mode(0o777)).unwrap();
    assert!(home.fail("mirror", 1).contains("any user can replace the files"));
}

#[test]
#[ignore = "needs root, to make a link as another user; .ci/run has it"]
fn a_link_that_another_user_made_is_refused_anywhere_on_the_path() {
    assert!(geteuid().is_root());
    let home = Home::new();
    fs::create_dir(home.path("victim")).unwrap();
    symlink("victim", home.path("theirs")).unwrap();
    lchown(home.path("theirs"), Some(65534), None).unwrap();
    symlink("theirs", home.path("ours")).unwrap();
    for folder in ["theirs", "theirs/below", "ours"] {
        for command in ["mirror", "status"] {
            assert!(
                home.fail(&format!("{command} --runtime-dir {folder}"), 1)
                    .contains("a link that another user made")
            );
        }
    }
    assert_eq!(fs::read_dir(home.path("victim")).unwrap().count(), 0);
}
