//! The cheapest way along one page, for one chip or for both in step.
//!
//! At each column some set of chips is written. A chip whose byte changes must be in the set, and
//! one that joins the set pays for an address. That makes it a shortest path through four states,
//! which bridges gaps and shares cycles wherever that is cheaper.

use super::price::Prices;
use super::shadow::{Geometry, Pointers, Shadow};
use super::writer::Writer;
use super::{Columns, PerChip};
use crate::bus::Chips;
use crate::picture::Bitmap;

const WIDTH: usize = Bitmap::MAX.width;
/// Bit 0 of an index stands for the left chip, and bit 1 for the right.
const SETS: [Chips; 4] = [Chips::NONE, Chips::only(0), Chips::only(1), Chips::BOTH];
const NEVER: u64 = u64::MAX / 4;
/// Costs are scaled by this to make room for tie-breaks: fewer addresses, and fewer chips kept busy.
const SCALE: u64 = 1024;

pub struct Page<'a> {
    geometry: &'a Geometry,
    number: usize,
    next: &'a PerChip<Shadow>,
    /// A bit for each column that must be written.
    changed: PerChip<u128>,
}

/// The set of chips to write at each step of a sweep from `start`, round the end and up to `start`.
struct Route {
    start: usize,
    cost: u64,
    sets: [u8; WIDTH],
}

impl<'a> Page<'a> {
    pub fn new(
        geometry: &'a Geometry,
        number: usize,
        chips: Chips,
        next: &'a PerChip<Shadow>,
        dirty: &PerChip<Columns>,
    ) -> Self {
        let changed = std::array::from_fn(|chip| {
            let columns = dirty[chip][..if chips.has(chip) { geometry.width } else { 0 }].iter().rev();
            columns.fold(0, |mask, bits| mask << 1 | u128::from((bits >> (8 * number)) as u8 != 0))
        });
        Self { geometry, number, next, changed }
    }

    pub fn write(&self, writer: &mut Writer, prices: &Prices) {
        let mut route = self.route(self.natural_start(), &writer.pointers, prices);
        let mut tried = [route.start; Chips::MAX + 1];
        for chip in 0..Chips::MAX {
            let Some(start) = writer.pointers[chip].column.filter(|start| !tried.contains(start)) else {
                continue;
            };
            if self.first_change(chip, start).is_some_and(|step| step <= prices.address_cycles) {
                tried[chip + 1] = start;
                route =
                    std::cmp::min_by_key(route, self.route(start, &writer.pointers, prices), |it| it.cost);
            }
        }
        writer.open_page(Chips::BOTH.filter(|chip| self.changed[chip] != 0), self.number as u8);
        for (step, &set) in route.sets[..self.geometry.width].iter().enumerate().filter(|(_, set)| **set != 0)
        {
            let column = self.column_at(route.start, step);
            writer.write(SETS[usize::from(set)], column, |chip| self.byte(chip, column));
        }
    }

    fn byte(&self, chip: usize, column: usize) -> u8 {
        (self.next[chip].ram[column] >> (8 * self.number)) as u8
    }

    fn column_at(&self, start: usize, step: usize) -> usize {
        let column = start + step;
        if column < self.geometry.width { column } else { column - self.geometry.width }
    }

    /// A chip's changed columns, by their step in a sweep from `start`.
    fn changed_steps(&self, chip: usize, start: usize) -> u128 {
        let before_start = self.changed[chip] & ((1 << start) - 1);
        self.changed[chip] >> start | before_start.unbounded_shl((self.geometry.width - start) as u32)
    }

    fn first_change(&self, chip: usize, start: usize) -> Option<usize> {
        Some(self.changed_steps(chip, start))
            .filter(|&steps| steps != 0)
            .map(|steps| steps.trailing_zeros() as usize)
    }

    /// Where the column wraps, a page is a ring, and is best cut at its longest gap.
    fn natural_start(&self) -> usize {
        if !self.geometry.controller.column_wraps() {
            return 0;
        }
        let changed = (self.changed[0] | self.changed[1]) as u64;
        let after_gaps = changed & !changed.rotate_left(1);
        let starts = (0..u64::BITS).rev().filter(|column| after_gaps >> column & 1 == 1);
        starts.max_by_key(|&column| changed.rotate_right(column).leading_zeros()).unwrap_or(0) as usize
    }

    /// The step at which a chip can join with no address, since its pointer is there already. A long
    /// run of unchanged bytes could be cheaper still on SPI, but one dot should stay a few cycles.
    fn free_step(&self, chip: usize, start: usize, pointers: &Pointers, prices: &Prices) -> Option<usize> {
        let step = (pointers[chip].column? + self.geometry.width - start) % self.geometry.width;
        let lead_in = self.first_change(chip, start)?.checked_sub(step)?;
        (lead_in <= prices.address_cycles).then_some(step)
    }

    fn route(&self, start: usize, pointers: &Pointers, prices: &Prices) -> Route {
        let changed: PerChip<u128> = std::array::from_fn(|chip| self.changed_steps(chip, start));
        let free: PerChip<_> = std::array::from_fn(|chip| self.free_step(chip, start, pointers, prices));
        let any = changed[0] | changed[1];
        let first = free.into_iter().flatten().fold(any.trailing_zeros() as usize, usize::min);
        let end = (u128::BITS - any.leading_zeros()) as usize;

        let (cycle, address) = (prices.cycle * SCALE, prices.address() * SCALE + 1);
        let one_address_serves_both = self.geometry.offsets[0] == self.geometry.offsets[1];
        let joining = [0, address, address, if one_address_serves_both { address } else { 2 * address }];
        // A chip with no change in this page has not opened it, and must not be written.
        let alone = changed.map(|steps| if steps == 0 { NEVER } else { cycle });

        let mut costs = [0, NEVER, NEVER, NEVER];
        let mut came_from = [[0u8; 4]; WIDTH];
        for (step, came_from) in came_from.iter_mut().enumerate().take(end).skip(first) {
            let column = self.column_at(start, step);
            let needed = (changed[0] >> step & 1 | (changed[1] >> step & 1) << 1) as usize;
            let arrived = usize::from(free[0] == Some(step)) | usize::from(free[1] == Some(step)) << 1;
            let carried = if column == 0 && !self.geometry.controller.column_wraps() { 0 } else { 0b11 };
            let is_shared = self.byte(0, column) == self.byte(1, column);
            let writing = [
                0,
                alone[0],
                alone[1],
                if is_shared { alone[0].max(alone[1]) + 2 } else { alone[0] + alone[1] },
            ];
            costs = std::array::from_fn(|set| {
                if set & needed != needed || writing[set] >= NEVER {
                    return NEVER;
                }
                let ways =
                    (0..4).map(|from| (costs[from] + joining[set & !(from & carried | arrived)], from as u8));
                let (cost, from) = ways.min().unwrap_or((NEVER, 0));
                came_from[set] = from;
                cost + writing[set]
            });
        }

        let (cost, mut set) = costs.into_iter().zip(0..).min().unwrap_or((0, 0));
        let mut sets = [0; WIDTH];
        for step in (first..end).rev() {
            sets[step] = set;
            set = came_from[step][usize::from(set)];
        }
        Route { start, cost, sets }
    }
}
