//! The one-line hints for programs that will not show what their user expects.

use crate::common::{Home, eventually, wrapped};
use crate::harness::Terminal;

/// The status and standard error of a script.
fn outcome(home: &Home, script: &str) -> (Option<i32>, String) {
    let output = home.script("", script).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_size_that_is_refused_is_named_once() {
    let home = Home::with_fbctl();
    let (status, said) = outcome(&home, "./fbctl width 320 && ./fbctl width 320");
    assert!(said.contains("--size 320x64"), "{said}");
    assert_eq!((status, said.lines().count()), (Some(0), 1));
    assert_eq!(outcome(&home, "./fbctl width 128"), (Some(0), String::new()));
}

#[test]
fn drawing_past_the_end_of_the_map_is_explained() {
    let home = Home::with_fbctl();
    let (status, said) = outcome(&home, "ulimit -c 0; exec ./fbctl poke 300000");
    assert!(said.contains("SIGBUS") && said.contains("--size"), "{said}");
    assert_eq!((status, said.lines().count()), (Some(135), 1));
    assert_eq!(outcome(&home, "ulimit -c 0; kill -BUS $$"), (Some(135), String::new()));
}

#[test]
fn only_a_program_that_leaves_the_device_alone_is_pointed_to_the_other_screens() {
    let home = Home::with_fbctl();
    let _daemon = home.mirror("");
    let start = |action: &str| {
        let run = home.spawn_steps(&mut home.script("", &format!("{action}; echo started; read step")));
        run.expect_log("started");
        run
    };
    let users = ["./fbctl blank 0", "echo > /dev/fb0", "head -c 1 /dev/fb0 > /dev/null"].map(start);
    let mut idle = start("true");
    // It started last, so by now the others have had their time too.
    idle.expect_log("--x11");
    idle.expect_log("--terminal");
    idle.expect_log("--oled");
    for mut run in users {
        run.step();
        assert!(run.wait().success());
        assert_eq!(run.log(), "started\n");
    }
    idle.step();
    assert_eq!((idle.wait().code(), idle.log().lines().count()), (Some(0), 2));
}

#[test]
fn a_hint_waits_until_a_full_screen_program_has_left_the_terminal() {
    let home = Home::with_fbctl();
    let script = "stty raw < /dev/tty; ./fbctl width 320; echo asked; until [ -e end ]; do sleep 0.05; done";
    for input in ["", "< /dev/null"] {
        let terminal = Terminal::new();
        let redirect = ["sh", "-c", &format!(r#"rm -f end; exec "$@" {input}"#), "sh"];
        let mut run = terminal.start(&home, &wrapped(&redirect, &home.script("", script)));
        terminal.expect("asked");
        assert!(!terminal.shows("--size"), "{input}");
        std::fs::write(home.path("end"), "").unwrap();
        eventually("the hint is given", || terminal.shows("--size 320x64"));
        assert!(run.wait().success());
    }
}

#[test]
fn a_hint_comes_at_once_on_a_terminal_that_scrolls() {
    let (home, terminal) = (Home::with_fbctl(), Terminal::new());
    let _run = terminal.start(&home, &home.script("", "./fbctl width 320; read line"));
    terminal.expect("--size 320x64");
}
