//! A bus that is slow or fails, and a panel that sleeps.

use std::fs;

use fbglass::picture::Size;
use serde_json::json;

use crate::common::shared_sim::SharedSim;
use crate::common::{Home, PANEL, eventually, noise};
use crate::wire::{Wire, assert_refused};

const SPI_PANEL: Size = Size::new(128, 32);

#[test]
fn a_failed_transfer_is_retried_through_a_fresh_start() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "PANEL=g1203e0 HEAL=0");
    home.expect_glass(&home.draw(SPI_PANEL, 1));
    shared.lock().sim.lose_power(0);
    shared.lock().sim.defects.failing_transfers = 3;
    home.expect_glass(&home.draw(SPI_PANEL, 2));
    assert_eq!((home.counter("bus_errors"), home.counter("faults")), (3, 0));
}

#[test]
fn a_module_that_lost_power_comes_back_under_a_still_picture() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "HEAL=0.2");
    let picture = home.draw(PANEL, 1);
    home.expect_glass(&picture);
    shared.lock().sim.lose_power(1);
    eventually("it is healed", || shared.lock().sim.glass() == picture);
}

#[test]
fn a_slow_bus_drops_frames_and_ends_on_the_newest() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "HEAL=0");
    let stalled = shared.lock();
    for seed in 1..=5 {
        home.draw(PANEL, seed);
        home.let_frames_pass(2);
    }
    drop(stalled);
    home.expect_glass(&noise(PANEL, 5));
    assert!(home.counter("frames_dropped") >= 3 && home.counter("frames_sent") <= 3, "{}", home.status());
}

#[test]
fn the_test_card_names_a_fault_in_the_wires_and_fails() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "READ=on");
    shared.lock().sim.defects.crossed = vec![(2, 5)];
    shared.lock().sim.defects.dead_chip = Some(1);
    let mut card = home.spawn(&mut home.command("test-card"));
    card.expect_log("fault: chip 2 from the left does not answer: check the wire to CS2");
    card.expect_log("fault: D2 and D5 are crossed");
    assert_eq!(card.stop().code(), Some(1));
}

#[test]
fn while_the_bus_fails_nothing_claims_to_be_shown() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "PANEL=g1203e0 HEAL=0");
    shared.lock().is_hidden = true;
    let before = home.draw(SPI_PANEL, 1);
    home.expect_glass(&before);
    let sent = home.counter("frames_sent");
    assert_eq!(
        (&home.status()["panel_state"], &home.status()["panel_trouble"]),
        (&json!("ok"), &json!(null))
    );

    shared.lock().sim.defects.failing_transfers = 1_000_000;
    let after = home.draw(SPI_PANEL, 2);
    assert_refused(Wire::to(&home).ask_with(json!({"command": "sync"}), &[]), "the panel cannot be reached");
    let refusal = home.fail("set fps=25", 1);
    let status = home.status();
    assert_eq!((&status["panel_state"], &status["settings"]["FPS"]), (&json!("failing"), &json!("120")));
    let cause = status["panel_trouble"].as_str().unwrap();
    assert!(cause.contains("transfer failed") && refusal.contains(cause), "{refusal}");
    assert_eq!((home.glass(), home.counter("frames_sent")), (before, sent));

    shared.lock().sim.defects.failing_transfers = 0;
    home.expect_glass(&after);
    assert_eq!((&home.status()["panel_state"], home.counter("frames_sent")), (&json!("ok"), sent + 1));
}

#[test]
fn a_set_that_is_the_first_to_meet_the_failure_is_taken_back() {
    for assignment in ["invert=on", "format=gray8", "contrast=30"] {
        let home = Home::new();
        let (shared, _daemon) = SharedSim::start(&home, "PANEL=g1203e0 HEAL=0");
        let picture = home.draw(SPI_PANEL, 1);
        home.expect_glass(&picture);
        let (settings, buffer) = (home.status()["settings"].clone(), fs::read(home.path("fb")).unwrap());
        shared.lock().sim.defects.failing_transfers = 1_000_000;
        assert!(home.fail(&format!("set {assignment}"), 1).contains("the panel cannot be reached"));
        assert_eq!(home.status()["settings"], settings);
        assert!(fs::read(home.path("fb")).unwrap() == buffer, "{assignment}");
        shared.lock().sim.defects.failing_transfers = 0;
        eventually("the panel is back", || home.status()["panel_state"] == "ok");
        home.expect_glass(&picture);
    }
}

#[test]
fn an_idle_or_blanked_panel_has_no_light_until_a_dot_changes() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "BACKLIGHT=70 IDLE=0.2 HEAL=0.1");
    let mut wire = Wire::to(&home);
    let mut light =
        || (wire.succeed(json!({"command": "status"}))["panel_state"].clone(), shared.lock().sim.backlight());
    eventually("the light goes out", || light() == (json!("idle"), 0));
    shared.lock().last_light = None;
    home.expect_glass(&home.draw(PANEL, 1));
    assert_eq!(shared.lock().last_light, Some(70));
    eventually("it goes out again", || light() == (json!("idle"), 0));
    home.succeed("set idle=0");
    assert_eq!(light(), (json!("ok"), 70));

    let mut program = Wire::to(&home);
    program.attach(&noise(PANEL, 1));
    for (blank, expected) in [(true, (json!("idle"), 0)), (false, (json!("ok"), 70))] {
        program.succeed(json!({"command": "view", "blank": blank}));
        program.sync();
        assert_eq!(program.succeed(json!({"command": "snapshot"}))["backlight"], expected.1);
        assert_eq!(light(), expected);
    }
}

#[test]
fn dimming_starts_when_the_pwm_loads_later() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "HEAL=0");
    shared.lock().lacks_pwm = true;
    home.succeed("set backlight=30");
    assert_eq!(shared.lock().sim.backlight(), 100);
    shared.lock().lacks_pwm = false;
    eventually("it is dimmed", || shared.lock().sim.backlight() == 30);
}

#[test]
fn lost_i2c_writes_are_counted_but_fail_no_command() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "PANEL=ssd1306 HEAL=0");
    home.expect_glass(&home.draw(PANEL, 1));
    shared.lock().sim.defects.failing_transfers = 8;
    home.succeed("set contrast=9");
    assert_eq!((home.counter("bus_errors"), &home.status()["panel_state"]), (8, &json!("ok")));
    let sim = &shared.lock().sim;
    assert_eq!((sim.contrast(), sim.times_switched_off), (Some(9), 0));
}

#[test]
fn power_off_outlasts_new_pictures() {
    let home = Home::new();
    let (shared, _daemon) = SharedSim::start(&home, "HEAL=0.1");
    home.succeed("set power=off");
    let picture = home.draw(PANEL, 1);
    Wire::to(&home).sync();
    assert_eq!(home.status()["panel_state"], "idle");
    assert!(!shared.lock().sim.is_on() && shared.lock().sim.backlight() == 0);
    home.succeed("set power=on");
    assert_eq!((home.glass(), &home.status()["panel_state"]), (picture, &json!("ok")));
}
