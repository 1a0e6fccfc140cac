//! Machines that forbid or lack something.

use std::fs;

use crate::common::Home;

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
        let script = "ln -sf /dev/fb0 link; cat picture > link; ls /sys/class/graphics; cat /proc/fb";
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
