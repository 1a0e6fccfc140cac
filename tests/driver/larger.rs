//! The taller, the grey and the row-wise controllers: what they cost, and what their twins report.

use fbglass::bus::{Gpio, Level, Line, SerialPort, Timer};
use fbglass::picture::Bitmap;
use fbglass::sim::{Fault, Sim};

use crate::common::noise;
use crate::fixture::{Fixture, has_plain_pages, pairs_where, simulator};
use crate::workloads::WORKLOADS;

fn scrolled(picture: &Bitmap, rows: usize) -> Bitmap {
    let (size, fresh) = (picture.size(), noise(picture.size(), 9));
    Bitmap::from_fn(size, |x, y| {
        if y + rows < size.height { picture.is_light(x, y + rows) } else { fresh.is_light(x, y) }
    })
}

#[test]
fn a_frame_a_dot_a_digit_and_a_scroll_keep_to_their_bytes_on_the_wire() {
    for (panel, most) in [
        ("sh1107", [2160, 8, 57, 2160]),
        ("sh1107-128x64", [1136, 8, 62, 244]),
        ("ssd1322", [8199, 9, 151, 1033]),
        ("ssd1327", [8216, 11, 154, 526]),
        ("pcd8544", [518, 5, 44, 518]),
        ("st7920", [2240, 10, 336, 2240]),
    ] {
        let mut rig = Fixture::new(&format!("PANEL={panel}"));
        rig.show_noise(1);
        let frame = noise(rig.size, 2);
        let dot = Bitmap::from_fn(rig.size, |x, y| frame.is_light(x, y) ^ ((x, y) == (70, 9)));
        let digit = Bitmap::from_fn(rig.size, |x, y| {
            dot.is_light(x, y) ^ ((40..52).contains(&x) && (8..32).contains(&y))
        });
        for (picture, most) in [&frame, &dot, &digit, &scrolled(&digit, 8)].into_iter().zip(most) {
            let bytes = rig.wire_bytes_for(picture);
            assert!(bytes <= most, "{panel}: {bytes} bytes, over {most}");
            rig.assert_sound(picture);
            assert_eq!(rig.wire_bytes_for(picture), 0, "{panel}");
        }
    }
}

#[test]
fn no_frame_of_a_workload_costs_much_more_than_a_whole_one() {
    for pair in pairs_where(|module, _| !has_plain_pages(module)) {
        let mut rig = Fixture::new(&pair);
        for (name, workload) in WORKLOADS {
            for frame in workload(rig.size).iter().take(30) {
                let cycles = rig.show(frame) as usize;
                // After a scroll the glass goes round the end of RAM, which takes more addresses.
                assert!(cycles <= rig.module.whole_frame_cycles() * 21 / 20, "{name} with {pair}: {cycles}");
                rig.assert_sound(frame);
            }
        }
    }
}

#[test]
fn a_square_sh1107_scrolls_sideways() {
    let mut rig = Fixture::new("PANEL=sh1107");
    let picture = rig.show_noise(1);
    let moved = Bitmap::from_fn(rig.size, |x, y| x < 127 && picture.is_light(x + 1, y));
    assert!(rig.wire_bytes_for(&moved) <= 16 * 8 + 4);
    rig.assert_sound(&moved);
}

#[test]
fn rows_that_lost_power_while_hidden_are_right_when_they_scroll_into_view() {
    let mut rig = Fixture::new("PANEL=ssd1322");
    let picture = rig.show_noise(1);
    let moved = scrolled(&picture, 24);
    rig.show(&moved);
    rig.sim().lose_power(0);
    rig.heal_a_round();
    assert!(rig.show(&picture) < 25 * 128);
    rig.assert_sound(&picture);
}

/// Sends commands or data on SPI, well apart from the last.
fn send(sim: &mut Sim, a0: Level, bytes: &[u8]) {
    let now = sim.settle() + std::time::Duration::from_millis(1);
    sim.wait_until(now);
    sim.set(Line::A0, a0);
    sim.wait_until(now + std::time::Duration::from_millis(1));
    sim.transfer(bytes).unwrap();
}

#[test]
fn what_a_chip_does_not_take_is_a_fault() {
    for (panel, a0, bytes, fault) in [
        ("pcd8544", Level::Low, &[0x21, 0x80 + 91][..], Fault::Overvoltage),
        ("pcd8544", Level::Low, &[0x20, 0x80 + 84], Fault::Command(0xD4)),
        ("sh1107", Level::Low, &[0x40], Fault::Command(0x40)),
        ("sh1107", Level::Low, &[0xAF], Fault::MayBlink(0xAF)),
        ("ssd1322", Level::Low, &[0xC1, 0x00], Fault::Argument { command: 0xC1, value: 0 }),
        ("ssd1322", Level::High, &[0xFF], Fault::StrayData),
        ("ssd1327", Level::Low, &[0x5C], Fault::Command(0x5C)),
        ("st7920", Level::Low, &[0xF8, 0x36], Fault::Frame(0x36)),
        ("st7920", Level::Low, &[0xF8, 0x80, 0x00, 0xFA, 0x00, 0x00], Fault::StrayData),
        ("st7920", Level::Low, &[0xF8, 0x30, 0x20, 0x00, 0x10, 0x00, 0x60], Fault::Busy),
    ] {
        let mut rig = Fixture::new(&format!("PANEL={panel} BUS=spi"));
        send(rig.sim(), a0, bytes);
        assert_eq!(rig.sim().faults.first(), [fault], "{panel}: {bytes:x?}");
    }
}

#[test]
fn an_st7920_loses_bytes_on_a_faster_clock() {
    assert_eq!(Fixture::new("PANEL=st7920 SPI_HZ=600000").sim().faults.first()[0], Fault::Busy);
}

#[test]
fn a_stray_change_of_set_never_lets_a_column_become_the_voltage_of_a_pcd8544() {
    let mut rig = Fixture::new("PANEL=pcd8544");
    let volts = rig.sim().glass_volts();
    rig.sim().stray_write(0, false, 0x21);
    let picture = Bitmap::from_fn(rig.size, |x, _| x != 80);
    rig.show(&picture);
    assert_eq!(rig.sim().glass_volts(), volts);
    rig.assert_sound(&picture);
}

#[test]
fn the_other_kind_of_ssd1322_needs_two_settings() {
    let hardware = "PANEL=ssd1322 REVERSE_COLUMNS=on COLUMN_OFFSET=96";
    for (settings, is_exact) in [("PANEL=ssd1322", false), (hardware, true)] {
        let mut rig = Fixture::on(simulator(hardware), settings);
        let picture = rig.show_noise(1);
        assert_eq!(rig.sim().glass() == picture, is_exact, "{settings}");
    }
}
