//! Machines that forbid or lack something.

use std::fs;

use crate::common::{Home, eventually};

fn failure_without(call: &str) -> String {
    let home = Home::new();
    let output = home.refusing(call, &home.script("", "touch started")).output().unwrap();
    assert_eq!((output.status.code(), home.path("started").exists()), (Some(1), false));
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn without_namespaces_run_falls_back_and_says_so() {
    let home = Home::new();
    let _daemon = home.mirror("");
    fs::create_dir(home.path("tmp")).unwrap();
    // Ubuntu lets the namespace be made, and then refuses the mounts.
    for (seed, call) in [(1, "unshare"), (2, "mount")] {
        let picture = home.raw_picture("picture", seed, 4);
        let script = "ln -sf /dev/fb0 link; cat picture > link; ls -d /sys/class/graphics/fb0; cat /proc/fb";
        let mut run = home.spawn(home.refusing(call, &home.script("", script)).env("TMPDIR", "tmp"));
        assert!(run.wait().success(), "{}", run.log());
        assert!(
            run.log().contains("falling back") && run.log().ends_with("fb0\n0 fbglass\n"),
            "{}",
            run.log()
        );
        assert_eq!(home.glass(), picture);
        assert_eq!(fs::read_dir(home.path("tmp")).unwrap().count(), 0);
    }
}

#[test]
fn killing_run_leaves_no_folder_of_the_fallback() {
    let home = Home::new();
    fs::create_dir(home.path("tmp")).unwrap();
    let script = home.script("", "echo started; exec sleep 600");
    let run = home.spawn(home.refusing("unshare", &script).env("TMPDIR", "tmp"));
    run.expect_log("started");
    let folders = || fs::read_dir(home.path("tmp")).unwrap().count();
    assert_eq!(folders(), 1);
    drop(run);
    eventually("the folder has gone", || folders() == 0);
}

#[test]
fn the_fallback_follows_the_kernels_rules_too() {
    let home = Home::new();
    home.compile("fbdev.c", include_str!("../programs/fbdev.c"), "cc");
    home.output_of(&mut home.refusing("unshare", &home.script("", "./fbdev")));
}

#[test]
fn an_old_kernel_is_told_what_it_lacks() {
    let said = failure_without("seccomp");
    assert!(said.contains("SECCOMP_FILTER_FLAG_NEW_LISTENER") && said.contains("Linux 5.14"), "{said}");
}

#[test]
fn a_kernel_that_hides_a_childs_memory_is_named_with_its_setting() {
    assert!(failure_without("process_vm_readv").contains("ptrace_scope"));
}

#[test]
fn run_inside_run_says_what_to_do_instead() {
    let home = Home::new();
    let said = home.output_of(&mut home.script("", r#"! "$FBGLASS" run -- true 2>&1"#));
    assert!(said.contains("EBUSY") && said.contains("start the program directly"), "{said}");
}

#[test]
fn a_missing_x_server_is_named_with_its_package() {
    let home = Home::new();
    let output = home.script("--x11", "true").env("PATH", home.folder()).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && said.contains("apt install xvfb"), "{said}");
}

#[test]
fn an_x_server_that_cannot_start_is_quoted() {
    let home = Home::new();
    home.output_of(&mut home.script("", r"printf '#!/bin/sh\necho no keymap >&2' > Xvfb; chmod +x Xvfb"));
    let output = home.script("--x11", "true").env("PATH", home.folder()).output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(1) && said.contains("failed to start\n  no keymap"), "{said}");
}
