//! The real, threaded daemon under programs, notices, `clear`, `set`, source faults and bus faults in random order.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;

use fbglass::picture::{Bitmap, Size};
use fbglass::settings::Settings;
use serde_json::json;

use crate::common::random::Random;
use crate::common::shared_sim::SharedSim;
use crate::common::wire::Wire;
use crate::common::{Home, eventually, noise, pixels};
use crate::{ONE_TEST_AT_A_TIME, resources_in_use};

const MOST_PROGRAMS: usize = 4;

struct Program {
    wire: Wire,
    buffer: File,
    picture: Bitmap,
}

/// Acts on a daemon, and works out what its glass must show.
struct Soak<'a> {
    home: &'a Home,
    module: SharedSim,
    size: Size,
    random: Random,
    operator: Wire,
    programs: Vec<Program>,
    /// `None` while the source's file is missing or short.
    source: Option<Bitmap>,
    /// Whether the source has drawn since the programs that are attached covered it.
    source_drew: bool,
    last_picture: Option<Bitmap>,
    is_inverted: bool,
    /// Whether the module has lost power since the last check, and may need time to heal.
    lost_power: bool,
    refused_sets: usize,
}

impl Soak<'_> {
    fn step(&mut self) {
        let index = self.random.below(self.programs.len().max(1));
        match self.random.below(40) {
            0..=5 if self.programs.len() < MOST_PROGRAMS => self.attach(),
            6..=13 if !self.programs.is_empty() => self.detach(index),
            14..=19 if !self.programs.is_empty() => self.draw_program(index),
            20..=22 => self.draw_source(),
            23 => self.break_source(),
            24..=29 => self.set(),
            30 => self.module.lock().sim.defects.failing_transfers = 2,
            31 if self.random.below(4) == 0 => {
                self.module.lock().sim.lose_power(0);
                self.lost_power = true;
            }
            32..=37 => self.check(),
            38 if self.random.below(4) == 0 => self.notice(),
            39 if self.random.below(4) == 0 => self.clear(),
            _ => {}
        }
    }

    fn picture(&mut self) -> Bitmap {
        noise(self.size, self.random.word().into())
    }

    fn attach(&mut self) {
        let (mut wire, picture) = (Wire::to(self.home), self.picture());
        let buffer = wire.attach(&picture);
        self.source_drew &= !self.programs.is_empty();
        self.programs.push(Program { wire, buffer, picture });
    }

    fn detach(&mut self, index: usize) {
        let Program { mut wire, picture, .. } = self.programs.remove(index);
        if self.random.bit() {
            wire.succeed(json!({"command": "detach"}));
        }
        drop(wire);
        let left = self.programs.len();
        eventually("it is gone", || self.operator.succeed(json!({"command": "status"}))["programs"] == left);
        self.last_picture = (!self.source_drew).then_some(picture);
    }

    /// `show --for`, which must change nothing. It fails if the bus does.
    fn notice(&mut self) {
        self.home.save_picture("notice", self.random.word().into());
        self.home.run("show --for 0.01 notice");
    }

    /// `clear` leaves its picture even if the bus fails meanwhile.
    fn clear(&mut self) {
        self.home.run("clear");
        self.source_drew &= !self.programs.is_empty();
        self.last_picture = (!self.source_drew).then(|| Bitmap::dark(self.size));
    }

    fn draw_program(&mut self, index: usize) {
        self.programs[index].picture = self.picture();
        let program = &self.programs[index];
        program.buffer.write_all_at(&pixels(&program.picture, 1), 0).unwrap();
    }

    fn draw_source(&mut self) {
        let picture = self.picture();
        fs::write(self.home.path("fb"), pixels(&picture, 4)).unwrap();
        (self.source, self.source_drew, self.last_picture) = (Some(picture), true, None);
    }

    fn break_source(&mut self) {
        fs::write(self.home.path("fb"), [0; 100]).unwrap();
        if self.random.bit() {
            fs::remove_file(self.home.path("fb")).unwrap();
        }
        self.source = None;
    }

    /// Of these settings only `INVERT` changes a black and white picture.
    fn set(&mut self) {
        let invert = self.random.bit();
        let dither = ["auto", "threshold", "ordered", "diffusion"][self.random.below(4)];
        let backlight = self.random.below(101).to_string();
        let settings = json!({"invert": invert.to_string(), "dither": dither, "backlight": backlight});
        match self.operator.ask_with(json!({"command": "set", "settings": settings}), &[])["ok"] == true {
            true => self.is_inverted = invert,
            false => self.refused_sets += 1,
        }
    }

    fn check(&mut self) {
        if self.source.is_none() {
            self.draw_source();
        }
        self.module.lock().sim.defects.failing_transfers = 0;
        eventually("a sync succeeds", || {
            self.operator.ask_with(json!({"command": "sync"}), &[])["ok"] == true
        });
        let in_front = self.programs.last().map(|program| &program.picture);
        let mut expected = in_front.or(self.last_picture.as_ref()).or(self.source.as_ref()).unwrap().clone();
        if self.is_inverted {
            expected.invert();
        }
        if std::mem::take(&mut self.lost_power) {
            eventually("the module is healed", || self.module.lock().sim.glass() == expected);
        }
        let glass = self.module.lock().sim.glass();
        assert_eq!(glass, expected);
    }

    /// Runs `steps`, ends every program, and returns what the process then holds.
    fn run(&mut self, steps: usize) -> (isize, usize, usize) {
        (0..steps).for_each(|_| self.step());
        while !self.programs.is_empty() {
            self.detach(0);
        }
        self.check();
        // Each dither has its own working memory, so both readings must be taken under the same one.
        self.operator.succeed(json!({"command": "set", "settings": {"dither": "auto"}}));
        self.draw_source();
        self.check();
        resources_in_use()
    }
}

fn soak_daemon(steps: usize) {
    let _alone = ONE_TEST_AT_A_TIME.lock();
    let mut refused_sets = 0;
    for (seed, panel) in (1..).zip(["PANEL=g1206t2", "PANEL=g1203e0", "PANEL=ssd1306"]) {
        let home = Home::new();
        let (module, _daemon) = SharedSim::start(&home, &format!("{panel} HEAL=0.1"));
        let mut soak = Soak {
            home: &home,
            module,
            size: Settings::parse(panel).unwrap().module().size,
            random: Random::new(seed),
            operator: Wire::to(&home),
            programs: Vec::with_capacity(MOST_PROGRAMS),
            source: None,
            source_drew: false,
            last_picture: None,
            is_inverted: false,
            lost_power: false,
            refused_sets: 0,
        };
        let (early, late) = (soak.run(steps / 4), soak.run(steps - steps / 4));
        // The simulator's list of faults may have grown, and channels allocate a block at a time.
        assert!(
            late.0 <= early.0 + 8192 && late.1 == early.1 && late.2 <= early.2 + 2,
            "{panel}: {early:?}, then {late:?}"
        );
        refused_sets += soak.refused_sets;
    }
    assert!(refused_sets > 0, "no set ever met a failing bus");
    println!("{steps} steps on each panel, {refused_sets} sets refused");
}

#[test]
fn the_threaded_daemon_ends_exact_and_holds_no_more_after_random_events() {
    soak_daemon(600);
}

#[test]
#[ignore = "takes two minutes; .ci/run runs it"]
fn the_threaded_daemon_ends_exact_and_holds_no_more_after_many_random_events() {
    soak_daemon(10_000);
}
