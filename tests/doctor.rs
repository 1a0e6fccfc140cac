//! `fbglass doctor` on a machine that is no Pi. `scripts/test-boot` and `.ci/virtual_pi.py` have it examine one.

mod common;

use std::fs;

use common::Home;
use fbglass::bus::board::is_raspberry_pi;

/// Its report, with single spaces, if it ends with `code`.
fn doctor(home: &Home, flags: &str, code: i32) -> String {
    let output = home.run(&format!("doctor {flags}"));
    let report = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(code), "{report}");
    report.split(' ').filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// On a Pi the verdict depends on its wiring, so there these tests have nothing to say.
fn home_on_no_pi() -> Option<Home> {
    (!is_raspberry_pi()).then(Home::new)
}

#[test]
fn the_simulator_needs_no_pi_but_the_pins_do() {
    let Some(home) = home_on_no_pi() else { return };
    let report = doctor(&home, "", 0);
    assert!(report.starts_with("warn board this is not a Raspberry Pi"), "{report}");
    assert!(report.contains(" run "), "{report}");

    let report = doctor(&home, "--panel st7567", 0);
    assert!(report.starts_with("warn board") && report.contains("set FBGLASS_PIN_A0"), "{report}");

    let report = doctor(&home, "--output gpio --panel g1206t2", 1);
    assert!(report.starts_with("FAIL board") && report.contains("FBGLASS_OUTPUT=sim"), "{report}");
}

#[test]
fn a_panel_set_up_for_any_board_is_checked_whatever_the_output() {
    let Some(home) = home_on_no_pi() else { return };
    let report = doctor(&home, "--panel ssd1306 --i2c 255", 1);
    assert!(
        report.contains("FAIL I2C /dev/i2c-255 cannot be opened") && !report.contains("GPIO"),
        "{report}"
    );
    assert!(report.contains("multiplexer") && report.contains("i2c-gpio"), "{report}");

    let report = doctor(&home, "--panel ssd1306 --i2c 255 --pin-reset no-such-line", 1);
    assert!(report.contains("FBGLASS_PIN_RESET") || report.contains("usermod -aG gpio"), "{report}");
}

#[test]
fn a_bad_source_comes_with_its_fix() {
    let Some(home) = home_on_no_pi() else { return };
    fs::write(home.path("short"), [0; 100]).unwrap();
    for (source, fault, fix) in [
        ("absent", "does not exist", "FBGLASS_SOURCE"),
        ("/dev/fb99", "does not exist", "video=HDMI"),
        ("name:absent", "does not exist", "/proc/fb"),
        ("short", "holds less than the 32768 bytes", "FBGLASS_SIZE"),
        (".", "is a folder", "FBGLASS_SOURCE"),
    ] {
        let report = doctor(&home, &format!("--source {source}"), 1);
        assert!(
            report.contains(&format!("FAIL source {source} {fault}")) && report.contains(fix),
            "{report}"
        );
    }
    assert!(
        doctor(&home, "--source short --size 10x10 --format gray8", 0).contains("ok source short is 10x10")
    );
}

#[test]
fn a_container_is_told_to_pass_a_missing_source_in() {
    let home = Home::new();
    for (source, fix) in [
        ("/dev/fb99", Some("--device /dev/fb99")),
        ("console:63", Some("--device /dev/vcsa")),
        ("absent", None),
    ] {
        let output =
            home.command(&format!("doctor --source {source}")).env("container", "podman").output().unwrap();
        let report = String::from_utf8(output.stdout).unwrap();
        assert!(fix.map_or(!report.contains("--device"), |fix| report.contains(fix)), "{report}");
    }
}

#[test]
fn it_reports_on_the_running_daemon() {
    let Some(home) = home_on_no_pi() else { return };
    assert!(doctor(&home, "", 0).contains("ok daemon none is running"));

    let daemon = home.mirror("--panel g123a");
    assert!(doctor(&home, "", 0).contains(&format!("ok daemon pid {} has a g123a", daemon.child.id())));
    assert!(doctor(&home, "--panel g1206t2", 0).contains("but the settings name a g1206t2\n restart it"));

    fs::write(home.path("fb"), "").unwrap();
    home.let_frames_pass(2);
    assert!(doctor(&home, "", 1).contains("FAIL source for the daemon, it holds less"));
}

#[test]
fn wrong_settings_are_named_before_anything_is_checked() {
    assert!(Home::new().fail("doctor --fps 0", 78).contains("FBGLASS_FPS"));
}
