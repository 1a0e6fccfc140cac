//! A long life: frames through the whole path with faults thrown in, and nothing left to pile up.
//!
//! It has a process to itself, since it counts allocations and descriptors.

mod common;

use std::alloc::{GlobalAlloc, Layout as Block, System};
use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::sync::Mutex;
use std::sync::atomic::{AtomicIsize, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use common::{Home, PANEL, noise, pixels};
use fbglass::daemon::client::Client;
use fbglass::daemon::{Daemon, Role};
use fbglass::panel::Driver;
use fbglass::picture::{Bitmap, Pipeline};
use fbglass::settings::Settings;
use fbglass::sim::Sim;
use fbglass::source::{Name, Source};

static BYTES_IN_USE: AtomicIsize = AtomicIsize::new(0);
static ALLOCATIONS: AtomicU64 = AtomicU64::new(0);
static ONE_TEST_AT_A_TIME: Mutex<()> = Mutex::new(());

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, block: Block) -> *mut u8 {
        ALLOCATIONS.fetch_add(1, Relaxed);
        BYTES_IN_USE.fetch_add(block.size() as isize, Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.alloc(block) }
    }

    unsafe fn dealloc(&self, address: *mut u8, block: Block) {
        BYTES_IN_USE.fetch_sub(block.size() as isize, Relaxed);
        // SAFETY: the caller's promises are the same.
        unsafe { System.dealloc(address, block) }
    }
}

/// Bytes on the heap, open descriptors, and maps.
fn holdings() -> (isize, usize, usize) {
    let maps = fs::read_to_string("/proc/self/maps").unwrap().lines().count();
    let descriptors = fs::read_dir("/proc/self/fd").unwrap().count();
    (BYTES_IN_USE.load(Relaxed), descriptors, maps)
}

struct Dice(u64);

impl Dice {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }
}

/// Returns how many faults were thrown in.
fn soak(words: &str, frames: usize) -> usize {
    let (home, settings) = (Home::new(), Settings::parse(&format!("{words} FORMAT=gray8")).unwrap());
    let (path, size, layout) = (home.path("screen"), settings.module().size, settings.raw_layout().unwrap());
    let (mut source, mut pipeline) =
        (Source::new(Name::Path(path.clone())), Pipeline::new(size, &settings.picture));
    let mut driver = Driver::new(
        Sim::new(settings.simulated_part(), settings.wiring()),
        settings.setup(),
        settings.tuning(),
    );
    let (mut dice, mut screen) = (Dice(1), pixels(&noise(size, 1), 1));
    let mut file = File::create(&path).unwrap();
    let (mut thrown, mut early, mut heals_due) = (0, None, 0);
    driver.start().unwrap();
    for frame in 0..frames {
        match dice.below(20) {
            0 => screen.rotate_left(size.width * dice.below(size.height)),
            _ => screen
                .iter_mut()
                .skip(dice.below(size.area()))
                .take(dice.below(40))
                .for_each(|level| *level = !*level),
        }
        file.write_all_at(&screen, 0).unwrap();
        let (fault, chip) = (dice.below(3000), dice.below(settings.module().chips));
        match fault {
            0 => driver.pins().lose_power(chip),
            1 | 2 => driver.pins().stray_write(chip, fault == 1, dice.below(256) as u8),
            3 => driver.pins().defects.failing_transfers = 2,
            4 => file.set_len(dice.below(size.area()) as u64).unwrap(),
            5 => file = fs::remove_file(&path).and_then(|()| File::create(&path)).unwrap(),
            _ => {}
        }
        if fault <= 5 {
            // Until the registers are healed, a frame may land in the wrong place and need a second round.
            (thrown, heals_due) = (thrown + 1, 2 * driver.heal_steps());
        }
        let looked = source.read_frame(&layout, &mut pipeline);
        let mut sent = driver.show(pipeline.dither());
        if frame % 4 == 0 {
            sent = sent.and_then(|()| driver.heal());
            heals_due = heals_due.saturating_sub(1);
        }
        while sent.is_err() {
            sent = driver.start();
        }
        if heals_due == 0 && frame % 16 == 0 && looked.is_ok() {
            let expected = Bitmap::from_fn(size, |x, y| screen[y * size.width + x] == 255);
            assert_eq!(driver.pins().glass(), expected, "{words}, frame {frame}");
        }
        if frame == frames / 10 {
            early = Some(holdings());
        }
    }
    file.write_all_at(&pixels(&noise(size, 2), 1), 0).unwrap();
    source.read_frame(&layout, &mut pipeline).unwrap();
    driver.pins().defects.failing_transfers = 0;
    driver.show(pipeline.dither()).unwrap();
    (0..2 * driver.heal_steps()).for_each(|_| driver.heal().unwrap());
    assert_eq!(driver.pins().glass(), noise(size, 2), "{words}");
    let (early, late) = (early.unwrap(), holdings());
    // The simulator's list of faults is all that may have grown.
    assert!(
        late.0 <= early.0 + 2048 && late.1 == early.1 && late.2 <= early.2 + 2,
        "{words}: {early:?}, then {late:?}"
    );
    thrown
}

fn soak_all(frames: usize) {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    let setups =
        ["PANEL=g1206t2", "PANEL=g1203a9 BUS=8080", "PANEL=pg12232 READ=on", "PANEL=g123a", "PANEL=g1203e0"];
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

#[test]
fn the_running_daemons_frame_loop_allocates_nothing() {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    let home = Home::new();
    let settings =
        Settings::parse(&format!("RUNTIME_DIR={} FPS=120 HEAL=0.2 FORMAT=gray8", home.folder().display()))
            .unwrap();
    let _daemon = Daemon::start(&settings, Role::Mirror).unwrap();
    let buffer = File::options().write(true).open(home.path("fb")).unwrap();
    let ramp = (0..PANEL.area()).map(|index| (index % 251) as u8).collect();
    let frames = [pixels(&noise(PANEL, 1), 1), ramp, pixels(&noise(PANEL, 2), 1)];
    let frames_sent = || Client::connect(&settings.raw).unwrap().status().unwrap().frames_sent;
    // First uses allocate, and so may the test harness. Neither happens in every stretch.
    common::eventually("a stretch of frames passes with no allocation", || {
        let sent = frames_sent();
        thread::sleep(Duration::from_millis(50));
        let allocations = ALLOCATIONS.load(Relaxed);
        for frame in frames.iter().cycle().take(30) {
            buffer.write_all_at(frame, 0).unwrap();
            thread::sleep(Duration::from_millis(15));
        }
        ALLOCATIONS.load(Relaxed) == allocations && frames_sent() >= sent + 10
    });
}
