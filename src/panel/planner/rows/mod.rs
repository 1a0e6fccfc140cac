//! The planner for RAM in rows, of which a module has one chip.
//!
//! It compares the picture with RAM word by word, from the present start line and from the likeliest other.
//! `cover` finds windows for what differs, and the cheaper of the two plans is sent.

mod cover;
mod orient;

use std::ops::Range;

use self::cover::{Prices, Strip};
use self::orient::Orientation;
use super::Planner;
use super::matching::{hash, likely_start_line};
use crate::bus::{Chips, Cost, Cycle};
use crate::panel::controller::{Command, RowRam, Window};
use crate::panel::{Controller, Setup};
use crate::picture::Bitmap;

const CHIP: Chips = Chips::only(0);

/// The shape of the part of RAM that is in use.
#[derive(Clone, Copy)]
struct Geometry {
    ram: &'static dyn RowRam,
    rows: usize,
    /// The rows that have glass at any one time.
    shown: usize,
    /// The bytes in a row.
    stride: usize,
    /// The word of RAM at the glass's left edge.
    first_word: u8,
}

impl Geometry {
    fn row(&self, row: usize) -> Range<usize> {
        row * self.stride..(row + 1) * self.stride
    }

    /// The rows of RAM that show, from the top.
    fn rows_from(&self, start_line: u8) -> impl Iterator<Item = usize> + use<> {
        (start_line.into()..self.rows).chain(0..start_line.into()).take(self.shown)
    }

    fn all_words(&self) -> u64 {
        u64::MAX >> (64 - self.stride / self.ram.word_bytes())
    }

    fn address(&self, window: Window) -> Command {
        self.ram.address(Window { words: window.words.map(|word| word + self.first_word), ..window })
    }

    /// Where a window's words lie in a row's bytes.
    fn bytes_of(&self, window: Window) -> Range<usize> {
        let [first, last] = window.words.map(usize::from);
        first * self.ram.word_bytes()..(last + 1) * self.ram.word_bytes()
    }
}

pub(super) struct RowPlanner {
    controller: &'static dyn Controller,
    geometry: Geometry,
    orientation: Orientation,
    prices: Prices,
    scrolls: bool,
    /// A copy of RAM.
    shadow: Box<[u8]>,
    /// For each row, a bit for each word that the chip may not really hold. It is written once it shows.
    stale: Box<[u64]>,
    start_line: Option<u8>,
    /// Whether the next plan must send the start line even if that stays.
    start_line_is_due: bool,
    /// The picture as it lies in RAM at start line 0.
    glass: Box<[u8]>,
    /// For each row, a bit for each word that must be written.
    dirty: Box<[u64]>,
    /// Those of the last plan.
    strips: Vec<Strip>,
    /// Those from another start line, while they are priced.
    other_strips: Vec<Strip>,
    cycles: Vec<Cycle>,
}

impl Planner for RowPlanner {
    fn plan(&mut self, picture: &Bitmap) -> &[Cycle] {
        self.orientation.lay_out(picture, &mut self.glass);
        let (line, geometry) = (self.choose_start_line(), self.geometry);
        for (row, bytes) in geometry.rows_from(line).zip(self.glass.chunks_exact(geometry.stride)) {
            self.shadow[geometry.row(row)].copy_from_slice(bytes);
            self.stale[row] = 0;
        }
        self.cycles.clear();
        for window in self.strips.iter().flat_map(|&strip| self.prices.windows(strip)) {
            self.cycles.extend(geometry.address(window).cycles(CHIP));
            for row in window.rows[0]..=window.rows[1] {
                let bytes = &self.shadow[geometry.row(row.into())][geometry.bytes_of(window)];
                self.cycles.extend(bytes.iter().map(|&byte| Cycle::data(CHIP, byte)));
            }
        }
        // Last, so that the rows which scroll in are ready when they appear.
        if std::mem::take(&mut self.start_line_is_due) | (self.start_line.replace(line) != Some(line)) {
            self.cycles.extend(self.controller.start_line(line).into_iter().flat_map(|it| it.cycles(CHIP)));
        }
        &self.cycles
    }

    fn take_back(&mut self, mut arrived: usize) -> usize {
        let (word_bytes, mut left) = (self.geometry.ram.word_bytes(), 0);
        for window in self.strips.iter().flat_map(|&strip| self.prices.windows(strip)) {
            arrived = arrived.saturating_sub(self.geometry.address(window).bytes().len());
            for row in window.rows[0]..=window.rows[1] {
                for word in window.words[0]..=window.words[1] {
                    if arrived < word_bytes {
                        self.stale[usize::from(row)] |= 1 << word;
                        left += word_bytes;
                    }
                    arrived = arrived.saturating_sub(word_bytes);
                }
            }
        }
        self.start_line_is_due = true;
        left
    }

    fn slices(&self) -> usize {
        self.geometry.shown
    }

    /// A slice is a row that shows, and any that is hidden behind it.
    fn invalidate_slice(&mut self, _chip: usize, slice: usize, _held: Option<&[u8]>) {
        let all = self.geometry.all_words();
        self.stale.iter_mut().skip(slice).step_by(self.geometry.shown).for_each(|words| *words = all);
    }

    fn invalidate_all_ram(&mut self) {
        self.stale.fill(self.geometry.all_words());
    }

    fn invalidate_chip(&mut self, _chip: usize) {
        self.invalidate_all_ram();
        self.start_line = None;
    }

    fn start_line(&self, _chip: usize) -> u8 {
        self.start_line.unwrap_or(0)
    }
}

impl RowPlanner {
    pub(super) fn new(setup: &Setup, ram: &'static dyn RowRam, cost: Cost) -> Self {
        let size = setup.module.size;
        let geometry @ Geometry { rows, shown, stride, .. } = Geometry {
            ram,
            rows: setup.rows_in_use() / ram.folds(),
            shown: size.height / ram.folds(),
            stride: size.width * ram.folds() / ram.word_dots() * ram.word_bytes(),
            first_word: setup.mapping.column_offset[0] / ram.word_dots() as u8,
        };
        Self {
            controller: setup.module.controller,
            geometry,
            orientation: Orientation::new(setup, ram),
            prices: Prices::new(ram, cost),
            scrolls: setup.scrolls(),
            shadow: vec![0; rows * stride].into(),
            stale: vec![geometry.all_words(); rows].into(),
            start_line: None,
            start_line_is_due: false,
            glass: vec![0; shown * stride].into(),
            dirty: vec![0; rows].into(),
            strips: Vec::with_capacity(rows),
            other_strips: Vec::with_capacity(rows),
            // No plan costs more than all of RAM with an address for each row, so planning never allocates.
            cycles: Vec::with_capacity(rows * (stride + 16)),
        }
    }

    /// Picks the cheaper start line, and leaves its plan in `strips`.
    fn choose_start_line(&mut self) -> u8 {
        let now = self.start_line.unwrap_or(0);
        let changed_rows = self.find_dirty(now);
        let staying = self.prices.cover(&self.dirty, &mut self.strips);
        if !self.scrolls || self.start_line.is_none() || changed_rows < 2 {
            return now;
        }
        let hash_of = |row: &[u8]| hash(row.as_chunks().0.iter().map(|&bytes| u32::from_ne_bytes(bytes)));
        let [glass, shadow] =
            [&self.glass, &self.shadow].map(|it| it.chunks_exact(self.geometry.stride).map(hash_of));
        let Some(line) = likely_start_line(glass, shadow, now) else { return now };
        self.find_dirty(line);
        // The start line costs less than an address.
        if self.prices.cover(&self.dirty, &mut self.other_strips) + self.prices.address >= staying {
            return now;
        }
        std::mem::swap(&mut self.strips, &mut self.other_strips);
        line
    }

    /// Fills `dirty` for a start line. Returns how many rows differ from the picture.
    fn find_dirty(&mut self, start_line: u8) -> usize {
        let (geometry, mut changed_rows) = (self.geometry, 0);
        let compare =
            if geometry.ram.word_bytes() == 1 { differing_words::<1> } else { differing_words::<2> };
        self.dirty.fill(0);
        for (row, wanted) in geometry.rows_from(start_line).zip(self.glass.chunks_exact(geometry.stride)) {
            let words = compare(&self.shadow[geometry.row(row)], wanted);
            self.dirty[row] = self.stale[row] | words;
            changed_rows += usize::from(words != 0);
        }
        changed_rows
    }
}

/// A bit for each word of `N` bytes in which two rows differ.
fn differing_words<const N: usize>(held: &[u8], wanted: &[u8]) -> u64 {
    if held == wanted {
        return 0;
    }
    let pairs = held.as_chunks::<N>().0.iter().zip(wanted.as_chunks::<N>().0);
    pairs.rfold(0, |words, (held, wanted)| words << 1 | u64::from(held != wanted))
}
