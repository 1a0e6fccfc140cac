//! A started driver with a simulated module on its pins.

use fbglass::bus::Protocol;
use fbglass::panel::{Appearance, Driver, MODULES, Module, RamLayout};
use fbglass::picture::{Bitmap, Size};
use fbglass::settings::Settings;
use fbglass::sim::{Fault, Sim};

use crate::common::noise;

/// The settings of every pair of module and bus.
pub fn every_pair() -> Vec<String> {
    pairs_where(|_, _| true)
}

pub fn parallel_pairs() -> Vec<String> {
    pairs_where(|_, bus| bus.is_parallel())
}

pub fn pairs_where(keep: impl Fn(&Module, Protocol) -> bool) -> Vec<String> {
    let pairs = MODULES.iter().flat_map(|module| module.buses.iter().map(move |&bus| (module, bus)));
    let kept = pairs.filter(|(module, bus)| keep(module, *bus));
    kept.map(|(module, bus)| format!("PANEL={} BUS={}", module.name, bus.name())).collect()
}

/// The first pair for each controller, for tests that are too slow to run on all.
pub fn pair_per_controller() -> Vec<String> {
    let first = |name| MODULES.into_iter().find(|module| module.controller.name() == name);
    pairs_where(|module, bus| first(module.controller.name()) == Some(module) && bus == module.buses[0])
}

/// Whether its RAM is pages that go down the glass, and a start line that does too.
pub fn has_plain_pages(module: &Module) -> bool {
    let scrolls = module.controller.start_line(0).is_some();
    matches!(module.controller.layout(), RamLayout::Pages(ram) if scrolls && !ram.scrolls_columns())
}

pub fn simulator(words: &str) -> Sim {
    let settings = Settings::parse(words).unwrap();
    Sim::new(settings.panel.simulated_part(), settings.wiring())
}

pub struct Fixture {
    pub driver: Driver<Sim>,
    pub module: &'static Module,
    pub appearance: Appearance,
    pub size: Size,
    pub chips: usize,
    name: String,
}

impl Fixture {
    pub fn new(words: &str) -> Self {
        Self::with(words, |_| {})
    }

    /// `prepare` sees the module before the driver does.
    pub fn with(words: &str, prepare: impl FnOnce(&mut Sim)) -> Self {
        let mut sim = simulator(words);
        prepare(&mut sim);
        Self::on(sim, words)
    }

    /// The settings need not be those of the simulated module.
    pub fn on(sim: Sim, words: &str) -> Self {
        let settings = Settings::parse(words).unwrap();
        let (module, appearance) = (settings.module(), settings.panel.appearance());
        let mut driver = Driver::new(sim, settings.setup(), appearance);
        driver.start().unwrap();
        Self { driver, module, appearance, size: module.size, chips: module.chips, name: words.into() }
    }

    pub fn sim(&mut self) -> &mut Sim {
        self.driver.pins()
    }

    /// Returns the cycles that it took.
    pub fn show(&mut self, picture: &Bitmap) -> u64 {
        let before = self.driver.cycles();
        self.driver.show(picture).unwrap();
        self.driver.cycles() - before
    }

    /// Returns the bytes that it put on a serial bus.
    pub fn wire_bytes_for(&mut self, picture: &Bitmap) -> u64 {
        let before = self.sim().wire_bytes;
        self.show(picture);
        self.sim().wire_bytes - before
    }

    pub fn show_noise(&mut self, seed: u64) -> Bitmap {
        let picture = noise(self.size, seed);
        self.show(&picture);
        picture
    }

    pub fn heal_a_round(&mut self) {
        (0..self.driver.heal_steps()).for_each(|_| self.driver.heal().unwrap());
    }

    #[track_caller]
    pub fn assert_glass(&mut self, expected: &Bitmap) {
        assert_eq!(self.sim().glass(), *expected, "{}", self.name);
    }

    /// The picture is exact, no rule was broken, and the pins are at rest.
    #[track_caller]
    pub fn assert_sound(&mut self, expected: &Bitmap) {
        let name = self.name.clone();
        let is_asked_for =
            |fault: &&Fault| matches!(fault, Fault::MayBlink(_)) && name.contains("HEAL_POWER=on");
        assert_eq!(self.sim().faults.first().iter().find(|fault| !is_asked_for(fault)), None, "{name}");
        assert!(self.sim().is_at_rest(), "{name}");
        self.assert_glass(expected);
    }
}
