//! Signals, panics and what stays on the glass at the end.

use std::thread;

use fbglass::daemon::Daemon;
use fbglass::picture::Bitmap;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::Signal;

use crate::common::shared_sim::SharedSim;
use crate::common::{Home, PANEL};
use crate::wire::Wire;

#[test]
fn every_signal_that_asks_for_an_end_gets_a_clean_one() {
    for signal in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGUSR1] {
        let home = Home::new();
        let mut daemon = home.mirror("");
        daemon.signal(signal);
        assert_eq!((daemon.wait().code(), home.path("control").exists()), (Some(0), false), "{signal}");
    }
}

/// It must end unasked.
fn assert_panics(daemon: Daemon, thread: &str) {
    assert_eq!(poll(&mut [PollFd::new(daemon.ended(), PollFlags::POLLIN)], 30_000u16), Ok(1));
    assert!(daemon.stop().unwrap_err().to_string().contains(&format!("the {thread} thread panicked")));
}

#[test]
fn a_panic_in_the_middle_of_a_strobe_leaves_the_pins_at_rest_and_ends_the_daemon() {
    for words in
        ["PANEL=g1206t2", "PANEL=g1206t2 READ=on", "PANEL=pg12232", "PANEL=pg12232 BUS=8080", "PANEL=g123a"]
    {
        let home = Home::new();
        let (shared, daemon) = SharedSim::start(&home, &format!("{words} HEAL=0.1"));
        shared.lock().panics_in_next_strobe = true;
        assert_panics(daemon, "output");
        let sim = &shared.lock().sim;
        assert!(sim.is_at_rest() && sim.clock_runs(), "{words}");
        assert_eq!(sim.faults.first(), [], "{words}");
    }
}

#[test]
fn a_panic_of_the_thread_that_owns_the_daemon_stops_it_in_good_order() {
    let home = Home::new();
    let (shared, daemon) = SharedSim::start(&home, "PANEL=pg12232");
    let owner = thread::spawn(move || {
        let _daemon = daemon;
        panic!("the test's own panic");
    });
    assert!(owner.join().is_err());
    let sim = &shared.lock().sim;
    assert!(sim.is_at_rest() && sim.clock_runs() && sim.backlight() == 0);
}

/// Panics in whichever thread logs the word "doom".
struct PanickingLogger;

impl log::Log for PanickingLogger {
    fn enabled(&self, _: &log::Metadata) -> bool {
        true
    }

    fn log(&self, record: &log::Record) {
        assert!(!record.args().to_string().contains("doom"), "the test's own panic");
    }

    fn flush(&self) {}
}

#[test]
fn a_panic_in_another_thread_ends_the_daemon_in_good_order() {
    log::set_logger(&PanickingLogger).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    // The capture thread logs a missing source, and the control thread a missing settings file.
    for (words, thread) in [("SOURCE=/no/doom", "capture"), ("CONFIG=/no/doom", "control")] {
        let home = Home::new();
        let (shared, daemon) = SharedSim::start(&home, &format!("PANEL=pg12232 {words}"));
        daemon.reload();
        assert_panics(daemon, thread);
        let sim = &shared.lock().sim;
        assert!(sim.is_at_rest() && sim.clock_runs() && sim.backlight() == 0, "{thread}");
    }
}

#[test]
fn on_exit_says_what_stays_on_the_glass() {
    for (on_exit, keeps) in [("clear", false), ("keep", true)] {
        let home = Home::new();
        let (shared, daemon) = SharedSim::start(&home, &format!("ON_EXIT={on_exit}"));
        let picture = home.draw(PANEL, 1);
        home.expect_glass(&picture);
        daemon.stop().unwrap();
        assert_eq!(
            shared.lock().sim.glass(),
            if keeps { picture } else { Bitmap::from_fn(PANEL, |_, _| true) }
        );
    }
}

#[test]
fn what_was_drawn_just_before_the_end_is_the_picture_that_is_kept() {
    let home = Home::new();
    let (shared, daemon) = SharedSim::start(&home, "ON_EXIT=keep FPS=1");
    Wire::to(&home).sync();
    let picture = home.draw(PANEL, 1);
    daemon.stop().unwrap();
    assert_eq!(shared.lock().sim.glass(), picture);
}
