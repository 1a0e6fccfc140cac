//! Machines unlike this one, each made in a namespace of the test's own.

use crate::common::{Home, wrapped};

/// What `inside` prints under `run`, and then `after` outside it, on a machine prepared by `before`.
fn on_machine(before: &str, inside: &str, after: &str) -> String {
    let home = Home::new();
    let script = format!(r#"set -e; {before}; "$@"; {after}"#);
    let machine = ["unshare", "--map-root-user", "--mount", "bash", "-c", &script, "bash"];
    home.output_of(&mut wrapped(&machine, &home.script("", inside)))
}

#[test]
#[ignore = "needs user namespaces"]
fn roots_mounts_do_not_spread_where_mounts_are_shared() {
    let count = "grep -c 'tmpfs fbglass' /proc/self/mountinfo || true";
    let said = on_machine("mount --make-rshared /", count, count);
    assert!(!said.starts_with('0') && said.ends_with("\n0\n"), "{said}");
}

#[test]
#[ignore = "needs user namespaces"]
fn a_real_fb0_is_hidden_and_a_real_fb1_is_not() {
    let real = "mount -t tmpfs none /sys/class; mkdir /sys/class/graphics
        for fb in fb0 fb1; do mkdir $fb; echo real-$fb > $fb/name; ln -s $PWD/$fb /sys/class/graphics; done";
    let names = "cat /sys/class/graphics/*/name";
    assert_eq!(on_machine(real, names, names), "fbglass\nreal-fb1\nreal-fb0\nreal-fb1\n");
}

#[test]
#[ignore = "needs user namespaces"]
fn the_console_has_a_name_with_no_other_pty_open_and_with_many() {
    let own_ptys = "mount -t devpts -o ptmxmode=666 none /dev/pts; mount --bind /dev/pts/ptmx /dev/ptmx";
    let name = "tty < /dev/tty0";
    assert_eq!(on_machine(own_ptys, name, "true"), "/dev/tty1\n");
    let many = format!("{own_ptys}; for _ in $(seq 70); do exec {{held}}<> /dev/ptmx; done");
    assert_eq!(on_machine(&many, name, "true"), "/dev/tty70\n");
}
