//! Turns "these bytes at this place" into cycles, with only the addresses that the chips lack.

use std::ops::Range;

use super::shadow::{Geometry, Pointers};
use crate::bus::{Chips, Cycle};

/// A plan, and where its data goes.
pub(super) struct Draft {
    pub cycles: Vec<Cycle>,
    /// In the order of the cycles. They are kept only for a module of one chip.
    pub runs: Vec<Run>,
}

/// Neighbouring bytes of one page.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub page: u8,
    first: u8,
    last: u8,
}

impl Run {
    pub(super) fn columns(self) -> Range<usize> {
        self.first.into()..usize::from(self.last) + 1
    }
}

impl Draft {
    pub(super) fn new(geometry: &Geometry) -> Self {
        let room = geometry.max_cycles_per_chip();
        // A run takes an address and a byte at the least.
        Self { cycles: Vec::with_capacity(geometry.chips * room), runs: Vec::with_capacity(room / 2) }
    }
}

/// Fills a draft, and tracks where it leaves each chip's page and column.
pub(super) struct Writer<'a> {
    geometry: &'a Geometry,
    pub pointers: Pointers,
    draft: &'a mut Draft,
}

impl<'a> Writer<'a> {
    pub(super) fn new(geometry: &'a Geometry, pointers: Pointers, draft: &'a mut Draft) -> Self {
        draft.cycles.clear();
        draft.runs.clear();
        Self { geometry, pointers, draft }
    }

    pub(super) fn open_page(&mut self, chips: Chips, page: u8) {
        let elsewhere = chips.filter(|chip| self.pointers[chip].page != Some(page));
        if elsewhere != Chips::NONE {
            self.draft.cycles.push(Cycle::command(elsewhere, self.geometry.ram.page(page)));
            elsewhere.iter().for_each(|chip| self.pointers[chip].page = Some(page));
        }
    }

    /// Writes a chip's `bytes` from `column` on, in its open page.
    pub(super) fn write(&mut self, chip: usize, column: usize, bytes: &[u8]) {
        let chips = Chips::only(chip);
        self.point_at(chips, column..column + bytes.len());
        self.draft.cycles.extend(bytes.iter().map(|&byte| Cycle::data(chips, byte)));
        if let Some(page) = self.pointers[chip].page.filter(|_| self.geometry.chips == 1) {
            self.draft.runs.push(Run { page, first: column as u8, last: (column + bytes.len() - 1) as u8 });
        }
        if column + bytes.len() == self.geometry.width && self.geometry.ram.runs_into_next_page() {
            self.pointers[chip].page = None;
        }
    }

    /// The same for two chips in step. Where their bytes agree, one cycle carries both.
    pub(super) fn write_pair(&mut self, chips: [usize; 2], column: usize, bytes: [&[u8]; 2]) {
        let [left, right] = chips.map(Chips::only);
        self.point_at(left | right, column..column + bytes[0].len());
        for (&for_left, &for_right) in bytes[0].iter().zip(bytes[1]) {
            if for_left == for_right {
                self.draft.cycles.push(Cycle::data(left | right, for_left));
            } else {
                self.draft.cycles.extend([Cycle::data(left, for_left), Cycle::data(right, for_right)]);
            }
        }
    }

    /// Addresses the first of `columns`, and takes all of them as written.
    fn point_at(&mut self, chips: Chips, columns: Range<usize>) {
        let Geometry { ram, offsets, width, wraps, .. } = self.geometry;
        let elsewhere = chips.filter(|chip| self.pointers[chip].column != Some(columns.start));
        share(
            elsewhere,
            |chip| offsets[chip] + columns.start as u8,
            |chips, address| self.draft.cycles.extend(ram.column(address).cycles(chips)),
        );
        let next = if columns.end < *width { Some(columns.end) } else { wraps.then_some(0) };
        chips.iter().for_each(|chip| self.pointers[chip].column = next);
    }

    /// Ends the draft, and returns where it leaves the pointers.
    pub(super) fn finish(self) -> Pointers {
        let bracket = self.geometry.ram.bracket().filter(|_| !self.draft.cycles.is_empty());
        let Some(bracket) = bracket else { return self.pointers };
        let [open, close] = bracket.map(|byte| Cycle::command(Chips::first(self.geometry.chips), byte));
        self.draft.cycles.insert(0, open);
        self.draft.cycles.push(close);
        Pointers::default()
    }

    pub(super) fn start_lines(&mut self, chips: Chips, line_of: impl Fn(usize) -> u8) {
        let controller = self.geometry.controller;
        share(chips, line_of, |chips, line| {
            self.draft.cycles.extend(controller.start_line(line).into_iter().flat_map(|it| it.cycles(chips)));
        });
    }
}

/// Calls `send` once for each set of `chips` whose values agree.
fn share(chips: Chips, value_of: impl Fn(usize) -> u8, mut send: impl FnMut(Chips, u8)) {
    let mut done = Chips::NONE;
    for chip in chips.iter() {
        if !done.has(chip) {
            let value = value_of(chip);
            let alike = chips.filter(|other| other == chip || other > chip && value_of(other) == value);
            done = done | alike;
            send(alike, value);
        }
    }
}
