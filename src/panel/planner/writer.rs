//! Turns "these bytes at this place" into cycles, with only the addresses that the chips lack.

use super::shadow::{Geometry, Pointers};
use crate::bus::{Chips, Cycle};

/// Appends cycles to a draft, and tracks where they leave each chip's page and column.
pub(crate) struct Writer<'a> {
    pub geometry: &'a Geometry,
    pub pointers: Pointers,
    pub cycles: &'a mut Vec<Cycle>,
}

impl Writer<'_> {
    pub(super) fn open_page(&mut self, chips: Chips, page: u8) {
        let elsewhere = chips.filter(|chip| self.pointers[chip].page != Some(page));
        if elsewhere != Chips::NONE {
            self.cycles.push(Cycle::command(elsewhere, self.geometry.controller.page(page)));
            elsewhere.iter().for_each(|chip| self.pointers[chip].page = Some(page));
        }
    }

    /// Writes one byte to each of `chips`, in its open page.
    pub(super) fn write(&mut self, chips: Chips, column: usize, byte_of: impl Fn(usize) -> u8) {
        let Geometry { controller, offsets, width, wraps, .. } = *self.geometry;
        let elsewhere = chips.filter(|chip| self.pointers[chip].column != Some(column));
        share(
            elsewhere,
            |chip| offsets[chip] + column as u8,
            |chips, address| {
                self.cycles
                    .extend(controller.column(address).bytes().map(|byte| Cycle::command(chips, byte)));
            },
        );
        share(chips, byte_of, |chips, byte| self.cycles.push(Cycle::data(chips, byte)));
        let next = if column + 1 < width { Some(column + 1) } else { wraps.then_some(0) };
        chips.iter().for_each(|chip| self.pointers[chip].column = next);
    }

    pub(super) fn start_lines(&mut self, chips: Chips, line_of: impl Fn(usize) -> u8) {
        let controller = self.geometry.controller;
        share(chips, line_of, |chips, line| {
            self.cycles.push(Cycle::command(chips, controller.start_line(line)))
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
