//! The cheapest way along one page, for one chip or for a pair of neighbours in step.
//!
//! At each column some set of the two chips is written. A chip whose byte changes must be in the set,
//! and one that joins the set pays for an address. That makes it a shortest path through four states,
//! which bridges gaps and shares cycles wherever that is cheaper.

use super::price::Prices;
use super::shadow::{Geometry, Pointers, Target, page_byte};
use super::writer::Writer;
use crate::bus::Chips;
use crate::picture::Bitmap;

const WIDTH: usize = Bitmap::MAX.width;
/// A step or a column that no sweep comes to.
const NEVER: usize = usize::MAX;
/// Costs are in parts of a cycle, which fit a 32-bit processor's registers.
const PARTS_OF_A_CYCLE: u32 = 256;
/// They are scaled by this to make room for the tie-breaks below.
const SCALE: u32 = 1024;
/// The cost of a set that cannot be written, with room to add to it.
const IMPOSSIBLE: u32 = u32::MAX / 2;
/// Of two routes that cost the same, the one with fewer addresses wins.
const ADDRESS_TIE_BREAK: u32 = 1;
/// A shared cycle keeps both chips busy, so it is used only where it saves something.
const SHARING_TIE_BREAK: u32 = 2;

/// A set of sides. Bit 0 stands for the pair's left chip, and bit 1 for its right.
type Sides = u8;
const LEFT: Sides = 0b01;
const RIGHT: Sides = 0b10;
const BOTH: Sides = LEFT | RIGHT;

/// For each step of a sweep and each set, the set before it. It is shared by the sweeps, as clearing it is dear.
pub(super) type CameFrom = [[Sides; 4]; WIDTH];
pub(super) const NO_ROUTE: CameFrom = [[0; 4]; WIDTH];

/// One page of a pair of chips.
pub(super) struct PageSweep<'a> {
    geometry: &'a Geometry,
    page: usize,
    /// The chip on each side. A chip that is planned alone is on both, and changes only on the left.
    chips: [usize; 2],
    /// What each side should hold.
    bytes: [[u8; WIDTH]; 2],
    /// The sides that must be written at each column.
    changed: [Sides; WIDTH],
    /// The sides that must be written anywhere.
    changed_anywhere: Sides,
}

/// The sides to write at each step of a sweep from `start`, round the end and up to `start`.
struct Route {
    start: usize,
    cost: u32,
    sets: [Sides; WIDTH],
}

impl<'a> PageSweep<'a> {
    /// `group` is one chip or two.
    pub(super) fn new(geometry: &'a Geometry, target: &Target, page: usize, group: Chips) -> Self {
        let mut sweep = Self {
            geometry,
            page,
            chips: [0; 2],
            bytes: [[0; WIDTH]; 2],
            changed: [0; WIDTH],
            changed_anywhere: 0,
        };
        for (side, chip) in group.iter().enumerate() {
            sweep.chips[side..].fill(chip);
            let columns = geometry.page_columns(chip, page);
            let words = target.ram[columns.clone()].iter().zip(&target.dirty[columns]);
            for ((byte, sides), (ram, dirty)) in
                sweep.bytes[side].iter_mut().zip(&mut sweep.changed).zip(words)
            {
                *byte = page_byte(ram, page);
                *sides |= u8::from(page_byte(dirty, page) != 0) << side;
                sweep.changed_anywhere |= *sides;
            }
        }
        sweep
    }

    pub(super) fn write(&self, writer: &mut Writer, prices: &Prices, came_from: &mut CameFrom) {
        let mut route = self.route(self.natural_start(), &writer.pointers, prices, came_from);
        let mut tried = [route.start; 3];
        for (side, &chip) in self.chips.iter().enumerate() {
            let Some(start) = writer.pointers[chip].column.filter(|start| !tried.contains(start)) else {
                continue;
            };
            if self.first_change(1 << side, start).is_some_and(|step| step <= prices.column_cycles) {
                tried[side + 1] = start;
                let other = self.route(start, &writer.pointers, prices, came_from);
                if other.cost < route.cost {
                    route = other;
                }
            }
        }
        let width = self.geometry.width;
        let (to_the_end, from_zero) = route.sets[..width].split_at(width - route.start);
        for (mut column, sets) in [(route.start, to_the_end), (0, from_zero)] {
            if sets.iter().any(|&set| set != 0) {
                writer.open_page(self.chips_of(self.changed_anywhere), self.page as u8);
            }
            for run in sets.chunk_by(|one, next| one == next) {
                let bytes = |side: usize| &self.bytes[side][column..][..run.len()];
                match run[0] {
                    LEFT => writer.write(self.chips[0], column, bytes(0)),
                    RIGHT => writer.write(self.chips[1], column, bytes(1)),
                    BOTH => writer.write_pair(self.chips, column, [bytes(0), bytes(1)]),
                    _ => {}
                }
                column += run.len();
            }
        }
    }

    fn chips_of(&self, sides: Sides) -> Chips {
        let on =
            |side: usize| if sides >> side & 1 == 1 { Chips::only(self.chips[side]) } else { Chips::NONE };
        on(0) | on(1)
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
    fn route(&self, start: usize, pointers: &Pointers, prices: &Prices, came_from: &mut CameFrom) -> Route {
        let [left, right] = self.chips;
        let free = [0, 1].map(|side| self.free_step(side, start, pointers, prices).unwrap_or(NEVER));
        let first = self.first_change(BOTH, start).unwrap_or(0).min(free[0]).min(free[1]);
        let break_at = if self.geometry.wraps { NEVER } else { 0 };
        let end = self.changes(BOTH, start).next_back().map_or(0, |last| last + 1);

        let cycle = PARTS_OF_A_CYCLE * SCALE;
        let address =
            (prices.address() * u64::from(PARTS_OF_A_CYCLE)).div_ceil(prices.bus.cycle.max(1)) as u32 * SCALE
                + ADDRESS_TIE_BREAK;
        let one_address_serves_both = self.geometry.offsets[left] == self.geometry.offsets[right];
        let joining = [0, address, address, if one_address_serves_both { address } else { 2 * address }];

        let mut costs = [0, IMPOSSIBLE, IMPOSSIBLE, IMPOSSIBLE];
        // A chip with no change in this page has not opened it, and must not be written.
        let (allowed, mut needed_before) = (self.changed_anywhere, 0);
        for (step, came_from) in came_from.iter_mut().enumerate().take(end).skip(first) {
            // The remainder spares the bounds checks.
            let column = self.column_at(start, step) % WIDTH;
            // The sides whose pointers advance to this column from a write to the one before.
            let carried = if column == break_at { 0 } else { BOTH };
            let is_shared = || self.bytes[0][column] == self.bytes[1][column];
            let both = if allowed == BOTH && is_shared() { cycle + SHARING_TIE_BREAK } else { 2 * cycle };
            let needed = self.changed[column];
            // Within a run in which every side changes there is no choice, and photos are mostly such runs.
            if std::mem::replace(&mut needed_before, needed) & needed & carried == allowed {
                let writing = if allowed == BOTH { both } else { cycle };
                // The sets that are impossible stay so.
                (costs, *came_from) = (costs.map(|cost| cost + writing), [allowed; 4]);
                continue;
            }
            let arrived = Sides::from(free[0] == step) | Sides::from(free[1] == step) << 1;
            let writing = [0, cycle, cycle, both];
            let prices = ColumnPrices { needed, allowed, joining, writing };
            // The usual cases have calls of their own, in which the compiler works most of it out.
            (costs, *came_from) = match (carried, arrived, allowed) {
                (BOTH, 0, LEFT) => prices.advance::<2>(costs, BOTH, 0),
                (BOTH, 0, _) => prices.advance::<4>(costs, BOTH, 0),
                _ => prices.advance::<4>(costs, carried, arrived),
            };
        }

        let (cost, mut set) = cheapest::<4>(|set| costs[index(set)]);
        let mut sets = [0; WIDTH];
        for step in (first..end).rev() {
            sets[step] = set;
            set = came_from[step][index(set)];
        }
        Route { start, cost, sets }
    }
}

/// What each set of sides costs at one column.
struct ColumnPrices {
    /// The sides that must be written, and those that may be.
    needed: Sides,
    allowed: Sides,
    /// For the addresses of a set of sides that join.
    joining: [u32; 4],
    writing: [u32; 4],
}

impl ColumnPrices {
    /// From the cheapest route that wrote each set at the column before, finds the cheapest that writes each at
    /// this one, and the set from which it comes. Only the first `SETS` sets are tried.
    #[inline(always)]
    fn advance<const SETS: u8>(
        &self,
        before: [u32; 4],
        carried: Sides,
        arrived: Sides,
    ) -> ([u32; 4], [Sides; 4]) {
        let (mut costs, mut came_from) = ([IMPOSSIBLE; 4], [0; 4]);
        for set in 0..SETS {
            if self.needed & !set == 0 && set & !self.allowed == 0 {
                let (cost, from) = cheapest::<SETS>(|from| match set & !(from & carried | arrived) {
                    0 => before[index(from)],
                    joins => before[index(from)] + self.joining[index(joins)],
                });
                (costs[index(set)], came_from[index(set)]) = (cost + self.writing[index(set)], from);
            }
        }
        (costs, came_from)
    }
}

/// The lowest cost among the first `SETS` sets, and the first set that has it.
#[inline(always)]
fn cheapest<const SETS: u8>(cost_of: impl Fn(Sides) -> u32) -> (u32, Sides) {
    let mut best = (cost_of(0), 0);
    for set in 1..SETS {
        if cost_of(set) < best.0 {
            best = (cost_of(set), set);
        }
    }
    best
}

/// A set's place in a table of all four. The mask spares a bounds check.
fn index(set: Sides) -> usize {
    usize::from(set & BOTH)
}
