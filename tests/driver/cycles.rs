//! Cycles are exact, so they are tested and not only benchmarked.

use fbglass::panel::{MODULES, modules};
use fbglass::picture::Bitmap;

use crate::rig::{Rig, every_pair};
use crate::workloads::{WORKLOADS, changed_spans};

#[test]
fn no_frame_of_any_workload_costs_more_than_its_changed_spans() {
    for module in [&modules::G1206T2, &modules::PG12232, &modules::G1203E0] {
        for (name, workload) in WORKLOADS {
            let frames = workload(module.size);
            for bus in module.buses {
                let mut rig = Rig::new(&format!("PANEL={} BUS={}", module.name, bus.name()));
                rig.show(&frames[0]);
                for (number, pair) in frames.windows(2).enumerate() {
                    let (cycles, spans) = (rig.show(&pair[1]), changed_spans(module, &pair[0], &pair[1]));
                    assert!(
                        cycles <= spans,
                        "{name} on the {}, frame {number}: {cycles} against {spans}",
                        module.name
                    );
                    rig.assert_sound(&pair[1]);
                }
            }
        }
    }
}

#[test]
fn one_dot_costs_three_cycles_and_four_on_an_st7567() {
    for pair in every_pair() {
        let mut rig = Rig::new(&pair);
        let mut picture = rig.show_noise(1);
        for step in 0..300 {
            let (x, y) = (step * step % rig.size.width, step * 5 % rig.size.height);
            picture.set(x, y, !picture.is_light(x, y));
            assert!((1..=3 + u64::from(rig.chips == 1)).contains(&rig.show(&picture)), "{pair}: {x},{y}");
        }
        assert_eq!(rig.show(&picture), 0);
        rig.assert_sound(&picture);
    }
}

#[test]
fn a_whole_frame_is_what_changing_every_byte_would_cost_at_most() {
    for module in MODULES {
        let mut light = Bitmap::dark(module.size);
        light.invert();
        assert_eq!(
            changed_spans(module, &Bitmap::dark(module.size), &light),
            module.whole_frame_cycles() as u64
        );
    }
}
