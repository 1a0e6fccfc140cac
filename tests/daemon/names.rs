//! `NAME` gives a further panel a file, a folder and a service of its own. `scripts/test-debian-13` runs two.

use std::fs;
use std::process::Command;

use crate::common::Home;

/// A command that is left to choose its file and its folder.
fn unplaced(home: &Home, words: &str) -> Command {
    let mut command = home.command(words);
    command.env_remove("FBGLASS_CONFIG").env_remove("FBGLASS_RUNTIME_DIR");
    command.env("XDG_RUNTIME_DIR", home.folder()).env("TMPDIR", "/tmp");
    command
}

#[test]
fn a_name_picks_the_file_the_folders_and_the_service() {
    let home = Home::new();
    let config = unplaced(&home, "config").env("FBGLASS_NAME", "No_such-1").output().unwrap();
    let config = String::from_utf8(config.stdout).unwrap();
    assert!(config.contains("FBGLASS_CONFIG=/etc/default/fbglass-No_such-1 "), "{config}");

    let said =
        String::from_utf8(unplaced(&home, "status --name No_such-1").output().unwrap().stderr).unwrap();
    let in_session = home.path("fbglass-No_such-1");
    let folders = format!("/run/fbglass-No_such-1, {} or /tmp/fbglass-No_such-1-", in_session.display());
    for words in [&folders, "`fbglass mirror --name No_such-1`", "systemctl start fbglass@No_such-1`"] {
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_mistyped_name_is_pointed_to_the_file_that_it_lacks() {
    let home = Home::new();
    let warning = "no settings file /etc/default/fbglass-No_such-2; check its name";
    let said = |command: &mut Command| String::from_utf8(command.output().unwrap().stderr).unwrap();
    let mistyped = said(home.command("text --name No_such-2 hello").env_remove("FBGLASS_CONFIG"));
    assert!(mistyped.contains(warning), "{mistyped}");
    let with_a_file = said(&mut Home::new().command("text --name No_such-2 hello"));
    assert!(with_a_file.contains("simulator") && !with_a_file.contains("check its name"), "{with_a_file}");
}

#[test]
fn a_file_and_a_folder_that_are_named_beat_the_name() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_PANEL=g123a").unwrap();
    let _daemon = home.mirror("--name left");
    assert!(home.succeed("status").contains("g123a"));
}

#[test]
fn a_name_that_is_no_plain_word_is_refused_by_every_command() {
    let home = Home::new();
    for name in ["../x", "a/b", "a.bak", "-a", "é", "a@b", &"a".repeat(33)] {
        for command in ["status", "config", "restore-consoles"] {
            let said = home.fail(&format!("{command} --name={name}"), 78);
            assert!(said.contains("FBGLASS_NAME") && said.contains("such as left"), "{said}");
        }
    }
}

#[test]
fn a_name_in_the_file_is_ignored_with_a_warning() {
    let home = Home::new();
    fs::write(home.path("settings"), "FBGLASS_NAME=My Pi").unwrap();
    let output = home.run("config");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("FBGLASS_NAME= "));
    assert!(String::from_utf8_lossy(&output.stderr).contains("FBGLASS_NAME is ignored in the file itself"));
}
