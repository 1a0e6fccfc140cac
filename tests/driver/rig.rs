//! A started driver with a simulated module on its pins.

use fbglass::panel::{Driver, MODULES};
use fbglass::picture::{Bitmap, Size};
use fbglass::settings::Settings;
use fbglass::sim::Sim;

use crate::common::noise;

/// The settings of all nine pairs of module and bus.
pub fn every_pair() -> Vec<String> {
    let pairs = MODULES.iter().flat_map(|module| module.buses.iter().map(|bus| (module.name, bus.name())));
    pairs.map(|(panel, bus)| format!("PANEL={panel} BUS={bus}")).collect()
}

pub fn parallel_pairs() -> Vec<String> {
    every_pair().into_iter().filter(|pair| !pair.ends_with("spi")).collect()
}

pub struct Rig {
    pub driver: Driver<Sim>,
    pub size: Size,
    pub chips: usize,
    name: String,
}

impl Rig {
    pub fn new(words: &str) -> Self {
        Self::with(words, |_| {})
    }

    /// `prepare` sees the module before the driver does.
    pub fn with(words: &str, prepare: impl FnOnce(&mut Sim)) -> Self {
        let settings = Settings::parse(words).unwrap();
        let mut sim = Sim::new(settings.simulated_part(), settings.wiring());
        prepare(&mut sim);
        let mut driver = Driver::new(sim, settings.setup(), settings.tuning());
        driver.start().unwrap();
        Self { driver, size: settings.module().size, chips: settings.module().chips, name: words.into() }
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
        assert_eq!(self.sim().faults.first(), [], "{name}");
        assert!(self.sim().is_at_rest(), "{name}");
        self.assert_glass(expected);
    }
}
