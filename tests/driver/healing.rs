//! Healing repairs anything, and disturbs nothing.

use fbglass::bus::Protocol;
use fbglass::panel::{Appearance, Glass};
use fbglass::picture::Bitmap;
use fbglass::sim::Fault;

use crate::fixture::{Fixture, every_pair, has_plain_pages, pair_per_controller, pairs_where};

#[test]
fn a_round_writes_all_of_ram_in_small_steps_and_never_flickers() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&pair);
        let first = rig.show_noise(1);
        // Scrolled, so that healing has a start line to keep.
        let picture = Bitmap::from_fn(rig.size, |x, y| first.is_light(x, (y + 3) % rig.size.height));
        rig.show(&picture);
        let written = rig.sim().ram_writes;
        for _ in 0..rig.driver.heal_steps() {
            let before = rig.driver.cycles();
            rig.driver.heal().unwrap();
            let page = rig.module.whole_frame_cycles() / (rig.size.height / 8);
            assert!((1..=page as u64).contains(&(rig.driver.cycles() - before)), "{pair}");
            rig.assert_sound(&picture);
        }
        let rows =
            if has_plain_pages(rig.module) { rig.module.controller.ram().height } else { rig.size.height };
        let pages = if rig.module.has_greys() { rows / 2 } else { rows / 8 };
        assert!(rig.sim().ram_writes - written >= (pages * rig.size.width) as u64, "{pair}");
        assert_eq!(rig.sim().reads, 0);
    }
}

#[test]
fn a_module_that_lost_power_is_back_within_a_round_from_any_point_in_it() {
    for pair in every_pair() {
        let mut rig = Fixture::new(&format!("{pair} REVERSE_COLUMNS=on HEAL_POWER=on"));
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
    /// Starts an OLED scrolling by itself. Stopping that would disturb a good picture.
    const START_SCROLLING: u8 = 0x2F;
    let with_reads = pairs_where(|_, bus| bus == Protocol::I8080);
    for pair in
        pair_per_controller().into_iter().chain(with_reads.iter().map(|pair| format!("{pair} READ=on")))
    {
        let mut rig = Fixture::new(&format!("{pair} HEAL_POWER=on"));
        let picture = rig.show_noise(3);
        let (contrast, volts, is_oled) =
            (rig.sim().contrast(), rig.sim().glass_volts(), rig.module.glass == Glass::Oled);
        let mut spoiled = 0;
        // The second byte is the argument of a command that takes one, and else data.
        for (byte, is_data) in (0..=255).flat_map(|byte| [(byte, true), (byte, false)]) {
            // An ST7920 can only toggle whether a line is inverted.
            if is_oled && byte == START_SCROLLING || pair.contains("st7920") && (4..8).contains(&byte) {
                continue;
            }
            let chip = usize::from(byte) % rig.chips;
            rig.sim().stray_write(chip, false, byte);
            rig.sim().stray_write(chip, is_data, if is_data { byte } else { 0x12 });
            spoiled += usize::from(rig.sim().glass() != picture);
            rig.heal_a_round();
            let sim = rig.sim();
            assert_eq!(
                (&sim.glass(), sim.contrast(), sim.glass_volts()),
                (&picture, contrast, volts),
                "{pair}: {byte:#04x}"
            );
        }
        assert!(
            spoiled > if has_plain_pages(rig.module) { 64 } else { 4 },
            "{pair}: only {spoiled} stray commands showed"
        );
    }
}

#[test]
fn after_a_transfer_that_was_cut_short_a_start_brings_the_picture_back() {
    for pair in pairs_where(|_, bus| bus == Protocol::Spi) {
        let mut rig = Fixture::new(&format!("{pair} PIN_RESET=none"));
        let picture = rig.show_noise(4);
        // The first step of healing sets registers, so the cut can part a command from its argument.
        rig.sim().defects.failing_transfers = 2;
        assert!(rig.driver.heal().is_err() && rig.driver.start().is_err(), "{pair}");
        rig.driver.start().unwrap();
        rig.assert_glass(&picture);
    }
}

#[test]
fn the_twin_of_an_sh1106_reports_what_heal_power_sends() {
    let mut rig = Fixture::new("PANEL=waveshare-1.3-hat HEAL_POWER=on");
    rig.heal_a_round();
    assert_eq!(rig.sim().faults.first(), [0xA8, 0xD5, 0xD9, 0xDB, 0xAF].map(Fault::MayBlink));
}

#[test]
fn without_heal_power_ram_is_mended_but_a_chip_that_reset_itself_stays_dark_until_it_has_been_off() {
    for pair in pair_per_controller() {
        let mut rig = Fixture::new(&format!("{pair} HEAL_POWER=off"));
        let picture = rig.show_noise(5);
        (0..4).for_each(|byte| rig.sim().stray_write(0, true, byte));
        rig.heal_a_round();
        rig.assert_glass(&picture);

        (0..rig.chips).for_each(|chip| rig.sim().lose_power(chip));
        rig.heal_a_round();
        assert!(!rig.sim().is_on(), "{pair}");
        rig.driver.set_appearance(Appearance { is_off: true, ..rig.appearance }).unwrap();
        rig.heal_a_round();
        rig.driver.set_appearance(rig.appearance).unwrap();
        rig.assert_glass(&picture);
    }
}
