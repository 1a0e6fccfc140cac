//! From the start to the stop, the glass is the picture.

use std::time::Duration;

use fbglass::bus::Pins;
use fbglass::panel::{Driver, OnExit, Tuning};
use fbglass::picture::Bitmap;
use fbglass::settings::Settings;
use fbglass::sim::{Fault, Sim};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::noise;
use crate::rig::{Rig, every_pair};

#[derive(Clone, Debug)]
enum Edit {
    Noise(u64),
    Fill { light: bool, corner: (usize, usize), size: (usize, usize) },
    Dots(Vec<(usize, usize)>),
    Scroll { rows: usize, left_half: bool, right_half: bool },
    CopyLeftHalf,
    Heal(usize),
}

fn edits() -> impl Strategy<Value = Edit> {
    let place = || (0..128usize, 0..64usize);
    prop_oneof![
        any::<u64>().prop_map(Edit::Noise),
        (any::<bool>(), place(), (1..200usize, 1..100usize)).prop_map(|(light, corner, size)| Edit::Fill {
            light,
            corner,
            size
        }),
        vec(place(), 1..30).prop_map(Edit::Dots),
        (1..64usize, any::<bool>(), any::<bool>()).prop_map(|(rows, left_half, right_half)| Edit::Scroll {
            rows,
            left_half,
            right_half
        }),
        Just(Edit::CopyLeftHalf),
        (1..9usize).prop_map(Edit::Heal),
    ]
}

fn edited(old: &Bitmap, edit: &Edit) -> Bitmap {
    let size = old.size();
    Bitmap::from_fn(size, |x, y| match *edit {
        Edit::Fill { light, corner, size }
            if x.wrapping_sub(corner.0) < size.0 && y.wrapping_sub(corner.1) < size.1 =>
        {
            light
        }
        Edit::Dots(ref dots) => old.is_light(x, y) ^ dots.contains(&(x, y)),
        Edit::Scroll { rows, left_half, right_half } if [left_half, right_half][2 * x / size.width] => {
            old.is_light(x, (y + rows) % size.height) ^ (y == 0)
        }
        Edit::CopyLeftHalf => old.is_light(x % (size.width / 2), y),
        _ => old.is_light(x, y),
    })
}

/// Settings that suit `pair`, for every way in which its glass may be bonded and its lines strapped.
fn variations(pair: String) -> impl Strategy<Value = String> {
    let (has_one_chip, is_spi) = (pair.contains("g1203e0"), pair.ends_with("spi"));
    let pick = |choices: &[&'static str]| prop::sample::select(choices.to_vec());
    let columns = match &pair[6..11] {
        "g1206" => pick(&["", "REVERSE_COLUMNS=on", "REVERSE_COLUMNS=off,on"]),
        _ if has_one_chip => pick(&["", "REVERSE_COLUMNS=on", "COLUMN_OFFSET=3"]),
        _ => pick(&["", "REVERSE_COLUMNS=on", "REVERSE_COLUMNS=off,on", "COLUMN_OFFSET=19,2"]),
    };
    let lines = match pair.rsplit('=').next() {
        _ if is_spi => pick(&["", "PIN_CS=5", "PIN_RESET=none", "SPI_HZ=20000000"]),
        Some("6800") => pick(&["", "READ=on", "PIN_RW=none", "PIN_RESET=none", "SLOW=1.5"]),
        _ => pick(&["", "READ=on", "PIN_E=none", "PIN_RESET=none", "CS_ACTIVE=low"]),
    };
    (columns, pick(&["", "REVERSE_ROWS=on"]), lines)
        .prop_map(move |(columns, rows, lines)| format!("{pair} {columns} {rows} {lines}"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn after_any_frames_the_glass_is_the_last_one(
        settings in prop::sample::select(every_pair()).prop_flat_map(variations),
        edits in vec(edits(), 1..16),
    ) {
        let mut rig = Rig::new(&settings);
        let mut picture = rig.show_noise(0);
        for edit in &edits {
            match *edit {
                Edit::Noise(seed) => picture = noise(rig.size, seed),
                Edit::Heal(steps) => (0..steps).for_each(|_| rig.driver.heal().unwrap()),
                _ => picture = edited(&picture, edit),
            }
            rig.show(&picture);
            rig.assert_sound(&picture);
        }
        prop_assert!(settings.contains("READ") || rig.sim().reads == 0);
    }
}

fn undriven(rig: &Rig, pair: &str) -> Bitmap {
    Bitmap::from_fn(rig.size, |_, _| !pair.contains("g123a"))
}

#[test]
fn a_start_leaves_none_of_the_noise_and_a_stop_none_of_the_picture() {
    for pair in every_pair() {
        let mut rig = Rig::new(&format!("{pair} BACKLIGHT=40"));
        rig.assert_sound(&undriven(&rig, &pair));
        assert_eq!(rig.sim().backlight(), 40);
        let picture = rig.show_noise(1);
        rig.driver.stop(OnExit::Keep).unwrap();
        rig.assert_sound(&picture);
        rig.driver.stop(OnExit::Clear).unwrap();
        rig.assert_sound(&undriven(&rig, &pair));
        assert_eq!((rig.sim().backlight(), rig.sim().clock_runs()), (0, true));
    }
}

#[test]
fn a_second_start_finds_the_module_in_use_and_brings_the_picture_back() {
    for pair in every_pair() {
        for lines in ["", "PIN_RESET=none"] {
            let mut rig = Rig::new(&format!("{pair} {lines}"));
            let picture = rig.show_noise(2);
            rig.driver.start().unwrap();
            rig.assert_sound(&picture);
        }
    }
}

#[test]
fn glass_that_is_bonded_in_reverse_is_mirrored_unless_the_driver_is_told() {
    for panel in ["g1206t2", "pg12232", "g1203e0"] {
        let plain = Settings::parse(&format!("PANEL={panel}")).unwrap();
        let bonded = Settings::parse(&format!("PANEL={panel} REVERSE_COLUMNS=on")).unwrap();
        let mut driver =
            Driver::new(Sim::new(bonded.simulated_part(), bonded.wiring()), plain.setup(), plain.tuning());
        let (picture, half) = (noise(plain.module().size, 3), plain.module().chip_width());
        driver.start().and_then(|()| driver.show(&picture)).unwrap();
        let mirrored = Bitmap::from_columns(picture.size(), |x| {
            picture.columns()[x / half * half + half - 1 - x % half]
        });
        assert_eq!(driver.pins().glass(), mirrored, "{panel}");
    }
}

#[test]
fn the_contrast_sets_the_voltage_and_leaves_the_picture_alone() {
    let mut rig = Rig::new("PANEL=g1203e0");
    let picture = rig.show_noise(4);
    let centivolts = |rig: &mut Rig| (rig.sim().glass_volts().unwrap() * 100.0).round();
    assert_eq!(centivolts(&mut rig), 648.0);
    rig.driver.tune(Tuning { contrast: 32, backlight: 7, is_asleep: false }).unwrap();
    assert_eq!((centivolts(&mut rig), rig.sim().backlight()), (679.0, 7));
    rig.assert_sound(&picture);
}

#[test]
fn too_short_a_busy_time_loses_writes() {
    let mut rig = Rig::new("PANEL=g1206t2 BUSY_US=20");
    let picture = rig.show_noise(5);
    assert_ne!(rig.sim().glass(), picture);
    assert_eq!(rig.sim().faults.first(), [Fault::Busy]);
}

#[test]
fn on_the_virtual_clock_a_frame_takes_what_the_chips_need_times_slow() {
    let frame_time = |settings| {
        let mut rig = Rig::new(settings);
        let began = rig.sim().settle();
        rig.show_noise(6);
        rig.sim().settle() - began
    };
    let micros = Duration::from_micros;
    assert!((micros(15_000)..micros(17_000)).contains(&frame_time("PANEL=g1206t2")));
    assert!((micros(400)..micros(520)).contains(&frame_time("PANEL=pg12232")));
    assert!((micros(1200)..micros(1560)).contains(&frame_time("PANEL=pg12232 SLOW=3")));
}
