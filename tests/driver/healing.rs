//! Healing repairs anything, and disturbs nothing.

use fbglass::picture::Bitmap;

use crate::rig::{Rig, every_pair};

#[test]
fn a_round_writes_all_of_ram_in_small_steps_and_never_flickers() {
    for pair in every_pair() {
        let mut rig = Rig::new(&pair);
        let first = rig.show_noise(1);
        // Scrolled, so that healing has a start line to keep.
        let picture = Bitmap::from_fn(rig.size, |x, y| first.is_light(x, (y + 3) % rig.size.height));
        rig.show(&picture);
        let written = rig.sim().ram_writes;
        for _ in 0..rig.driver.heal_steps() {
            let before = rig.driver.cycles();
            rig.driver.heal().unwrap();
            assert!((1..=36).contains(&(rig.driver.cycles() - before)), "{pair}");
            rig.assert_sound(&picture);
        }
        let pages = if pair.contains("g1203e0") { 8 } else { rig.size.height / 8 };
        assert!(rig.sim().ram_writes - written >= (pages * rig.size.width) as u64, "{pair}");
        assert_eq!(rig.sim().reads, 0);
    }
}

#[test]
fn a_module_that_lost_power_is_back_within_a_round_from_any_point_in_it() {
    for pair in every_pair() {
        let mut rig = Rig::new(&format!("{pair} REVERSE_COLUMNS=on"));
        let picture = rig.show_noise(2);
        for _ in 0..rig.driver.heal_steps() {
            rig.driver.heal().unwrap();
            (0..rig.chips).for_each(|chip| rig.sim().lose_power(chip));
            assert_ne!(rig.sim().glass(), picture);
            rig.heal_a_round();
            rig.assert_sound(&picture);
        }
    }
}

#[test]
fn no_stray_command_outlasts_a_round() {
    for pair in [
        "PANEL=g1206t2",
        "PANEL=g123a",
        "PANEL=g1203e0",
        "PANEL=pg12232 READ=on",
        "PANEL=g1203e0 BUS=8080 READ=on",
    ] {
        let mut rig = Rig::new(pair);
        let picture = rig.show_noise(3);
        let volts = rig.sim().glass_volts();
        for byte in 0..=255 {
            rig.sim().stray_write(0, false, byte);
            rig.sim().stray_write(0, true, byte);
            rig.heal_a_round();
            assert_eq!(
                (rig.sim().glass(), rig.sim().glass_volts()),
                (picture.clone(), volts),
                "{pair}: {byte:#04x}"
            );
        }
    }
}
