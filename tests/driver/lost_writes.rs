//! An I2C bus that loses writes, and adapters that take only short ones.

use std::io::ErrorKind;

use fbglass::bus::Protocol;
use fbglass::panel::Appearance;
use fbglass::picture::Bitmap;

use crate::common::noise;
use crate::fixture::{Fixture, pairs_where};

/// An adapter that says so, and one whose error is that of a chip which does not answer.
const REFUSALS: [ErrorKind; 2] = [ErrorKind::InvalidInput, ErrorKind::Other];

fn i2c_pairs() -> Vec<String> {
    pairs_where(|_, bus| bus == Protocol::I2c)
}

/// Frames, scrolls, contrasts and healing, each of which must arrive with the display on.
fn play(rig: &mut Fixture, rounds: u8, what: &str) {
    for round in 0..rounds {
        let picture = rig.show_noise(round.into());
        rig.assert_glass(&picture);
        let scrolled = Bitmap::from_fn(rig.size, |x, y| picture.is_light(x, (y + 8) % rig.size.height));
        rig.show(&scrolled);
        rig.driver.set_appearance(Appearance { contrast: 0xAE + round, ..rig.appearance }).unwrap();
        (0..20).for_each(|_| rig.driver.heal().unwrap());
        rig.assert_glass(&scrolled);
        assert_eq!((rig.sim().contrast(), rig.sim().times_switched_off), (Some(0xAE + round), 0), "{what}");
    }
}

#[test]
fn with_one_write_in_ten_lost_everything_arrives_and_the_display_stays_on() {
    for pair in i2c_pairs() {
        let mut rig = Fixture::with(&pair, |sim| sim.defects.one_lost_in = 10);
        play(&mut rig, 30, &pair);
        assert!(rig.driver.resent_writes() > 100, "{pair}");
    }
}

#[test]
fn a_lost_write_costs_little_more_than_itself() {
    let mut rig = Fixture::new("PANEL=ssd1306");
    rig.show_noise(1);
    rig.sim().defects.one_lost_in = 10;
    let bytes: u64 = (2..102).map(|seed| rig.wire_bytes_for(&noise(rig.size, seed))).sum();
    assert!((100 * 1080..100 * 1400).contains(&bytes), "{bytes} bytes for 100 frames");
}

#[test]
fn the_bus_counts_as_failing_after_twelve_more_tries_and_then_gets_one_at_a_time() {
    let mut rig = Fixture::new("PANEL=ssd1306");
    rig.sim().defects.failing_transfers = 12;
    let picture = rig.show_noise(1);
    rig.assert_sound(&picture);

    rig.sim().defects.failing_transfers = 100;
    assert!(rig.driver.show(&noise(rig.size, 2)).is_err());
    assert_eq!(rig.sim().defects.failing_transfers, 100 - 13);
    assert!(rig.driver.restart().is_err());
    assert_eq!(rig.sim().defects.failing_transfers, 100 - 14);
}

#[test]
fn after_a_longer_failure_a_lit_display_stays_lit_and_one_that_lost_power_comes_back() {
    for pair in i2c_pairs() {
        for loses_power in [false, true] {
            let mut rig = Fixture::new(&format!("{pair} PIN_RESET=none"));
            let picture = noise(rig.size, 1);
            rig.sim().defects.failing_transfers = 100;
            assert!(rig.driver.show(&picture).is_err(), "{pair}");
            rig.sim().defects.failing_transfers = 0;
            if loses_power {
                rig.sim().lose_power(0);
            }
            rig.driver.restart().unwrap();
            rig.assert_glass(&picture);
            assert_eq!(rig.sim().times_switched_off, 0, "{pair}");
        }
    }
}

#[test]
fn an_adapter_that_takes_only_short_writes_shows_everything_even_on_a_bus_that_loses_some() {
    for panel in ["ssd1306", "sh1106", "ssd1327"] {
        for limit in [8, 17, 32, 61, 64, 128].into_iter().flat_map(|len| REFUSALS.map(|error| (len, error))) {
            for one_lost_in in [0, 20] {
                let mut rig = Fixture::with(&format!("PANEL={panel}"), |sim| {
                    (sim.defects.longest_transfer, sim.defects.one_lost_in) = (Some(limit), one_lost_in);
                });
                play(&mut rig, 6, &format!("{panel} {limit:?} {one_lost_in}"));
            }
        }
    }
}

#[test]
fn a_refusal_is_no_lost_write_and_any_other_error_becomes_a_rare_one() {
    for (error, most) in REFUSALS.into_iter().zip([0, 12]) {
        let mut rig = Fixture::with("PANEL=ssd1306", |sim| sim.defects.longest_transfer = Some((32, error)));
        (0..100).for_each(|seed| _ = rig.show_noise(seed));
        assert!(rig.driver.resent_writes() <= most, "{error}: {}", rig.driver.resent_writes());
    }
}

#[test]
fn writes_do_not_stay_short_after_a_passing_fault() {
    for error in REFUSALS {
        let mut rig = Fixture::new("PANEL=ssd1306");
        rig.sim().defects.longest_transfer = Some((16, error));
        assert!(rig.wire_bytes_for(&noise(rig.size, 1)) > 1080);
        rig.sim().defects.longest_transfer = None;
        (2..4).for_each(|seed| _ = rig.show_noise(seed));
        assert!(rig.wire_bytes_for(&noise(rig.size, 4)) <= 1080, "{error}");
    }
}

#[test]
fn an_sh1106_never_blinks_for_one_lost_write() {
    let mut rig = Fixture::new("PANEL=sh1106");
    rig.sim().defects.failing_transfers = 1;
    let picture = rig.show_noise(1);
    rig.heal_a_round();
    rig.assert_sound(&picture);
}

#[test]
fn a_chip_comes_back_at_once_from_a_dip_that_the_resends_outlast() {
    let uses: [fn(&mut Fixture, &Bitmap); 3] = [
        |rig, picture| _ = rig.show(picture),
        |rig, _| rig.driver.set_appearance(Appearance { contrast: 1, ..rig.appearance }).unwrap(),
        |rig, _| rig.driver.heal().unwrap(),
    ];
    for pair in i2c_pairs() {
        for (index, use_the_bus) in uses.into_iter().enumerate() {
            let mut rig = Fixture::new(&pair);
            let before = rig.show_noise(1);
            let changed = Bitmap::from_fn(rig.size, |x, y| before.is_light(x, y) ^ ((x, y) == (9, 9)));
            rig.sim().lose_power(0);
            rig.sim().defects.failing_transfers = 6;
            use_the_bus(&mut rig, &changed);
            rig.assert_glass(if index == 0 { &changed } else { &before });
        }
    }
}
