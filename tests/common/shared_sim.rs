//! A daemon inside the test's own process, on a simulator that the test can reach.

use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::Duration;

use fbglass::bus::{BusError, Dimmer, Gpio, LcdClock, Level, Line, SerialPort, Timer};
use fbglass::daemon::{Backend, Daemon};
use fbglass::picture::Bitmap;
use fbglass::settings::Settings;
use fbglass::sim::Sim;

use super::Home;

/// A simulated module that the test can reach while a daemon drives it.
#[derive(Clone)]
pub struct SharedSim(Arc<Mutex<State>>);

pub struct State {
    pub sim: Sim,
    pub panics_in_next_strobe: bool,
    /// Whether the glass is hidden from the daemon, as a real one is.
    pub is_hidden: bool,
    /// Whether the backlight's PWM is yet to load. Until then it is only on or off.
    pub lacks_pwm: bool,
    /// The last percentage above 0 that the backlight was given.
    pub last_light: Option<u8>,
    is_undimmed: bool,
}

impl SharedSim {
    pub fn start(home: &Home, words: &str) -> (Self, Daemon) {
        let settings =
            Settings::parse(&format!("RUNTIME_DIR={} FPS=120 {words}", home.folder().display())).unwrap();
        let sim = Sim::new(settings.panel.simulated_part(), settings.wiring());
        let shared = Self(Arc::new(Mutex::new(State {
            sim,
            panics_in_next_strobe: false,
            is_hidden: false,
            lacks_pwm: false,
            last_light: None,
            is_undimmed: false,
        })));
        let pins = shared.clone();
        (shared, Daemon::start_on(&settings, None, || Ok(pins)).unwrap())
    }

    pub fn lock(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }
}

impl Gpio for SharedSim {
    fn claim(&mut self, line: Line, level: Level) {
        self.lock().sim.claim(line, level);
    }

    fn set(&mut self, line: Line, level: Level) {
        self.lock().sim.set(line, level);
    }

    fn release_data(&mut self, released: bool) {
        self.lock().sim.release_data(released);
    }

    fn read_data(&mut self) -> u8 {
        self.lock().sim.read_data()
    }
}

impl Timer for SharedSim {
    fn settle(&mut self) -> Duration {
        self.lock().sim.settle()
    }

    fn wait_until(&mut self, time: Duration) {
        let mut state = self.lock();
        state.sim.wait_until(time);
        let is_time = !state.sim.is_at_rest() && std::mem::take(&mut state.panics_in_next_strobe);
        drop(state);
        assert!(!is_time, "the test's own panic, on {:?}", thread::current().name());
    }
}

impl SerialPort for SharedSim {
    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        self.lock().sim.transfer(bytes)
    }
}

impl LcdClock for SharedSim {
    fn start_clock(&mut self) -> Result<(), BusError> {
        self.lock().sim.start_clock()
    }
}

impl Dimmer for SharedSim {
    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError> {
        let mut state = self.lock();
        state.is_undimmed = state.lacks_pwm && percent > 0;
        let percent = if state.is_undimmed { 100 } else { percent };
        state.last_light = Some(percent).filter(|&percent| percent > 0).or(state.last_light);
        state.sim.set_backlight(percent)
    }

    fn awaits_pwm(&self) -> bool {
        self.lock().is_undimmed
    }
}

impl Backend for SharedSim {
    fn inspect(&mut self) -> Option<(Bitmap, u64)> {
        let mut state = self.lock();
        state.sim.inspect().filter(|_| !state.is_hidden)
    }
}
