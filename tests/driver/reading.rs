//! `READ=on`: the busy flag, healing by reading back, and the diagnosis of wires.

use std::time::Duration;

use fbglass::bus::{Level, Timer};
use fbglass::panel::RamLayout;
use fbglass::panel::WireFault;
use fbglass::sim::Defects;

use crate::fixture::{Fixture, pairs_where, parallel_pairs};

#[test]
fn polling_suits_a_chip_that_is_quicker_or_slower_than_expected() {
    for (busy, frame_millis) in [(10, 5..9), (100, 50..60)] {
        let mut rig = Fixture::with("PANEL=g1206t2 READ=on", |sim| {
            sim.defects.busy_time = Some(Duration::from_micros(busy))
        });
        let began = rig.sim().settle();
        let picture = rig.show_noise(1);
        let took = rig.sim().settle() - began;
        assert!(frame_millis.contains(&took.as_millis()), "{took:?}");
        rig.assert_sound(&picture);
    }
}

#[test]
fn a_chip_that_always_says_busy_is_timed_instead() {
    let mut rig = Fixture::with("PANEL=g1206t2 READ=on", |sim| sim.defects.always_busy = true);
    let began = rig.sim().settle();
    let picture = rig.show_noise(2);
    assert!(rig.sim().settle() - began < Duration::from_millis(17));
    rig.heal_a_round();
    rig.assert_sound(&picture);
}

#[test]
fn healing_rewrites_only_what_is_wrong() {
    for pair in parallel_pairs() {
        let mut rig = Fixture::new(&format!("{pair} READ=on"));
        let picture = rig.show_noise(3);
        let written = rig.sim().ram_writes;
        rig.heal_a_round();
        assert_eq!(rig.sim().ram_writes, written, "{pair}");

        // The round has left the address in the last page, which is hidden on some modules.
        let RamLayout::Pages(ram) = rig.module.controller.layout() else { panic!("{pair} has no pages") };
        let address = ram.column(5).bytes().chain([ram.page(1)]);
        address.for_each(|byte| rig.sim().stray_write(0, false, byte));
        rig.sim().stray_write(0, true, 0xA5);
        assert_ne!(rig.sim().glass(), picture);
        rig.heal_a_round();
        assert_eq!(rig.sim().ram_writes, written + 1, "{pair}");
        rig.assert_sound(&picture);
    }
}

#[test]
fn the_status_gives_away_a_loss_of_power_at_once() {
    for pair in parallel_pairs() {
        let mut rig = Fixture::new(&format!("{pair} READ=on"));
        let picture = rig.show_noise(4);
        rig.sim().lose_power(0);
        rig.driver.heal().unwrap();
        rig.assert_sound(&picture);
    }
}

fn findings(pair: &str, defects: Defects) -> Vec<WireFault> {
    Fixture::with(&format!("{pair} READ=on"), |sim| sim.defects = defects).driver.diagnose().unwrap().unwrap()
}

#[test]
fn sound_wires_pass_and_the_picture_returns() {
    for pair in parallel_pairs() {
        for lines in ["", "PIN_RESET=none", "REVERSE_COLUMNS=on"] {
            let mut rig = Fixture::new(&format!("{pair} READ=on {lines}"));
            let picture = rig.show_noise(5);
            assert_eq!(rig.driver.diagnose().unwrap(), Some(vec![]), "{pair} {lines}");
            rig.assert_sound(&picture);
        }
    }
}

#[test]
fn without_read_there_is_no_diagnosis_and_no_read_cycle() {
    let mut rig = Fixture::new("PANEL=g1206t2");
    assert_eq!((rig.driver.diagnose().unwrap(), rig.sim().reads), (None, 0));
}

#[test]
fn every_stuck_line_is_named() {
    for (pair, bit) in parallel_pairs().iter().flat_map(|pair| (0..8).map(move |bit| (pair, bit))) {
        let low = findings(pair, Defects { stuck_low: 1 << bit, ..Defects::default() });
        let high = findings(pair, Defects { stuck_high: 1 << bit, ..Defects::default() });
        assert_eq!(
            [low, high],
            [Level::Low, Level::High].map(|level| [WireFault::Stuck { bit, level }]),
            "{pair}"
        );
    }
}

#[test]
fn every_crossing_is_named() {
    for pair in parallel_pairs() {
        for (a, b) in (0..8).flat_map(|a| (a + 1..8).map(move |b| (a, b))) {
            let crossed = Defects { crossed: vec![(a, b)], ..Defects::default() };
            assert_eq!(findings(&pair, crossed), [WireFault::Crossed(a, b)], "{pair}");
        }
        let reversed = Defects { crossed: vec![(0, 7), (1, 6), (2, 5), (3, 4)], ..Defects::default() };
        assert_eq!(findings(&pair, reversed), [WireFault::Reversed], "{pair}");
        let tangled = Defects { crossed: vec![(0, 1), (1, 2)], ..Defects::default() };
        assert_eq!(findings(&pair, tangled), [WireFault::CommandsLost], "{pair}");
    }
}

#[test]
fn lines_that_touch_are_both_named() {
    for pair in parallel_pairs() {
        let named = findings(&pair, Defects { shorted: 0b1100, ..Defects::default() });
        assert_eq!(named, [WireFault::Unsteady { bit: 2 }, WireFault::Unsteady { bit: 3 }], "{pair}");
    }
}

#[test]
fn a_dead_chip_is_named_and_hides_no_other_fault() {
    for pair in &pairs_where(|module, _| module.chips > 1) {
        for chip in 0..Fixture::new(pair).chips {
            let dead = Defects { dead_chip: Some(chip), ..Defects::default() };
            assert_eq!(findings(pair, dead.clone()), [WireFault::DeadChip { chip }], "{pair}");
            let both = findings(pair, Defects { crossed: vec![(1, 4)], ..dead });
            assert_eq!(both, [WireFault::DeadChip { chip }, WireFault::Crossed(1, 4)], "{pair}");
        }
    }
    assert_eq!(
        findings("PANEL=g1203e0 BUS=6800", Defects { dead_chip: Some(0), ..Defects::default() }),
        [WireFault::Silent]
    );
}
