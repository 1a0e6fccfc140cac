//! Very many frames through source, picture path and driver, in one thread and on a virtual clock.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use fbglass::panel::{Driver, MODULES};
use fbglass::picture::{Bitmap, Pipeline};
use fbglass::settings::Settings;
use fbglass::sim::Sim;
use fbglass::source::{Name, Source};

use crate::common::random::Random;
use crate::common::{Home, noise, pixels};
use crate::{ONE_TEST_AT_A_TIME, resources_in_use};

/// Returns how many faults were thrown in.
fn soak(words: &str, frames: usize) -> usize {
    let (home, settings) =
        (Home::new(), Settings::parse(&format!("{words} FORMAT=gray8 HEAL_POWER=on")).unwrap());
    let (path, size, layout) = (home.path("screen"), settings.module().size, settings.raw_layout().unwrap());
    let (mut source, mut pipeline) =
        (Source::new(Name::Path(path.clone())), Pipeline::new(size, &settings.picture));
    let mut driver = Driver::new(
        Sim::new(settings.panel.simulated_part(), settings.wiring()),
        settings.setup(),
        settings.panel.appearance(),
    );
    let (mut random, mut screen) = (Random::new(1), pixels(&noise(size, 1), 1));
    let mut file = File::create(&path).unwrap();
    let (mut thrown, mut early, mut heals_due) = (0, None, 0);
    driver.start().unwrap();
    for frame in 0..frames {
        match random.below(20) {
            0 => screen.rotate_left(size.width * random.below(size.height)),
            _ => screen
                .iter_mut()
                .skip(random.below(size.area()))
                .take(random.below(40))
                .for_each(|level| *level = !*level),
        }
        file.write_all_at(&screen, 0).unwrap();
        let (fault, chip) = (random.below(3000), random.below(settings.module().chips));
        match fault {
            0 => driver.pins().lose_power(chip),
            1 | 2 => driver.pins().stray_write(chip, fault == 1, random.byte()),
            3 => driver.pins().defects.failing_transfers = 2,
            4 => file.set_len(random.below(size.area()) as u64).unwrap(),
            5 => file = fs::remove_file(&path).and_then(|()| File::create(&path)).unwrap(),
            _ => {}
        }
        if fault <= 5 {
            // Until the registers are healed, a frame may land in the wrong place and need a second round.
            (thrown, heals_due) = (thrown + 1, 2 * driver.heal_steps());
        }
        let read = source.read_frame(&layout, &mut pipeline);
        let mut sent = driver.show(pipeline.dither());
        if frame % 4 == 0 {
            sent = sent.and_then(|()| driver.heal());
            heals_due = heals_due.saturating_sub(1);
        }
        while sent.is_err() {
            sent = driver.restart();
        }
        if heals_due == 0 && frame % 16 == 0 && read.is_ok() {
            let expected = Bitmap::from_fn(size, |x, y| screen[y * size.width + x] == 255);
            assert_eq!(driver.pins().glass(), expected, "{words}, frame {frame}");
        }
        if frame == frames / 10 {
            early = Some(resources_in_use());
        }
    }
    file.write_all_at(&pixels(&noise(size, 2), 1), 0).unwrap();
    source.read_frame(&layout, &mut pipeline).unwrap();
    driver.pins().defects.failing_transfers = 0;
    driver.show(pipeline.dither()).unwrap();
    (0..2 * driver.heal_steps()).for_each(|_| driver.heal().unwrap());
    assert_eq!(driver.pins().glass(), noise(size, 2), "{words}");
    let (early, late) = (early.unwrap(), resources_in_use());
    // The simulator's list of faults is all that may have grown.
    assert!(
        late.0 <= early.0 + 2048 && late.1 == early.1 && late.2 <= early.2 + 2,
        "{words}: {early:?}, then {late:?}"
    );
    thrown
}

fn soak_all(frames: usize) {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    let setups: Vec<_> = MODULES
        .iter()
        .flat_map(|module| module.buses.iter().map(|bus| format!("PANEL={} BUS={}", module.name, bus.name())))
        .chain(["PANEL=pg12232 READ=on".into()])
        .collect();
    let thrown: usize = setups.iter().map(|words| soak(words, frames / setups.len())).sum();
    assert!(thrown > frames / 1000);
    println!("{frames} frames, {thrown} faults thrown in");
}

#[test]
fn twenty_thousand_frames_with_faults_end_exact_and_hold_no_more() {
    soak_all(20_000);
}

#[test]
#[ignore = "takes a minute; .ci/run runs it"]
fn a_million_frames_with_faults_end_exact_and_hold_no_more() {
    soak_all(1_000_000);
}
