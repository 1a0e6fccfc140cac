mod brute_force;

use proptest::prelude::*;

use super::*;
use crate::bus::{Bus, Level, Register};
use crate::panel::controller::RamLayout;
use crate::panel::{MODULES, Module};
use crate::random::Random;
use crate::seeded;
use crate::settings::Settings;
use crate::sim::Sim;

fn paged_modules() -> impl Iterator<Item = &'static Module> {
    MODULES.into_iter().filter(|module| matches!(module.controller.layout(), RamLayout::Pages(_)))
}

/// A planner, and the picture that it has last planned.
struct Fixture {
    planner: PagePlanner,
    module: &'static Module,
    picture: Bitmap,
}

impl Fixture {
    /// Starts with a dark glass.
    fn new(settings: &str) -> Self {
        let settings = Settings::parse(settings).unwrap();
        let (setup, sim) = (settings.setup(), Sim::new(settings.panel.simulated_part(), settings.wiring()));
        let cost = Bus::new(sim, &setup.wiring, setup.timing(), Level::High).cost();
        let RamLayout::Pages(ram) = setup.module.controller.layout() else { panic!("it has no pages") };
        let mut fixture = Self {
            planner: PagePlanner::new(&setup, ram, cost),
            module: setup.module,
            picture: Bitmap::dark(setup.module.size),
        };
        fixture.plan();
        fixture
    }

    fn plan(&mut self) -> Vec<Cycle> {
        self.planner.plan(&self.picture).to_vec()
    }

    fn cost(&mut self, picture: Bitmap) -> usize {
        self.picture = picture;
        self.plan().len()
    }

    /// Flips the dots and returns the plan, as in `L:b8 B=ff`: the chips, `:` for a command or `=`
    /// for data, and the byte.
    fn flip(&mut self, dots: &[(usize, usize)]) -> String {
        dots.iter().for_each(|&(x, y)| self.picture.set(x, y, !self.picture.is_light(x, y)));
        let word = |cycle: &Cycle| {
            let chips = if cycle.chips == Chips::first(2) {
                'B'
            } else if cycle.chips.has(0) {
                'L'
            } else {
                'R'
            };
            format!("{chips}{}{:02x}", if cycle.register == Register::Data { '=' } else { ':' }, cycle.byte)
        };
        self.plan().iter().map(word).collect::<Vec<_>>().join(" ")
    }

    fn noise(&self, seed: u64) -> Bitmap {
        let mut random = Random::new(seed);
        Bitmap::from_fn(self.module.size, |_, _| random.bit())
    }

    /// The picture moved up by `rows`, or down if that is negative, with noise in the rows that it leaves.
    fn scrolled(&self, rows: i32, seed: u64) -> Bitmap {
        let (noise, height) = (self.noise(seed), self.module.size.height);
        Bitmap::from_fn(self.module.size, |x, y| match y.checked_add_signed(rows as isize) {
            Some(from) if from < height => self.picture.is_light(x, from),
            _ => noise.is_light(x, y),
        })
    }
}

#[test]
fn a_still_picture_costs_nothing() {
    for module in paged_modules() {
        let mut fixture = Fixture::new(&format!("PANEL={}", module.name));
        assert!(fixture.cost(fixture.noise(1)) > 0);
        assert_eq!(fixture.plan(), []);
    }
}

#[test]
fn a_dot_costs_its_byte_and_the_addresses_that_the_chip_lacks() {
    let mut fixture = Fixture::new("PANEL=g1206t2");
    assert_eq!(fixture.flip(&[(70, 9)]), "R:b9 R:46 R=fd");
    assert_eq!(fixture.flip(&[(71, 9)]), "R=fd");
    assert_eq!(fixture.flip(&[(100, 8)]), "R:64 R=fe");
    assert_eq!(Fixture::new("PANEL=g1203e0").flip(&[(70, 9)]), "L:b1 L:14 L:06 L=fd");
}

#[test]
fn a_gap_is_bridged_only_if_that_is_no_dearer_than_an_address() {
    assert_eq!(
        Fixture::new("PANEL=pg12232").flip(&[(10, 0), (12, 0), (15, 0)]),
        "L:b8 L:0a L=fe L=ff L=fe L:0f L=fe"
    );
}

#[test]
fn on_spi_a_gap_is_bridged_to_save_transfers() {
    let transfers = |settings: &str| {
        let plan = Fixture::new(settings).flip(&[(10, 0), (20, 0)]);
        plan.split(' ').collect::<Vec<_>>().chunk_by(|a, b| a[..2] == b[..2]).count()
    };
    assert_eq!(transfers("PANEL=g1203e0 BUS=spi"), 2);
    assert_eq!(transfers("PANEL=g1203e0 BUS=spi SPI_HZ=100000"), 4);
    assert_eq!(transfers("PANEL=g1203e0 BUS=6800"), 4);
}

#[test]
fn a_run_goes_round_the_end_of_a_ks0108() {
    assert_eq!(
        Fixture::new("PANEL=g1206t2").flip(&[(1, 0), (0, 0), (63, 0), (62, 0), (61, 0), (60, 0)]),
        "L:b8 L:7c L=fe L=fe L=fe L=fe L=fe L=fe"
    );
}

#[test]
fn the_same_bytes_go_to_both_chips_at_once() {
    assert_eq!(
        Fixture::new("PANEL=pg12232").flip(&[(10, 0), (71, 0), (11, 1), (72, 2)]),
        "B:b8 B:0a B=fe L=fd R=fb"
    );
}

#[test]
fn ks0108s_take_turns_even_on_different_pages() {
    let plan = Fixture::new("PANEL=g1206t2").flip(&[(10, 0), (11, 0), (100, 17), (101, 17)]);
    assert_eq!(plan, "L:b8 R:ba L:4a R:64 L=fe R=fd L=fe R=fd");
}

#[test]
fn a_scroll_by_any_number_of_rows_costs_the_pages_that_it_uncovers() {
    for module in paged_modules().filter(|it| !["PCD8544", "SH1107"].contains(&it.controller.name())) {
        let height = module.size.height as i32;
        for rows in (-height / 2..=height / 2).filter(|&rows| rows != 0) {
            let mut fixture = Fixture::new(&format!("PANEL={}", module.name));
            fixture.cost(fixture.noise(2));
            let (cost, pages) =
                (fixture.cost(fixture.scrolled(rows, 3)), rows.unsigned_abs().div_ceil(8) as usize);
            assert!(
                cost <= pages * (module.size.width + 12),
                "{}: {cost} cycles for {rows} rows",
                module.name
            );
        }
    }
}

#[test]
fn one_half_can_scroll_while_the_other_stands() {
    let mut fixture = Fixture::new("PANEL=g1206t2");
    fixture.cost(fixture.noise(4));
    let (still, moved) = (fixture.picture.clone(), fixture.scrolled(8, 5));
    let cost = fixture.cost(Bitmap::from_columns(still.size(), |x| {
        if x < 64 { still.columns()[x] } else { moved.columns()[x] }
    }));
    assert!(cost <= 64 + 3, "{cost} cycles");
}

#[test]
fn a_whole_frame_fits_the_room_that_was_set_aside() {
    for module in paged_modules() {
        let mut fixture = Fixture::new(&format!("PANEL={}", module.name));
        for seed in 0..20 {
            (0..module.chips).for_each(|chip| fixture.planner.invalidate_chip(chip));
            fixture.cost(fixture.noise(seed));
        }
        let PagePlanner { draft, candidate, best, geometry, .. } = fixture.planner;
        assert_eq!(
            [draft.cycles.capacity(), candidate.capacity(), best.cycles.capacity()],
            [module.chips * geometry.max_cycles_per_chip(); 3]
        );
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_clear_of_any_picture_writes_both_halves_at_once(seed in any::<u64>(), sparseness in 0..7u64, rows in 0..9) {
        for (panel, most) in [("g1206t2", 530), ("pg12232", 255)] {
            let mut fixture = Fixture::new(&format!("PANEL={panel}"));
            let layers: Vec<_> = (0..=sparseness).map(|layer| fixture.noise(seed ^ layer << 20)).collect();
            fixture.cost(Bitmap::from_fn(fixture.module.size, |x, y| layers.iter().all(|layer| layer.is_light(x, y))));
            fixture.cost(fixture.scrolled(rows, seed));
            let cost = fixture.cost(Bitmap::dark(fixture.module.size));
            prop_assert!(cost <= most, "{panel}: {cost} cycles");
        }
    }
}
