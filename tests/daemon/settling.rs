//! A photo that was reached by a dissolve clears up although nothing more is drawn, and then costs nothing.

use std::os::unix::fs::FileExt;
use std::time::Duration;

use fbglass::picture::Bitmap;
use serde_json::json;

use crate::common::{Home, PANEL, eventually, noise};
use crate::wire::{Wire, attach_request, sealed};

const STEPS: usize = 20;

/// A ramp from black to white at step 0, and dim waves at the last.
fn dissolve(step: usize) -> Vec<u8> {
    let level = |at: usize| {
        let (x, y) = ((at % PANEL.width) as f32, (at / PANEL.width) as f32);
        let waves = 46.0 + 16.0 * (x / 5.0).sin() + 14.0 * (y / 3.0 + x / 17.0).sin();
        ((2.0 * x * (STEPS - step) as f32 + waves * step as f32) / STEPS as f32) as u8
    };
    (0..PANEL.area()).map(level).collect()
}

fn percent_light(dots: &Bitmap) -> usize {
    100 * dots.columns().iter().map(|column| column.count_ones() as usize).sum::<usize>() / PANEL.area()
}

/// Plays the dissolve from a buffer that no timer reads.
fn dissolved(home: &Home) -> Wire {
    let (mut wire, mut request, buffer) =
        (Wire::to(home), attach_request(&noise(PANEL, 1)), sealed(&dissolve(0)));
    request["on_request"] = json!(true);
    assert_eq!(wire.ask_with(request, &[&buffer])["ok"], true);
    for step in 0..=STEPS {
        buffer.write_all_at(&dissolve(step), 0).unwrap();
        wire.sync();
    }
    wire
}

/// Alone, the waves light half of the dots, and unstretched under a fifth.
fn is_clear(home: &Home) -> bool {
    (47..=53).contains(&percent_light(&home.glass()))
}

#[test]
fn a_program_s_still_photo_settles_and_the_daemon_then_sleeps() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    let _wire = dissolved(&home);
    eventually("the photo clears up", || is_clear(&home));
    let frames_in_a_while = || {
        let before = home.counter("frames");
        std::thread::sleep(Duration::from_millis(200));
        home.counter("frames") - before
    };
    // Settling takes 40 frames of rest, and then at most 128 steps.
    eventually("the last steps are taken", || frames_in_a_while() == 0);
    assert!(is_clear(&home) && home.counter("frames") < 2 * STEPS as u64 + 200);
}

#[test]
fn a_kept_photo_is_settled_at_once() {
    let home = Home::new();
    let _daemon = home.mirror("--fps 120");
    dissolved(&home).succeed(json!({"command": "detach"}));
    assert!(is_clear(&home), "{:?}", home.glass());
}
