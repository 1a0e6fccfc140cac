//! The frame loop of the real, threaded daemon allocates nothing.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::atomic::Ordering::Relaxed;

use fbglass::client::Client;
use fbglass::daemon::Daemon;
use fbglass::settings::Settings;

use crate::common::{self, Home, PANEL, noise, pixels};
use crate::{FRAME_LOOP_ALLOCATIONS, IS_FRAME_LOOP_WATCHED, ONE_TEST_AT_A_TIME};

#[test]
fn the_running_daemons_frame_loop_allocates_nothing() {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    for panel in ["g1206t2", "ssd1322"] {
        assert_eq!(allocations_of_frames(panel), 0, "{panel}");
    }
}

fn allocations_of_frames(panel: &str) -> u64 {
    let home = Home::new();
    let settings = Settings::parse(&format!(
        "RUNTIME_DIR={} FPS=120 HEAL=0.2 FORMAT=gray8 SIZE=128x64 PANEL={panel}",
        home.folder().display()
    ))
    .unwrap();
    let _daemon = Daemon::start(&settings, None).unwrap();
    let buffer = File::options().write(true).open(home.path("fb")).unwrap();
    let ramp = (0..PANEL.area()).map(|index| (index % 251) as u8).collect();
    let frames = [pixels(&noise(PANEL, 1), 1), ramp, pixels(&noise(PANEL, 2), 1)];
    let frames_sent = || Client::connect(&settings.raw).unwrap().status().unwrap().frames_sent;
    let play = |count: usize| {
        for frame in frames.iter().cycle().take(count) {
            let sent = frames_sent();
            buffer.write_all_at(frame, 0).unwrap();
            common::eventually("the frame is sent", || frames_sent() > sent);
        }
    };
    // First uses allocate.
    play(12);
    IS_FRAME_LOOP_WATCHED.store(true, Relaxed);
    play(30);
    IS_FRAME_LOOP_WATCHED.store(false, Relaxed);
    FRAME_LOOP_ALLOCATIONS.swap(0, Relaxed)
}
