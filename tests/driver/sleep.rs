//! Sleep, for `IDLE` and blanking, and switching off at shutdown.

use fbglass::panel::{Appearance, Driver, Glass};
use fbglass::settings::Settings;

use crate::fixture::{Fixture, every_pair, simulator};

#[test]
fn a_sleeping_panel_stays_dark_through_healing_and_restarts_and_wakes_with_the_latest_picture() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&pair);
        let is_lcd = rig.module.glass != Glass::Oled;
        let assert_asleep = |rig: &mut Fixture, after| {
            assert_eq!((rig.sim().backlight(), rig.sim().is_on()), (0, is_lcd), "{pair}: after {after}");
        };
        rig.show_noise(1);
        rig.driver.set_appearance(Appearance { is_asleep: true, ..rig.appearance }).unwrap();
        assert_asleep(&mut rig, "falling asleep");
        rig.driver.set_appearance(Appearance { is_asleep: true, backlight: 60, ..rig.appearance }).unwrap();
        assert_asleep(&mut rig, "a new backlight");
        rig.driver.start().unwrap();
        assert_asleep(&mut rig, "a restart");
        let picture = rig.show_noise(2);
        assert_asleep(&mut rig, "a frame");
        rig.sim().lose_power(0);
        rig.heal_a_round();
        assert_asleep(&mut rig, "healing");

        rig.driver.set_appearance(Appearance { backlight: 60, ..rig.appearance }).unwrap();
        assert_eq!(rig.sim().backlight(), 60, "{pair}");
        rig.assert_sound(&picture);
    }
}

#[test]
fn a_driver_that_never_started_switches_off_a_module_that_was_left_on() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&pair);
        rig.show_noise(3);
        let settings = Settings::parse(&pair).unwrap();
        let left_on = std::mem::replace(rig.sim(), simulator(&pair));
        let mut driver = Driver::new(left_on, settings.setup(), settings.panel.appearance());
        driver.switch_off().unwrap();
        let sim = driver.pins();
        assert_eq!(
            (sim.is_on(), sim.backlight(), sim.clock_runs(), sim.faults.first()),
            (false, 0, true, &[][..]),
            "{pair}"
        );
    }
}

#[test]
fn a_panel_that_is_off_stays_so_from_the_start_and_comes_on_with_the_latest_picture() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&format!("{pair} POWER=off"));
        let picture = rig.show_noise(4);
        rig.heal_a_round();
        rig.driver.restart().unwrap();
        let sim = rig.sim();
        assert_eq!((sim.is_on(), sim.times_switched_off, sim.backlight()), (false, 0, 0), "{pair}");
        rig.driver.set_appearance(Appearance { is_off: false, ..rig.appearance }).unwrap();
        assert_eq!(rig.sim().backlight(), 100, "{pair}");
        rig.assert_sound(&picture);
        rig.driver.set_appearance(rig.appearance).unwrap();
        assert_eq!((rig.sim().is_on(), rig.sim().backlight()), (false, 0), "{pair}");
    }
}
