//! Finds a cheap list of bus cycles from what the chips hold to the next picture. Pure.
//!
//! `scroll` proposes start lines, `sweep` finds the cheapest way along one page, `merge` shares
//! cycles between the chips, `interleave` hides one chip's busy time behind the other's, and `price`
//! picks among the resulting plans.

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
use self::shadow::{Geometry, Pointers, Shadow};
use self::sweep::Page;
use self::writer::Writer;
use super::{Glass, Setup};
use crate::bus::{Chips, Cycle};
use crate::picture::Bitmap;

/// One word for each column of a chip that has glass. Bit 0 is the top row, and 1 is a driven dot.
type Columns = [u64; Bitmap::MAX.width];
type PerChip<T> = [T; Chips::MAX];

/// Room for all of RAM and its addresses, so that planning never allocates.
const MOST_CYCLES: usize = 1280;

#[derive(Clone)]
pub struct Planner {
    geometry: Geometry,
    prices: Prices,
    glass: Glass,
    reverse_rows: bool,
    /// The chips that are bonded in reverse and have no command for it.
    mirrored: Chips,
    shadows: PerChip<Shadow>,
    pointers: Pointers,
    merger: Merger,
    draft: Vec<Cycle>,
    candidate: Vec<Cycle>,
    best: Vec<Cycle>,
}

/// Where the best plan so far leaves the chips.
struct Choice {
    price: u64,
    lines: PerChip<u8>,
    pointers: Pointers,
}

impl Planner {
    /// Knows nothing of the chips, so the first plan writes everything.
    pub fn new(setup: &Setup) -> Self {
        let can_reverse = setup.module.controller.can_reverse();
        Self {
            geometry: Geometry::new(setup),
            prices: Prices::new(setup),
            glass: setup.module.glass,
            reverse_rows: setup.bonding.reverse_rows,
            mirrored: setup.all_chips().filter(|chip| setup.bonding.reverse_columns[chip] && !can_reverse),
            shadows: [Shadow::UNKNOWN; Chips::MAX],
            pointers: Pointers::default(),
            merger: Merger::new(),
            draft: Vec::with_capacity(MOST_CYCLES),
            candidate: Vec::with_capacity(MOST_CYCLES),
            best: Vec::with_capacity(MOST_CYCLES),
        }
    }

    /// The cycles that bring `picture` to the glass. The planner takes them as sent.
    pub fn plan(&mut self, picture: &Bitmap) -> &[Cycle] {
        let glass = self.split(picture);
        let mut best = Choice { price: u64::MAX, lines: [0; Chips::MAX], pointers: self.pointers };
        for lines in scroll::start_lines(&self.geometry, &self.shadows, &glass) {
            let next = self.showing(&glass, lines);
            let dirty = std::array::from_fn(|chip| self.shadows[chip].bits_to_write(&next[chip]));
            let groupings = self.groupings(&next, &dirty);
            for &groups in groupings {
                let pointers = self.draft(groups, &next, &dirty);
                // Merging saves cycles, but makes each busy chip wait for the other.
                if self.prices.chips_get_busy() {
                    self.offer(lines, pointers, &mut best);
                }
                if self.geometry.chips > 1 {
                    self.merger.merge(&mut self.draft);
                }
                self.offer(lines, pointers, &mut best);
            }
        }
        self.pointers = best.pointers;
        self.shadows = self.showing(&glass, best.lines);
        &self.best
    }

    /// Makes the next plan write these bytes, whatever the chip is thought to hold.
    pub fn distrust_ram(&mut self, chip: usize, page: usize, columns: Range<usize>) {
        self.shadows[chip].stale[columns].iter_mut().for_each(|bits| *bits |= 0xFF << (8 * page));
    }

    /// Makes the next plan send an address before its first byte.
    pub fn distrust_pointers(&mut self) {
        self.pointers = Pointers::default();
    }

    /// Makes the next plan write all of a chip's RAM and its start line.
    pub fn distrust_chip(&mut self, chip: usize) {
        self.shadows[chip] = Shadow::UNKNOWN;
        self.distrust_pointers();
    }

    /// What a chip should hold at a column that has glass.
    pub fn byte(&self, chip: usize, page: usize, column: usize) -> u8 {
        self.shadows[chip].ram[column].to_le_bytes()[page]
    }

    pub fn start_line(&self, chip: usize) -> u8 {
        self.shadows[chip].start_line.unwrap_or(0)
    }

    /// Each chip's part of the picture, as it lies in RAM at start line 0.
    fn split(&self, picture: &Bitmap) -> PerChip<Columns> {
        let Geometry { width, height, .. } = self.geometry;
        let rows = u64::MAX >> (64 - height);
        let mut glass = [[0; Bitmap::MAX.width]; Chips::MAX];
        for (chip, (part, columns)) in picture.columns().chunks(width).zip(&mut glass).enumerate() {
            for (&light, column) in part.iter().zip(columns.iter_mut()) {
                let driven = if self.glass == Glass::Negative { light } else { !light & rows };
                *column = if self.reverse_rows { driven.reverse_bits() >> (64 - height) } else { driven };
            }
            if self.mirrored.has(chip) {
                columns[..width].reverse();
            }
        }
        glass
    }

    fn showing(&self, glass: &PerChip<Columns>, lines: PerChip<u8>) -> PerChip<Shadow> {
        std::array::from_fn(|chip| self.shadows[chip].showing(&self.geometry, &glass[chip], lines[chip]))
    }

    /// Whether to plan the chips in step, each on its own, or both ways.
    fn groupings(&self, next: &PerChip<Shadow>, dirty: &PerChip<Columns>) -> &'static [&'static [Chips]] {
        const TOGETHER: &[Chips] = &[Chips::BOTH];
        const APART: &[Chips] = &[Chips::only(0), Chips::only(1)];
        const ALONE: &[Chips] = &[Chips::only(0)];
        let changes = |chip: usize| dirty[chip][..self.geometry.width].iter().any(|&bits| bits != 0);
        if self.geometry.chips == 1 {
            &[ALONE]
        } else if !changes(0) || !changes(1) {
            &[APART]
        } else if next[0].ram == next[1].ram {
            &[TOGETHER]
        } else {
            &[TOGETHER, APART]
        }
    }

    /// Keeps the draft, with the chips taking turns, if it is the cheapest so far.
    fn offer(&mut self, lines: PerChip<u8>, pointers: Pointers, best: &mut Choice) {
        interleave(&self.draft, &mut self.candidate);
        let price = self.prices.of(&self.candidate);
        if price < best.price {
            *best = Choice { price, lines, pointers };
            std::mem::swap(&mut self.best, &mut self.candidate);
        }
    }

    /// Plans each of `groups` in turn, page by page, and returns where that leaves the pointers.
    fn draft(&mut self, groups: &[Chips], next: &PerChip<Shadow>, dirty: &PerChip<Columns>) -> Pointers {
        self.draft.clear();
        let mut writer =
            Writer { geometry: &self.geometry, pointers: self.pointers, cycles: &mut self.draft };
        let pages = self.geometry.pages();
        for &chips in groups {
            let changed = chips
                .iter()
                .flat_map(|chip| &dirty[chip][..self.geometry.width])
                .fold(0, |all, bits| all | bits);
            let has_changes = |page: &usize| changed.to_le_bytes()[*page] != 0;
            let open_pages = chips.iter().filter_map(|chip| writer.pointers[chip].page.map(usize::from));
            let first = { open_pages }.find(has_changes).unwrap_or(0);
            for number in (first..pages).chain(0..first).filter(has_changes) {
                Page::new(&self.geometry, number, chips, next, dirty).write(&mut writer, &self.prices);
            }
        }
        // Last, so that the rows which scroll in are ready when they appear.
        let line_of = |chip: usize| next[chip].start_line.unwrap_or(0);
        let moved = Chips::first(self.geometry.chips)
            .filter(|chip| self.shadows[chip].start_line != next[chip].start_line);
        writer.start_lines(moved, line_of);
        writer.pointers
    }
}

#[cfg(test)]
mod tests;
