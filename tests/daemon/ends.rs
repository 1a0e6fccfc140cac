//! Signals, panics and a failing bus.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;
use std::{fs, thread};

use fbglass::bus::{BusError, Level, Line, Pins};
use fbglass::daemon::{Backend, Daemon, Role};
use fbglass::picture::{Bitmap, Size};
use fbglass::settings::Settings;
use fbglass::sim::Sim;
use nix::poll::{PollFd, PollFlags, poll};
use nix::sys::signal::Signal;

use crate::common::{Home, PANEL, eventually, noise, pixels};

#[test]
fn every_signal_that_asks_for_an_end_gets_a_clean_one() {
    for signal in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGUSR1] {
        let home = Home::new();
        let mut daemon = home.mirror("");
        daemon.signal(signal);
        assert_eq!((daemon.wait().code(), home.path("control").exists()), (Some(0), false), "{signal}");
    }
}

/// A simulated module that the test can reach while a daemon drives it.
#[derive(Clone)]
struct Shared(Arc<Mutex<Bench>>);

struct Bench {
    sim: Sim,
    /// The bus thread panics at its next wait inside a strobe.
    is_doomed: bool,
}

impl Shared {
    fn start(home: &Home, words: &str) -> (Self, Daemon) {
        let settings =
            Settings::parse(&format!("RUNTIME_DIR={} FPS=120 {words}", home.folder().display())).unwrap();
        let sim = Sim::new(settings.simulated_part(), settings.wiring());
        let shared = Self(Arc::new(Mutex::new(Bench { sim, is_doomed: false })));
        let pins = shared.clone();
        (shared, Daemon::start_on(&settings, Role::Mirror, || Ok(pins)).unwrap())
    }

    fn bench(&self) -> MutexGuard<'_, Bench> {
        self.0.lock().unwrap()
    }
}

impl Pins for Shared {
    fn claim(&mut self, line: Line, level: Level) {
        self.bench().sim.claim(line, level);
    }

    fn set(&mut self, line: Line, level: Level) {
        self.bench().sim.set(line, level);
    }

    fn release_data(&mut self, released: bool) {
        self.bench().sim.release_data(released);
    }

    fn read_data(&mut self) -> u8 {
        self.bench().sim.read_data()
    }

    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        self.bench().sim.transfer(bytes)
    }

    fn settle(&mut self) -> Duration {
        self.bench().sim.settle()
    }

    fn wait_until(&mut self, time: Duration) {
        let mut bench = self.bench();
        bench.sim.wait_until(time);
        let is_time = !bench.sim.is_at_rest() && std::mem::take(&mut bench.is_doomed);
        drop(bench);
        assert!(!is_time, "the test's own panic, on {:?}", thread::current().name());
    }

    fn start_clock(&mut self) -> Result<(), BusError> {
        self.bench().sim.start_clock()
    }

    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError> {
        self.bench().sim.set_backlight(percent)
    }
}

impl Backend for Shared {
    fn inspect(&mut self) -> Option<(Bitmap, u64)> {
        self.bench().sim.inspect()
    }
}

fn draw(home: &Home, size: Size, seed: u64) -> Bitmap {
    fs::write(home.path("fb"), pixels(&noise(size, seed), 4)).unwrap();
    noise(size, seed)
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
        let (shared, daemon) = Shared::start(&home, &format!("{words} HEAL=0.1"));
        shared.bench().is_doomed = true;
        assert_panics(daemon, "output");
        let sim = &shared.bench().sim;
        assert!(sim.is_at_rest() && sim.clock_runs(), "{words}");
        assert_eq!(sim.faults.first(), [], "{words}");
    }
}

#[test]
fn a_panic_of_the_thread_that_owns_the_daemon_stops_it_in_good_order() {
    let home = Home::new();
    let (shared, daemon) = Shared::start(&home, "PANEL=pg12232");
    let owner = thread::spawn(move || {
        let _daemon = daemon;
        panic!("the test's own panic");
    });
    assert!(owner.join().is_err());
    let sim = &shared.bench().sim;
    assert!(sim.is_at_rest() && sim.clock_runs() && sim.backlight() == 0);
}

/// Panics in whichever thread logs the word "doom".
struct Doomsayer;

impl log::Log for Doomsayer {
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
    log::set_logger(&Doomsayer).unwrap();
    log::set_max_level(log::LevelFilter::Warn);
    // The capture thread logs a missing source, and the control thread a missing settings file.
    for (words, thread) in [("SOURCE=/no/doom", "capture"), ("CONFIG=/no/doom", "control")] {
        let home = Home::new();
        let (shared, daemon) = Shared::start(&home, &format!("PANEL=pg12232 {words}"));
        daemon.reload();
        assert_panics(daemon, thread);
        let sim = &shared.bench().sim;
        assert!(sim.is_at_rest() && sim.clock_runs() && sim.backlight() == 0, "{thread}");
    }
}

#[test]
fn on_exit_says_what_stays_on_the_glass() {
    for (on_exit, keeps) in [("clear", false), ("keep", true)] {
        let home = Home::new();
        let (shared, daemon) = Shared::start(&home, &format!("ON_EXIT={on_exit}"));
        let picture = draw(&home, PANEL, 1);
        home.expect_glass(&picture);
        daemon.stop().unwrap();
        assert_eq!(
            shared.bench().sim.glass(),
            if keeps { picture } else { Bitmap::from_fn(PANEL, |_, _| true) }
        );
    }
}

#[test]
fn a_failed_transfer_is_retried_through_a_fresh_start() {
    let home = Home::new();
    let (shared, _daemon) = Shared::start(&home, "PANEL=g1203e0 HEAL=0");
    home.expect_glass(&draw(&home, Size::new(128, 32), 1));
    shared.bench().sim.lose_power(0);
    shared.bench().sim.defects.failing_transfers = 3;
    home.expect_glass(&draw(&home, Size::new(128, 32), 2));
    assert_eq!((home.counter("bus_errors"), home.counter("faults")), (3, 0));
}

#[test]
fn a_module_that_lost_power_comes_back_under_a_still_picture() {
    let home = Home::new();
    let (shared, _daemon) = Shared::start(&home, "HEAL=0.2");
    let picture = draw(&home, PANEL, 1);
    home.expect_glass(&picture);
    shared.bench().sim.lose_power(1);
    eventually("it is healed", || shared.bench().sim.glass() == picture);
}

#[test]
fn a_slow_bus_drops_frames_and_ends_on_the_newest() {
    let home = Home::new();
    let (shared, _daemon) = Shared::start(&home, "HEAL=0");
    let stalled = shared.bench();
    for seed in 1..=5 {
        draw(&home, PANEL, seed);
        home.let_frames_pass(2);
    }
    drop(stalled);
    home.expect_glass(&noise(PANEL, 5));
    assert!(home.counter("frames_dropped") >= 3 && home.counter("frames_sent") <= 3, "{}", home.status());
}

#[test]
fn the_test_card_names_a_fault_in_the_wires_and_fails() {
    let home = Home::new();
    let (shared, _daemon) = Shared::start(&home, "READ=on");
    shared.bench().sim.defects.crossed = vec![(2, 5)];
    shared.bench().sim.defects.dead_chip = Some(1);
    let mut card = home.spawn(&mut home.command("test-card"));
    card.expect_log("fault: the right half does not answer: check the wire to CS2");
    card.expect_log("fault: D2 and D5 are crossed");
    assert_eq!(card.stop().code(), Some(1));
}
