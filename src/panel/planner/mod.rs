//! Finds a cheap list of bus cycles from what the chips hold to the next picture. Pure.
//!
//! `scroll` proposes start lines, `sweep` finds the cheapest way along one page, `merge` shares
//! cycles between the chips, `interleave` hides one chip's busy time behind the others', and `price`
//! picks among the resulting plans. `sweep` and `merge` take the chips in pairs of neighbours.

mod interleave;
mod merge;
mod price;
mod scroll;
mod shadow;
mod sweep;
mod writer;

use std::ops::Range;

use self::interleave::interleave;
use self::merge::Merger;
use self::price::Prices;
use self::shadow::{Geometry, Pointers, Shadow, Target};
use self::sweep::PageSweep;
use self::writer::Writer;
use super::{Glass, Setup};
use crate::bus::{Chips, Cost, Cycle};
use crate::picture::Bitmap;

/// One word for each column that has glass, chip after chip. Bit 0 is the top row, and 1 is a driven dot.
type Columns = [u64; Bitmap::MAX.width];
type PerChip<T> = [T; Chips::MAX];

/// Keeps a copy of what the chips hold, and plans the way from it to each new picture.
pub struct Planner {
    geometry: Geometry,
    prices: Prices,
    light_is_driven: bool,
    reverse_rows: bool,
    /// The chips whose columns must be reversed here, as they have no command for it.
    mirrored: Chips,
    shadow: Shadow,
    pointers: Pointers,
    /// `None` if no cycle can go to two chips.
    merger: Option<Merger>,
    /// The plan that is being built, before interleaving.
    draft: Vec<Cycle>,
    /// The draft after interleaving, while it is priced.
    candidate: Vec<Cycle>,
    best: Vec<Cycle>,
}

/// The price of the best plan so far, and where it leaves the chips.
struct Choice {
    price: u64,
    start_lines: PerChip<u8>,
    pointers: Pointers,
}

/// How many chips are swept in step.
#[derive(Clone, Copy)]
enum Grouping {
    Alone = 1,
    InPairs = 2,
}

impl Planner {
    /// Knows nothing of the chips, so the first plan writes everything.
    pub(super) fn new(setup: &Setup, cost: Cost) -> Self {
        let geometry = Geometry::new(setup);
        let can_reverse = setup.module.controller.can_reverse_columns();
        let room = || Vec::with_capacity(geometry.chips * geometry.max_cycles_per_chip());
        Self {
            geometry,
            prices: Prices::new(setup.module, cost),
            light_is_driven: setup.module.glass != Glass::Positive,
            reverse_rows: setup.mapping.reverse_rows,
            mirrored: setup.all_chips().filter(|chip| setup.mapping.reverse_columns[chip] && !can_reverse),
            shadow: Shadow::UNKNOWN,
            pointers: Pointers::default(),
            merger: geometry.shares_cycles.then(|| Merger::new(&geometry)),
            draft: room(),
            candidate: room(),
            best: room(),
        }
    }

    /// The cycles that bring `picture` to the glass. The planner takes them as sent.
    pub fn plan(&mut self, picture: &Bitmap) -> &[Cycle] {
        let glass = self.driven_dots(picture);
        let mut best = Choice { price: u64::MAX, start_lines: [0; Chips::MAX], pointers: self.pointers };
        for start_lines in scroll::start_lines(&self.geometry, &self.shadow, &glass) {
            let target = self.shadow.target(&self.geometry, &glass, start_lines);
            // Skip start lines that cannot win, such as the present ones after a good scroll.
            if best.price < u64::MAX
                && self.prices.lower_bound(target.most_dirty_bytes(&self.geometry)) >= best.price
            {
                continue;
            }
            for &grouping in self.groupings(&target) {
                let pointers = self.write_draft(grouping, &target);
                // Merging saves cycles, but makes each busy chip wait for the other.
                if self.prices.chips_get_busy() || self.merger.is_none() {
                    self.offer_draft(start_lines, pointers, &mut best);
                }
                if let Some(merger) = &mut self.merger {
                    merger.merge(&mut self.draft);
                    self.offer_draft(start_lines, pointers, &mut best);
                }
            }
        }
        self.pointers = best.pointers;
        self.shadow.commit(&self.shadow.target(&self.geometry, &glass, best.start_lines));
        &self.best
    }

    /// Makes the next plan write these bytes, whatever the chip is thought to hold.
    pub(super) fn invalidate_ram(&mut self, chip: usize, page: usize, columns: Range<usize>) {
        let stale = &mut self.shadow.stale[self.geometry.columns(chip)];
        stale[columns].iter_mut().for_each(|bits| *bits |= 0xFF << (8 * page));
    }

    /// Makes the next plan send an address before its first byte.
    pub(super) fn invalidate_pointers(&mut self) {
        self.pointers = Pointers::default();
    }

    /// Makes the next plan write all of a chip's RAM and its start line.
    pub(super) fn invalidate_chip(&mut self, chip: usize) {
        self.shadow.ram[self.geometry.columns(chip)].fill(0);
        self.shadow.stale[self.geometry.columns(chip)].fill(u64::MAX);
        self.shadow.start_lines[chip] = None;
        self.invalidate_pointers();
    }

    /// What a chip should hold at a column that has glass.
    pub(super) fn byte(&self, chip: usize, page: usize, column: usize) -> u8 {
        self.shadow.ram[self.geometry.columns(chip)][column].to_le_bytes()[page]
    }

    pub(super) fn start_line(&self, chip: usize) -> u8 {
        self.shadow.start_lines[chip].unwrap_or(0)
    }

    /// The picture as it lies in RAM at start line 0.
    fn driven_dots(&self, picture: &Bitmap) -> Columns {
        let height = self.geometry.height;
        let rows = u64::MAX >> (64 - height);
        let mut glass = [0; Bitmap::MAX.width];
        for (&light, column) in picture.columns().iter().zip(&mut glass) {
            let driven = if self.light_is_driven { light } else { !light & rows };
            *column = if self.reverse_rows { driven.reverse_bits() >> (64 - height) } else { driven };
        }
        self.mirrored.iter().for_each(|chip| glass[self.geometry.columns(chip)].reverse());
        glass
    }

    /// The groupings that are worth a plan. Pairs pay only where both chips of one change.
    fn groupings(&self, target: &Target) -> &'static [Grouping] {
        let columns = |chip| self.geometry.columns(chip);
        let changes = |chip| target.dirty[columns(chip)].iter().any(|&bits| bits != 0);
        let differs = |right: usize| target.ram[columns(right - 1)] != target.ram[columns(right)];
        let mut changing_pairs = (1..self.geometry.chips)
            .step_by(2)
            .filter(|&right| changes(right - 1) && changes(right))
            .peekable();
        if !self.geometry.shares_cycles || changing_pairs.peek().is_none() {
            &[Grouping::Alone]
        } else if changing_pairs.any(differs) {
            &[Grouping::InPairs, Grouping::Alone]
        } else {
            &[Grouping::InPairs]
        }
    }

    /// Keeps the draft, with the chips taking turns, if it is the cheapest so far.
    fn offer_draft(&mut self, start_lines: PerChip<u8>, pointers: Pointers, best: &mut Choice) {
        interleave(&self.geometry, &self.draft, &mut self.candidate);
        let price = self.prices.of(&self.candidate);
        if price < best.price {
            *best = Choice { price, start_lines, pointers };
            std::mem::swap(&mut self.best, &mut self.candidate);
        }
    }

    /// Plans each group of chips in turn, page by page, and returns where that leaves the pointers.
    fn write_draft(&mut self, grouping: Grouping, target: &Target) -> Pointers {
        self.draft.clear();
        let geometry = &self.geometry;
        let mut writer = Writer { geometry, pointers: self.pointers, cycles: &mut self.draft };
        let (all, size) = (Chips::first(geometry.chips), grouping as usize);
        for number in 0..geometry.chips.div_ceil(size) {
            let group = all.filter(|chip| chip / size == number);
            let dirty = group.iter().flat_map(|chip| &target.dirty[geometry.columns(chip)]);
            let changed = dirty.fold(0, |all, bits| all | bits);
            let has_changes = |page: &usize| changed.to_le_bytes()[*page] != 0;
            let open_pages = group.iter().filter_map(|chip| writer.pointers[chip].page.map(usize::from));
            let first = { open_pages }.find(has_changes).unwrap_or(0);
            for page in (first..geometry.pages()).chain(0..first).filter(has_changes) {
                PageSweep::new(geometry, target, page, group).write(&mut writer, &self.prices);
            }
        }
        // Last, so that the rows which scroll in are ready when they appear.
        let moved = all.filter(|chip| self.shadow.start_lines[chip] != Some(target.start_lines[chip]));
        writer.start_lines(moved, |chip| target.start_lines[chip]);
        writer.pointers
    }
}

#[cfg(test)]
mod tests;
