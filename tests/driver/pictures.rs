//! From the start to the stop, the glass is the picture.

use std::time::Duration;

use fbglass::bus::{Protocol, Timer};
use fbglass::panel::{Appearance, Glass, MODULES, OnExit};
use fbglass::picture::Bitmap;
use fbglass::settings::Settings;
use fbglass::sim::Fault;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::common::noise;
use crate::fixture::{Fixture, every_pair, pairs_where, simulator};

#[derive(Clone, Debug)]
enum Edit {
    Noise(u64),
    Fill { light: bool, corner: (usize, usize), size: (usize, usize) },
    Dots(Vec<(usize, usize)>),
    Scroll { rows: usize, left_half: bool, right_half: bool },
    Pan(usize),
    Greys(u8),
    CopyLeftHalf,
    Heal(usize),
}

fn edits() -> impl Strategy<Value = Edit> {
    let place = || (0..256usize, 0..128usize);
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
        (1..128usize).prop_map(Edit::Pan),
        any::<u8>().prop_map(Edit::Greys),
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
        Edit::Pan(columns) => old.is_light((x + columns) % size.width, y) ^ (x == 0),
        Edit::CopyLeftHalf => old.is_light(x % (size.width / 2), y),
        _ => old.is_light(x, y),
    })
}

/// Settings that suit `pair`, for every way in which its glass may be bonded and its lines strapped.
fn variations(pair: String) -> impl Strategy<Value = String> {
    let settings = Settings::parse(&pair).unwrap();
    let (module, spare) = (settings.module(), settings.module().spare_columns());
    let pick = |choices: &[&'static str]| prop::sample::select(choices.to_vec());
    let for_each_chip =
        |first: &str, others: &str| format!("{first}{}", format!(",{others}").repeat(module.chips - 1));
    let columns = prop::sample::select(vec![
        String::new(),
        "REVERSE_COLUMNS=on".into(),
        format!("REVERSE_COLUMNS={}", for_each_chip("off", "on")),
        format!(
            "COLUMN_OFFSET={}",
            for_each_chip(
                &spare.to_string(),
                &(spare / 8 / module.column_step() * module.column_step()).to_string()
            )
        ),
    ]);
    let decoder = ["", "", "CS_LEVELS=ll,lh", "CS_LEVELS=ll,hl,lh"][module.chips];
    let lines = match settings.panel.protocol() {
        Protocol::I2c => pick(&["", "PIN_RESET=17"]),
        Protocol::Spi => pick(&["", "PIN_CS=17", "PIN_RESET=none", "SPI_HZ=150000"]),
        Protocol::M6800 => pick(&["", "READ=on", "PIN_RW=none", "PIN_RESET=none", "SLOW=1.5", decoder]),
        Protocol::I8080 => pick(&["", "READ=on", "PIN_E=none", "PIN_RESET=none", "CS_ACTIVE=low"]),
    };
    (columns, pick(&["", "", "REVERSE_ROWS=on", "SCROLL=off", "COM_PINS=sequential"]), lines)
        .prop_map(move |(columns, rows, lines)| format!("{pair} {columns} {rows} {lines}"))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn after_any_frames_the_glass_is_the_last_one(
        settings in prop::sample::select(every_pair()).prop_flat_map(variations),
        edits in vec(edits(), 1..16),
    ) {
        let mut rig = Fixture::new(&settings);
        let mut picture = rig.show_noise(0);
        for edit in &edits {
            match *edit {
                Edit::Noise(seed) => picture = noise(rig.size, seed),
                Edit::Greys(step) if rig.module.has_greys() => {
                    picture = Bitmap::from_greys(rig.size, |x, y| ((x + y * usize::from(step)) % 16) as u8);
                }
                Edit::Heal(steps) => (0..steps).for_each(|_| rig.driver.heal().unwrap()),
                _ => picture = edited(&picture, edit),
            }
            rig.show(&picture);
            rig.assert_sound(&picture);
        }
        prop_assert!(settings.contains("READ") || rig.sim().reads == 0);
    }
}

#[test]
fn a_start_leaves_none_of_the_noise_and_a_stop_none_of_the_picture() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&format!("{pair} BACKLIGHT=40"));
        rig.assert_sound(&rig.module.blank_picture());
        assert_eq!(rig.sim().backlight(), 40);
        let picture = rig.show_noise(1);
        rig.driver.stop(OnExit::Keep).unwrap();
        rig.assert_sound(&picture);
        rig.driver.stop(OnExit::Clear).unwrap();
        rig.assert_sound(&rig.module.blank_picture());
        assert_eq!(
            (rig.sim().backlight(), rig.sim().clock_runs(), rig.sim().is_on()),
            (0, true, false),
            "{pair}"
        );
    }
}

#[test]
fn a_stop_switches_the_display_off_even_if_clearing_it_fails() {
    let mut rig = Fixture::new("PANEL=ssd1306 BUS=spi");
    rig.show_noise(1);
    rig.sim().defects.failing_transfers = 1;
    assert!(rig.driver.stop(OnExit::Clear).is_err());
    assert!(!rig.sim().is_on());
}

#[test]
fn a_second_start_finds_the_module_in_use_and_brings_the_picture_back() {
    for pair in every_pair() {
        for lines in ["", "PIN_RESET=none"] {
            let mut rig = Fixture::new(&format!("{pair} {lines}"));
            let picture = rig.show_noise(2);
            rig.driver.start().unwrap();
            rig.assert_sound(&picture);
        }
    }
}

#[test]
fn glass_that_is_bonded_in_reverse_is_mirrored_unless_the_driver_is_told() {
    for module in MODULES.into_iter().filter(|module| module.glass != Glass::Oled) {
        let panel = format!("PANEL={}", module.name);
        let mut rig = Fixture::on(
            simulator(&format!("{panel} REVERSE_COLUMNS=on COLUMN_OFFSET={}", module.spare_columns())),
            &panel,
        );
        let (picture, width) = (rig.show_noise(3), module.chip_width());
        rig.assert_glass(&Bitmap::from_columns(rig.size, |x| {
            picture.columns()[x / width * width + width - 1 - x % width]
        }));
    }
}

#[test]
fn the_contrast_is_live_wherever_a_command_sets_it() {
    for pair in pairs_where(|module, _| module.contrast.is_some()) {
        let mut rig = Fixture::new(&pair);
        let picture = rig.show_noise(4);
        assert_eq!(rig.sim().contrast(), Some(rig.appearance.contrast), "{pair}");
        rig.driver.set_appearance(Appearance { contrast: 9, ..rig.appearance }).unwrap();
        assert_eq!(rig.sim().contrast(), Some(9), "{pair}");
        rig.heal_a_round();
        assert_eq!(rig.sim().contrast(), Some(9), "{pair}");
        rig.assert_sound(&picture);
    }
}

#[test]
fn the_ratio_and_the_contrast_give_the_voltage_of_each_makers_driver() {
    for (words, centivolts) in
        [("PANEL=st7567", 811.0), ("PANEL=pimoroni-gfx-hat", 916.0), ("PANEL=dogm128", 1036.0)]
    {
        assert_eq!((Fixture::new(words).sim().glass_volts().unwrap() * 100.0).round(), centivolts, "{words}");
    }
}

#[test]
fn the_contrast_sets_the_voltage_and_leaves_the_picture_alone() {
    let mut rig = Fixture::new("PANEL=g1203e0");
    let picture = rig.show_noise(4);
    let centivolts = |rig: &mut Fixture| (rig.sim().glass_volts().unwrap() * 100.0).round();
    assert_eq!(centivolts(&mut rig), 648.0);
    rig.driver.set_appearance(Appearance { contrast: 32, backlight: 7, ..rig.appearance }).unwrap();
    assert_eq!((centivolts(&mut rig), rig.sim().backlight()), (679.0, 7));
    rig.assert_sound(&picture);
}

#[test]
fn too_short_a_busy_time_loses_writes() {
    let mut rig = Fixture::new("PANEL=g1206t2 BUSY_US=20");
    let picture = rig.show_noise(5);
    assert_ne!(rig.sim().glass(), picture);
    assert_eq!(rig.sim().faults.first(), [Fault::Busy]);
}

#[test]
fn on_the_virtual_clock_a_frame_takes_what_the_chips_need_times_slow() {
    let frame_time = |settings| {
        let mut rig = Fixture::new(settings);
        let began = rig.sim().settle();
        rig.show_noise(6);
        rig.sim().settle() - began
    };
    let micros = Duration::from_micros;
    assert!((micros(15_000)..micros(17_000)).contains(&frame_time("PANEL=g1206t2")));
    assert!((micros(400)..micros(520)).contains(&frame_time("PANEL=pg12232")));
    assert!((micros(1200)..micros(1560)).contains(&frame_time("PANEL=pg12232 SLOW=3")));
}

#[test]
fn the_dogm128_is_the_st7565_with_the_settings_that_it_used_to_need() {
    let settings = "PANEL=st7565 RATIO=7 CONTRAST=24 REVERSE_COLUMNS=on REVERSE_ROWS=on COLUMN_OFFSET=0";
    let mut rig = Fixture::on(simulator("PANEL=dogm128"), settings);
    let picture = rig.show_noise(7);
    rig.assert_sound(&picture);
}

#[test]
fn other_com_pins_spoil_the_picture_unless_the_driver_is_told() {
    for (panel, other) in
        [("ssd1306", "sequential"), ("sh1106", "sequential"), ("ssd1306-128x32", "alternating")]
    {
        let hardware = format!("PANEL={panel} COM_PINS={other}");
        for (settings, is_exact) in [(format!("PANEL={panel}"), false), (hardware.clone(), true)] {
            let mut rig = Fixture::on(simulator(&hardware), &settings);
            let picture = rig.show_noise(8);
            assert_eq!(rig.sim().glass() == picture, is_exact, "{settings}");
        }
    }
}

#[test]
fn without_scrolling_only_the_rows_that_show_are_written() {
    let mut rig = Fixture::new("PANEL=ssd1306-128x32 SCROLL=off");
    assert_eq!(rig.sim().ram_writes, 4 * 128);
    let picture = rig.show_noise(9);
    let scrolled = Bitmap::from_fn(rig.size, |x, y| y < 24 && picture.is_light(x, y + 8));
    assert!(rig.show(&scrolled) > 4 * 120);
    let before = rig.sim().ram_writes;
    rig.heal_a_round();
    assert_eq!(rig.sim().ram_writes - before, 4 * 128);
    // The start line is 0 already.
    rig.sim().stray_write(0, false, 0x40);
    rig.assert_sound(&scrolled);
}
