//! A module that does not exist, at every limit, to show that a row is all that a module takes.

use super::modules::G1206T2;
use super::{Driver, Module};
use crate::picture::{Bitmap, Size};
use crate::random::Random;
use crate::settings::Settings;
use crate::sim::{Sim, Twin};

const WIDEST: Module = Module { name: "widest", size: Size::new(256, 64), chips: 4, ..G1206T2 };

#[test]
fn a_module_of_256x64_and_four_chips_is_driven_from_one_row() {
    let mut settings = Settings::default();
    settings.panel.named = Some(&WIDEST);
    let twin = Twin { size: Size::new(256, 64), chips: 4, ..*Twin::named("g1206t2").unwrap() };
    let mut driver =
        Driver::new(Sim::new(twin, settings.wiring()), settings.setup(), settings.panel.appearance());
    driver.start().unwrap();
    let mut cost_of = |picture: &Bitmap| {
        let before = driver.cycles();
        driver.show(picture).unwrap();
        let cycles = driver.cycles() - before;
        (0..5).for_each(|_| driver.heal().unwrap());
        assert_eq!((&driver.pins().glass(), driver.pins().faults.first()), (picture, &[][..]));
        cycles
    };

    let mut random = Random::new(1);
    let mut picture = Bitmap::from_fn(WIDEST.size, |_, _| random.bit());
    assert!(cost_of(&picture) <= WIDEST.whole_frame_cycles() as u64);
    for x in [0, 63, 64, 128, 191, 192, 255] {
        picture.set(x, 9, !picture.is_light(x, 9));
        assert!(cost_of(&picture) <= 3, "the dot at {x}");
    }
    let scrolled =
        Bitmap::from_columns(WIDEST.size, |x| picture.columns()[x] >> 8 | u64::from(random.byte()) << 56);
    assert!(cost_of(&scrolled) <= 256 + 12);
    // Each cycle of a clear reaches at least two chips.
    assert!(cost_of(&Bitmap::dark(WIDEST.size)) <= 2 * 530);
}
