//! Real programs under `run --terminal`.

use std::fs;

use crate::common::eventually;
use crate::fixture::{Design, Fixture};

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn ls_prints_its_columns_and_they_stay() {
    let fixture = Fixture::new(Design::Namespace);
    fixture.run("--terminal", "mkdir few; cd few; touch alpha beta delta epsilon gamma; ls");
    assert_eq!(fixture.glass_text("5x8"), "alpha  delta    gamma\nbeta   epsilon");
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn htop_runs_unattended_and_quits_on_a_devices_key() {
    let fixture = Fixture::new(Design::Namespace);
    let keyboard = fixture.keyboard();
    let mut run = fixture.unattended("--terminal --input keyboard", "exec htop");
    fixture.expect_text("F1_H_e_l_p");
    keyboard.strike(&[68]); // F10
    assert!(run.wait().success());
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn nano_edits_a_file() {
    let fixture = Fixture::new(Design::Namespace);
    fs::write(fixture.path("note"), "one\nthree\n").unwrap();
    let (terminal, mut run) = fixture.on_terminal("--terminal", "exec nano note");
    fixture.expect_text("\nthree");
    terminal.press("\x1b[Btwo\r");
    fixture.expect_text("one\ntwo\n");
    terminal.press("\x13\x18");
    assert!(run.wait().success());
    assert_eq!(fs::read_to_string(fixture.path("note")).unwrap(), "one\ntwo\nthree\n");
}

/// It draws its digits as spaces on a green ground.
#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn tty_clock_shows_its_digits() {
    let fixture = Fixture::new(Design::Namespace);
    let _run = fixture.unattended("--terminal --font 4x6", "exec tty-clock");
    eventually("there are digits and a date", || {
        let text = fixture.glass_text("4x6");
        text.matches("_ ").count() >= 4 * 10 && text.contains(" 20")
    });
}

#[test]
#[ignore = "needs the programs that .ci/programs installs"]
fn a_curses_menu_has_its_lines_in_any_locale_and_follows_the_arrows() {
    for locale in ["C", "C.UTF-8"] {
        let fixture = Fixture::new(Design::Namespace);
        fs::write(fixture.path("menu.py"), include_str!("menu.py")).unwrap();
        let script = format!("LC_ALL={locale} exec /usr/bin/python3 menu.py");
        let (terminal, mut run) = fixture.on_terminal("--terminal", &script);
        fixture.expect_text(&format!("┌{}┐\n│_t_e_a ", "─".repeat(23)));
        terminal.press("\x1b[B\x1b[B\x1b[A");
        fixture.expect_text("│_m_i_l_k ");
        terminal.press("\r");
        assert_eq!(run.wait().code(), Some(1));
        assert!(fixture.glass_text("5x8").contains("│water"), "the last screen stays");
    }
}
