//! `run --x11` with `--keys` and `--input`. scripts/test-keys has the same with a kernel's devices.

use std::fs;

use fbglass::picture::Bitmap;

use crate::common::PANEL;
use crate::fixture::{Design, Fixture};

const SPRITE: &str = "exec /usr/bin/python3 sprite.py";

fn with_sprite() -> Fixture {
    let fixture = Fixture::new(Design::Namespace);
    fs::write(fixture.path("sprite.py"), include_str!("sprite.py")).unwrap();
    fixture
}

fn square_at(left: usize, top: usize) -> Bitmap {
    Bitmap::from_fn(PANEL, |x, y| (left..left + 8).contains(&x) && (top..top + 8).contains(&y))
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn typed_keys_are_held_and_control_c_still_interrupts() {
    let fixture = with_sprite();
    let (terminal, mut run) = fixture.on_terminal("--x11 --keys", SPRITE);
    fixture.expect_glass(&square_at(60, 28));
    terminal.press("Hello, x!");
    terminal.expect("Hello, x!");
    // Many, so that a busy machine cannot make the game miss them all.
    terminal.press(&"\x1b[D".repeat(40));
    fixture.expect_glass(&square_at(0, 28));
    terminal.press("\x03");
    assert_eq!(run.wait().code(), Some(130));
    assert_eq!(terminal.modes(), crate::harness::Terminal::new().modes());
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn a_devices_keys_stay_down_together_and_its_control_c_interrupts() {
    let fixture = with_sprite();
    let keyboard = fixture.keyboard();
    let mut run = fixture.unattended("--x11 --input keyboard", SPRITE);
    fixture.expect_glass(&square_at(60, 28));
    let (up, left, right, control, c) = (103, 105, 106, 29, 46);
    keyboard.send(up, 1);
    keyboard.send(left, 1);
    fixture.expect_glass(&square_at(0, 0));
    // Left would win if it were still down.
    keyboard.send(left, 0);
    keyboard.send(right, 1);
    fixture.expect_glass(&square_at(120, 0));
    keyboard.send(control, 1);
    keyboard.send(c, 1);
    assert_eq!(run.wait().code(), Some(130));
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn a_small_window_in_a_corner_gets_the_keys() {
    let fixture = Fixture::new(Design::Namespace);
    let program = "wm geometry . 20x10+0+0; bind . <FocusIn> {puts ready}; bind . <Key-Q> {exit 5}";
    fs::write(fixture.path("program"), program).unwrap();
    let (terminal, mut run) = fixture.on_terminal("--x11 --keys", "exec wish program");
    terminal.expect("ready");
    terminal.press("Q");
    assert_eq!(run.wait().code(), Some(5));
}
