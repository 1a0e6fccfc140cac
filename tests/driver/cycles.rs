//! Cycles are exact, so they are tested and not only benchmarked.

use std::time::Duration;

use fbglass::bus::{Protocol, Timer};
use fbglass::panel::MODULES;
use fbglass::picture::{Bitmap, Size};

use crate::common::noise;
use crate::fixture::{Fixture, has_plain_pages, pairs_where};
use crate::workloads::{WORKLOADS, changed_spans};

#[test]
fn no_workload_costs_more_than_its_changed_spans() {
    let mut sizes: Vec<_> = MODULES
        .iter()
        .filter(|module| has_plain_pages(module))
        .map(|module| (module.size.width, module.size.height))
        .collect();
    sizes.sort_unstable();
    sizes.dedup();
    for (size, (name, workload)) in
        sizes.into_iter().flat_map(|size| WORKLOADS.map(|workload| (size, workload)))
    {
        let size = Size::new(size.0, size.1);
        let frames = workload(size);
        for pair in pairs_where(|module, _| module.size == size && has_plain_pages(module)) {
            let mut rig = Fixture::new(&pair);
            rig.show(&frames[0]);
            let (mut all_cycles, mut all_spans) = (0, 0);
            for (number, step) in frames.windows(2).enumerate() {
                let (cycles, spans) = (rig.show(&step[1]), changed_spans(rig.module, &step[0], &step[1]));
                (all_cycles, all_spans) = (all_cycles + cycles, all_spans + spans);
                // One frame can cost more, if it undoes a scroll that saved on an earlier one.
                assert!(
                    all_cycles <= all_spans,
                    "{name} with {pair}, to frame {number}: {all_cycles} against {all_spans}"
                );
                assert!(
                    cycles as usize <= rig.module.whole_frame_cycles() + rig.chips,
                    "{name} with {pair}: {cycles}"
                );
                rig.assert_sound(&step[1]);
            }
        }
    }
}

#[test]
fn on_i2c_a_change_costs_its_bytes_and_seven_for_each_run() {
    for pair in pairs_where(|module, bus| bus == Protocol::I2c && has_plain_pages(module)) {
        let mut rig = Fixture::new(&pair);
        let (size, run) = (rig.size, |bytes: usize| 7 + bytes as u64);
        rig.show_noise(1);
        let mut picture = noise(size, 2);
        assert!(rig.wire_bytes_for(&picture) <= size.height as u64 / 8 * run(size.width), "{pair}: a frame");

        picture.set(50, 9, !picture.is_light(50, 9));
        assert!(rig.wire_bytes_for(&picture) <= run(1), "{pair}: a dot");

        let is_in_digit = |x, y| (20..32).contains(&x) && (8..32).contains(&y);
        let picture = Bitmap::from_fn(size, |x, y| picture.is_light(x, y) ^ is_in_digit(x, y));
        assert!(rig.wire_bytes_for(&picture) <= 3 * run(12), "{pair}: a 12x24 digit");

        let line = noise(size, 3);
        let scrolled = Bitmap::from_columns(size, |x| {
            picture.columns()[x] >> 8 | line.columns()[x] << (size.height - 8)
        });
        // The start line is a message of three bytes.
        assert!(rig.wire_bytes_for(&scrolled) <= run(size.width) + 3, "{pair}: a scroll");
        rig.assert_sound(&scrolled);
    }
}

#[test]
fn on_i2c_a_gap_is_sent_again_unless_a_new_run_is_shorter() {
    for gap in 0..12 {
        let mut rig = Fixture::new("PANEL=ssd1306");
        let picture = Bitmap::from_fn(rig.size, |x, y| y == 9 && (x == 20 || x == 21 + gap));
        // A new run in the same page takes two messages and two commands.
        assert_eq!(rig.wire_bytes_for(&picture), 7 + 2 + gap.min(6) as u64, "a gap of {gap}");
    }
}

#[test]
fn chips_behind_a_decoder_take_turns_and_so_are_no_slower() {
    for levels in ["lhh,hlh,hhl", "ll,lh,hl", "ll,hl,lh", "lh,hl,ll"] {
        let mut rig = Fixture::new(&format!("PANEL=ks0108-192x64 CS_LEVELS={levels}"));
        let began = rig.sim().settle();
        let picture = rig.show_noise(1);
        assert!(rig.sim().settle() - began < Duration::from_millis(17), "{levels}");
        rig.assert_sound(&picture);
    }
}

#[test]
fn one_dot_costs_its_byte_and_at_most_an_address() {
    for pair in pairs_where(|module, _| has_plain_pages(module)) {
        let mut rig = Fixture::new(&pair);
        let mut picture = rig.show_noise(1);
        for step in 0..300 {
            let (x, y) = (step * step % rig.size.width, step * 5 % rig.size.height);
            picture.set(x, y, !picture.is_light(x, y));
            assert!(
                (1..=1 + rig.module.address_cycles() as u64).contains(&rig.show(&picture)),
                "{pair}: {x},{y}"
            );
        }
        assert_eq!(rig.show(&picture), 0);
        rig.assert_sound(&picture);
    }
}

#[test]
fn a_whole_frame_is_what_changing_every_byte_would_cost_at_most() {
    for module in MODULES.into_iter().filter(|module| has_plain_pages(module)) {
        let mut light = Bitmap::dark(module.size);
        light.invert();
        assert_eq!(
            changed_spans(module, &Bitmap::dark(module.size), &light),
            module.whole_frame_cycles() as u64
        );
    }
}
