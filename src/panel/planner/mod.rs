//! Finds a cheap list of bus cycles from what the chips hold to the next picture. Pure.
//!
//! `scroll` proposes start lines, `sweep` finds the cheapest way along one page, `interleave` lets
//! one chip's busy time hide behind the other's, and `price` picks among the resulting plans.

mod interleave;
mod price;
mod scroll;
mod shadow;
mod sweep;
mod writer;

use std::ops::Range;

use self::interleave::interleave;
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
    draft: Vec<Cycle>,
    candidate: Vec<Cycle>,
    best: Vec<Cycle>,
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
            draft: Vec::with_capacity(MOST_CYCLES),
            candidate: Vec::with_capacity(MOST_CYCLES),
            best: Vec::with_capacity(MOST_CYCLES),
        }
    }

    /// The cycles that bring `picture` to the glass. The planner takes them as sent.
    pub fn plan(&mut self, picture: &Bitmap) -> &[Cycle] {
        let glass = self.split(picture);
        let mut best = (u64::MAX, [0; Chips::MAX], self.pointers);
        for lines in scroll::start_lines(&self.geometry, &self.shadows, &glass) {
            let next = std::array::from_fn(|chip| {
                self.shadows[chip].showing(&self.geometry, &glass[chip], lines[chip])
            });
            let dirty = std::array::from_fn(|chip| self.shadows[chip].bits_to_write(&next[chip]));
            let both_change = dirty
                .iter()
                .all(|columns: &Columns| columns[..self.geometry.width].iter().any(|&bits| bits != 0));
            let (together, apart) = ([Chips::BOTH], [Chips::only(0), Chips::only(1)]);
            let apart = &apart[..self.geometry.chips];
            let groupings = [&together[..], apart];
            for groups in &groupings[usize::from(!both_change || self.geometry.chips == 1)..] {
                let pointers = self.draft(groups, &next, &dirty);
                interleave(&self.draft, &mut self.candidate);
                let price = self.prices.of(&self.candidate);
                if price < best.0 {
                    best = (price, lines, pointers);
                    std::mem::swap(&mut self.best, &mut self.candidate);
                }
            }
        }
        let (_, lines, pointers) = best;
        self.pointers = pointers;
        self.shadows =
            std::array::from_fn(|chip| self.shadows[chip].showing(&self.geometry, &glass[chip], lines[chip]));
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
