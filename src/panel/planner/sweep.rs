//! The cheapest way along one page, for one chip or for a pair of neighbours in step.
//!
//! At each column some set of the two chips is written. A chip whose byte changes must be in the set,
//! and one that joins the set pays for an address. That makes it a shortest path through four states,
//! which bridges gaps and shares cycles wherever that is cheaper.

use super::price::Prices;
use super::shadow::{Geometry, Pointers, Target};
use super::writer::Writer;
use crate::bus::Chips;
use crate::picture::Bitmap;

const WIDTH: usize = Bitmap::MAX.width;
/// Costs are scaled by this to make room for the tie-breaks below.
const SCALE: u64 = 1024;
/// Of two routes that cost the same, the one with fewer addresses wins.
const ADDRESS_TIE_BREAK: u64 = 1;
/// A shared cycle keeps both chips busy, so it is used only where it saves something.
const SHARING_TIE_BREAK: u64 = 2;

/// A set of sides. Bit 0 stands for the pair's left chip, and bit 1 for its right.
type Sides = u8;
const LEFT: Sides = 0b01;
const RIGHT: Sides = 0b10;
const BOTH: Sides = LEFT | RIGHT;

/// One page of a pair of chips.
pub(crate) struct PageSweep<'a> {
    geometry: &'a Geometry,
    target: &'a Target,
    page: usize,
    /// The chip on each side. A chip that is planned alone is on both, and changes only on the left.
    chips: [usize; 2],
    /// The sides that must be written at each column.
    changed: [Sides; WIDTH],
    /// The sides that must be written anywhere.
    changed_anywhere: Sides,
}

/// The sides to write at each step of a sweep from `start`, round the end and up to `start`.
struct Route {
    start: usize,
    cost: u64,
    sets: [Sides; WIDTH],
}

impl<'a> PageSweep<'a> {
    /// `group` is one chip or two.
    pub(super) fn new(geometry: &'a Geometry, target: &'a Target, page: usize, group: Chips) -> Self {
        let (mut chips, mut changed) = ([0; 2], [0; WIDTH]);
        for (side, chip) in group.iter().enumerate() {
            chips[side..].fill(chip);
            for (sides, bits) in changed.iter_mut().zip(&target.dirty[geometry.columns(chip)]) {
                *sides |= u8::from((bits >> (8 * page)) as u8 != 0) << side;
            }
        }
        let changed_anywhere = changed[..geometry.width].iter().fold(0, |all, sides| all | sides);
        Self { geometry, target, page, chips, changed, changed_anywhere }
    }

    pub(super) fn write(&self, writer: &mut Writer, prices: &Prices) {
        let mut route = self.route(self.natural_start(), &writer.pointers, prices);
        let mut tried = [route.start; 3];
        for (side, &chip) in self.chips.iter().enumerate() {
            let Some(start) = writer.pointers[chip].column.filter(|start| !tried.contains(start)) else {
                continue;
            };
            if self.first_change(1 << side, start).is_some_and(|step| step <= prices.column_cycles) {
                tried[side + 1] = start;
                route =
                    std::cmp::min_by_key(route, self.route(start, &writer.pointers, prices), |it| it.cost);
            }
        }
        writer.open_page(self.chips_of(self.changed_anywhere), self.page as u8);
        for (step, &set) in route.sets[..self.geometry.width].iter().enumerate().filter(|(_, set)| **set != 0)
        {
            let column = self.column_at(route.start, step);
            writer.write(self.chips_of(set), column, |chip| self.byte(chip, column));
        }
    }

    fn chips_of(&self, sides: Sides) -> Chips {
        let on =
            |side: usize| if sides >> side & 1 == 1 { Chips::only(self.chips[side]) } else { Chips::NONE };
        on(0) | on(1)
    }

    fn byte(&self, chip: usize, column: usize) -> u8 {
        (self.target.ram[chip * self.geometry.width + column] >> (8 * self.page)) as u8
    }

    fn column_at(&self, start: usize, step: usize) -> usize {
        let column = start + step;
        if column < self.geometry.width { column } else { column - self.geometry.width }
    }

    /// The steps of a sweep from `start` at which any of `sides` changes.
    fn changes(&self, sides: Sides, start: usize) -> impl DoubleEndedIterator<Item = usize> {
        let steps = if self.changed_anywhere & sides == 0 { 0 } else { self.geometry.width };
        (0..steps).filter(move |&step| self.changed[self.column_at(start, step)] & sides != 0)
    }

    fn first_change(&self, sides: Sides, start: usize) -> Option<usize> {
        self.changes(sides, start).next()
    }

    /// The column at which to start a sweep. It is 0, unless the chip's column pointer wraps round. Then it
    /// is the first change after the longest gap.
    fn natural_start(&self) -> usize {
        let Some(last) = self.changes(BOTH, 0).next_back().filter(|_| self.geometry.wraps) else { return 0 };
        let (mut start, mut longest, mut previous) = (0, 0, last);
        for column in self.changes(BOTH, 0) {
            let gap = column + if column > previous { 0 } else { self.geometry.width } - previous - 1;
            if gap > longest {
                (start, longest) = (column, gap);
            }
            previous = column;
        }
        start
    }

    /// The step at which a side can join with no address, since its pointer is there already. It counts only
    /// if a change is near: a long run of unchanged bytes could be cheaper on a serial bus, but one dot
    /// should stay a few cycles.
    fn free_step(&self, side: usize, start: usize, pointers: &Pointers, prices: &Prices) -> Option<usize> {
        let step = (pointers[self.chips[side]].column? + self.geometry.width - start) % self.geometry.width;
        let lead_in = self.first_change(1 << side, start)?.checked_sub(step)?;
        (lead_in <= prices.column_cycles).then_some(step)
    }

    /// The cheapest sweep from `start`, by dynamic programming over the four sets of sides.
    fn route(&self, start: usize, pointers: &Pointers, prices: &Prices) -> Route {
        let [left, right] = self.chips;
        let free = [0, 1].map(|side| self.free_step(side, start, pointers, prices));
        let first = free.into_iter().chain([self.first_change(BOTH, start)]).flatten().min().unwrap_or(0);
        let end = self.changes(BOTH, start).next_back().map_or(0, |last| last + 1);

        let (cycle, address) = (prices.bus.cycle * SCALE, prices.address() * SCALE + ADDRESS_TIE_BREAK);
        let one_address_serves_both = self.geometry.offsets[left] == self.geometry.offsets[right];
        let joining = [0, address, address, if one_address_serves_both { address } else { 2 * address }];

        // `costs[set]` is the cheapest route that wrote `set` at the last step. It holds for `sets_before` only.
        let (mut costs, mut sets_before) = ([0; 4], possible_sets(0, 0));
        let mut came_from = [[0; 4]; WIDTH];
        for (step, came_from) in came_from.iter_mut().enumerate().take(end).skip(first) {
            let column = self.column_at(start, step);
            let arrived = Sides::from(free[0] == Some(step)) | Sides::from(free[1] == Some(step)) << 1;
            // The sides whose pointers advance to this column from a write to the one before.
            let carried = if column == 0 && !self.geometry.wraps { 0 } else { BOTH };
            // A chip with no change in this page has not opened it, and must not be written.
            let sets = possible_sets(self.changed[column], self.changed_anywhere);
            let costs_before = costs;
            for &set in sets {
                let (cost, from) = cheapest(sets_before, |from| {
                    costs_before[index(from)] + joining[index(set & !(from & carried | arrived))]
                });
                let writing = match set {
                    0 => 0,
                    BOTH if self.byte(left, column) == self.byte(right, column) => cycle + SHARING_TIE_BREAK,
                    BOTH => 2 * cycle,
                    _ => cycle,
                };
                (costs[index(set)], came_from[index(set)]) = (cost + writing, from);
            }
            sets_before = sets;
        }

        let (cost, mut set) = cheapest(sets_before, |set| costs[index(set)]);
        let mut sets = [0; WIDTH];
        for step in (first..end).rev() {
            sets[step] = set;
            set = came_from[step][index(set)];
        }
        Route { start, cost, sets }
    }
}

/// The sets that hold every `needed` side and only `allowed` ones. In a busy picture that is mostly one set.
fn possible_sets(needed: Sides, allowed: Sides) -> &'static [Sides] {
    match (needed, allowed) {
        (0, 0) => &[0],
        (0, LEFT) => &[0, LEFT],
        (0, RIGHT) => &[0, RIGHT],
        (0, _) => &[0, LEFT, RIGHT, BOTH],
        (LEFT, LEFT) => &[LEFT],
        (LEFT, _) => &[LEFT, BOTH],
        (RIGHT, RIGHT) => &[RIGHT],
        (RIGHT, _) => &[RIGHT, BOTH],
        _ => &[BOTH],
    }
}

/// The lowest cost among `sets`, and the first set that has it.
fn cheapest(sets: &[Sides], cost_of: impl Fn(Sides) -> u64) -> (u64, Sides) {
    sets.iter().fold((u64::MAX, 0), |best, &set| {
        let cost = cost_of(set);
        if cost < best.0 { (cost, set) } else { best }
    })
}

/// A set's place in a table of all four. The mask spares a bounds check.
fn index(set: Sides) -> usize {
    usize::from(set & BOTH)
}
