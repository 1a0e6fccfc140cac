//! The frame loop of the real, threaded daemon allocates nothing.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use fbglass::daemon::client::Client;
use fbglass::daemon::{Daemon, Role};
use fbglass::settings::Settings;

use crate::common::{self, Home, PANEL, noise, pixels};
use crate::{ALLOCATIONS, ONE_TEST_AT_A_TIME};

#[test]
fn the_running_daemons_frame_loop_allocates_nothing() {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    let home = Home::new();
    let settings =
        Settings::parse(&format!("RUNTIME_DIR={} FPS=120 HEAL=0.2 FORMAT=gray8", home.folder().display()))
            .unwrap();
    let _daemon = Daemon::start(&settings, Role::Mirror).unwrap();
    let buffer = File::options().write(true).open(home.path("fb")).unwrap();
    let ramp = (0..PANEL.area()).map(|index| (index % 251) as u8).collect();
    let frames = [pixels(&noise(PANEL, 1), 1), ramp, pixels(&noise(PANEL, 2), 1)];
    let frames_sent = || Client::connect(&settings.raw).unwrap().status().unwrap().frames_sent;
    // First uses allocate, and so may the test harness. Neither happens in every stretch.
    common::eventually("a stretch of frames passes with no allocation", || {
        let sent = frames_sent();
        thread::sleep(Duration::from_millis(50));
        let allocations = ALLOCATIONS.load(Relaxed);
        for frame in frames.iter().cycle().take(30) {
            buffer.write_all_at(frame, 0).unwrap();
            thread::sleep(Duration::from_millis(15));
        }
        ALLOCATIONS.load(Relaxed) == allocations && frames_sent() >= sent + 10
    });
}
