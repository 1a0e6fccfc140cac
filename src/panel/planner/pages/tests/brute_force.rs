//! The planner beside a search of every sequence of cycles.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use proptest::prelude::*;

use super::Fixture;
use crate::panel::planner::pages::shadow;
use crate::picture::Bitmap;
use crate::seeded;

type Place = (Option<usize>, Option<usize>);

/// Changes within a few columns of a few pages, small enough to try every sequence of cycles.
#[derive(Clone, Debug)]
struct Case {
    panel: &'static str,
    first_column: usize,
    /// For each chip, page and column, the bits that flip.
    flips: Vec<Vec<Vec<u8>>>,
    /// For each chip, the page and the column of the case at which it points.
    pointers: Vec<Place>,
}

fn cases(chips: usize, pages: usize, columns: usize) -> impl Strategy<Value = Case> {
    use proptest::collection::vec;
    use proptest::option::of;
    // The KS0108's second place lies across its wrap.
    let places = [("g1206t2", 20), ("g1206t2", 62), ("pg12232", 20), ("g1203e0 BUS=6800", 20)];
    let place = prop::sample::select(places[..if chips == 1 { 4 } else { 3 }].to_vec());
    let flips = vec(vec(vec(prop::sample::select(vec![0, 0, 0x11, 0x42]), columns), pages), chips);
    (place, flips, vec((of(0..pages), of(0..columns)), chips))
        .prop_map(|((panel, first_column), flips, pointers)| Case { panel, first_column, flips, pointers })
}

impl Case {
    fn address_cost(&self) -> usize {
        if self.panel.starts_with("g1203e0") { 2 } else { 1 }
    }

    fn planned_cost(&self) -> usize {
        let mut fixture = Fixture::new(&format!("PANEL={}", self.panel));
        // Stripes, which no start line but the present one suits.
        let background = fixture.noise(6).columns()[0];
        fixture.cost(Bitmap::from_columns(fixture.module.size, |_| background & 0xFFFF_0000 | 0x0F0F));
        let width = fixture.module.chip_width();
        let column = |index: usize| (self.first_column + index) % width;
        let mut columns = fixture.picture.columns().to_vec();
        for (chip, pages) in self.flips.iter().enumerate() {
            let (page, index) = self.pointers[chip];
            fixture.planner.pointers[chip] =
                shadow::Pointer { page: page.map(|page| page as u8), column: index.map(column) };
            for (page, flips) in pages.iter().enumerate() {
                for (index, &bits) in flips.iter().enumerate() {
                    columns[chip * width + column(index)] ^= u64::from(bits) << (8 * page);
                }
            }
        }
        fixture.cost(Bitmap::from_columns(fixture.module.size, |x| columns[x]))
    }

    /// Dijkstra's search over every state that page, column and data cycles can reach.
    fn least_cost(&self) -> usize {
        let (chips, pages, columns) = (self.flips.len(), self.flips[0].len(), self.flips[0][0].len());
        let bit =
            |chip: usize, page: usize, column: usize| 1u32 << ((chip * pages + page) * columns + column);
        let places = (0..chips).flat_map(|chip| {
            (0..pages).flat_map(move |page| (0..columns).map(move |column| (chip, page, column)))
        });
        let due: u32 = places
            .filter(|&(chip, page, column)| self.flips[chip][page][column] != 0)
            .map(|(chip, page, column)| bit(chip, page, column))
            .sum();
        let mut pointers = [(None, None); 2];
        pointers[..chips].copy_from_slice(&self.pointers);
        let (mut queue, mut seen) = (BinaryHeap::from([Reverse((0, due, pointers))]), HashSet::new());
        loop {
            let Reverse((cost, due, pointers)) = queue.pop().unwrap();
            if due == 0 {
                return cost;
            }
            if !seen.insert((due, pointers)) {
                continue;
            }
            for set in &[&[0][..], &[1], &[0, 1]][..2 * chips - 1] {
                let moved = |change: &dyn Fn(&mut Place)| {
                    let mut moved = pointers;
                    set.iter().for_each(|&chip| change(&mut moved[chip]));
                    moved
                };
                queue.extend((0..pages).map(|page| Reverse((cost + 1, due, moved(&|it| it.0 = Some(page))))));
                queue.extend((0..columns).map(|column| {
                    Reverse((cost + self.address_cost(), due, moved(&|it| it.1 = Some(column))))
                }));
                let targets: Option<Vec<_>> =
                    set.iter().map(|&chip| Some((chip, pointers[chip].0?, pointers[chip].1?))).collect();
                let byte = |&(chip, page, column): &(usize, usize, usize)| self.flips[chip][page][column];
                if let Some(targets) =
                    targets.filter(|targets| targets.iter().all(|it| byte(it) == byte(&targets[0])))
                {
                    let due =
                        targets.iter().fold(due, |due, &(chip, page, column)| due & !bit(chip, page, column));
                    let onward =
                        moved(&|it| it.1 = it.1.map(|column| column + 1).filter(|&column| column < columns));
                    queue.push(Reverse((cost + 1, due, onward)));
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn within_one_page_of_one_chip_no_sequence_is_shorter(case in cases(1, 1, 10)) {
        prop_assert_eq!(case.planned_cost(), case.least_cost());
    }

    #[test]
    fn across_two_pages_the_plan_is_within_two_addresses_of_the_shortest(case in cases(1, 2, 5)) {
        let (planned, least) = (case.planned_cost(), case.least_cost());
        prop_assert!((least..=least + 2 * case.address_cost()).contains(&planned), "{planned} against {least}");
    }

    #[test]
    fn across_two_chips_the_plan_is_within_two_cycles_of_the_shortest(case in cases(2, 1, 5)) {
        let (planned, least) = (case.planned_cost(), case.least_cost());
        prop_assert!((least..=least + 2).contains(&planned), "{planned} against {least}");
    }
}
