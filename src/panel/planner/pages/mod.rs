//! The planner for RAM in pages.
//!
//! `scroll` proposes start lines, `sweep` finds the cheapest way along one page, `merge` shares
//! cycles between the chips, `interleave` hides one chip's busy time behind the others', and `price`
//! picks among the resulting plans. `sweep` and `merge` take the chips in pairs of neighbours.

mod interleave;
mod merge;
mod orient;
mod price;
mod scroll;
mod shadow;
mod sweep;
mod writer;

use std::ops::Range;

use self::interleave::interleave;
use self::merge::Merger;
use self::orient::Orientation;
use self::price::Prices;
use self::shadow::{BAND_PAGES, Geometry, Pointers, Shadow, Target, page_byte};
use self::sweep::{NO_ROUTE, PageSweep};
use self::writer::{Draft, Writer};
use super::{MOST_READ_BYTES, Planner};
use crate::bus::{Chips, Cost, Cycle, Register};
use crate::panel::Setup;
use crate::panel::controller::{Command, PagedRam};
use crate::picture::Bitmap;

type PerChip<T> = [T; Chips::MAX];

/// The columns of a slice. They take half a millisecond on the slowest parallel bus, and a sixth of a page's
/// time on I2C.
const SLICE_WIDTH: usize = MOST_READ_BYTES;

pub(super) struct PagePlanner {
    geometry: Geometry,
    orientation: Orientation,
    prices: Prices,
    shadow: Shadow,
    pointers: Pointers,
    /// Whether the next plan must send the start line even if that stays.
    start_line_is_due: bool,
    /// The picture as it lies in RAM at start line 0.
    glass: Box<[u64]>,
    target: Target,
    /// `None` if no cycle can go to two chips.
    merger: Option<Merger>,
    /// The plan that is being built, before interleaving.
    draft: Draft,
    /// The draft after interleaving, while it is priced.
    candidate: Vec<Cycle>,
    best: Draft,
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

impl Planner for PagePlanner {
    fn plan(&mut self, picture: &Bitmap) -> &[Cycle] {
        self.orientation.lay_out(&self.geometry, picture, &mut self.glass);
        let mut best = Choice { price: u64::MAX, start_lines: [0; Chips::MAX], pointers: self.pointers };
        for start_lines in scroll::start_lines(&self.geometry, &self.shadow, &self.glass) {
            self.target.aim(&self.geometry, &self.shadow, &self.glass, start_lines);
            // Skip start lines that cannot win, such as the present ones after a good scroll.
            if best.price < u64::MAX
                && self.prices.lower_bound(self.target.most_dirty_bytes(&self.geometry)) >= best.price
            {
                continue;
            }
            for &grouping in self.groupings() {
                let pointers = self.write_draft(grouping);
                // Merging saves cycles, but makes each busy chip wait for the other.
                if self.prices.chips_get_busy() || self.merger.is_none() {
                    self.offer_draft(pointers, &mut best);
                }
                if let Some(merger) = &mut self.merger {
                    merger.merge(&mut self.draft.cycles);
                    self.offer_draft(pointers, &mut best);
                }
            }
        }
        if self.target.start_lines != best.start_lines {
            self.target.aim(&self.geometry, &self.shadow, &self.glass, best.start_lines);
        }
        self.shadow.commit(&self.target);
        (self.pointers, self.start_line_is_due) = (best.pointers, false);
        &self.best.cycles
    }

    fn take_back(&mut self, arrived: usize) -> usize {
        let written = self.best.cycles[..arrived].iter().filter(|it| it.register == Register::Data).count();
        let places = self.best.runs.iter().flat_map(|run| run.columns().map(|column| (run.page, column)));
        let mut left = 0;
        for (page, column) in places.skip(written) {
            self.shadow.invalidate_byte(&self.geometry, 0, page.into(), column);
            left += 1;
        }
        self.start_line_is_due = true;
        self.invalidate_pointers();
        left
    }

    fn slices(&self) -> usize {
        self.geometry.pages() * self.geometry.width.div_ceil(SLICE_WIDTH)
    }

    fn slice_address(&self, chip: usize, slice: usize) -> Option<(Command, usize)> {
        let ((page, columns), ram) = (self.slice(slice), self.geometry.ram);
        let column = ram.column(self.geometry.offsets[chip] + columns.start as u8);
        Some((column.preceded_by(ram.page(page as u8)), columns.len()))
    }

    fn invalidate_slice(&mut self, chip: usize, slice: usize, held: Option<&[u8]>) {
        let (page, columns) = self.slice(slice);
        for (index, column) in columns.enumerate() {
            let byte = page_byte(&self.shadow.ram[self.geometry.page_columns(chip, page)][column], page);
            if held.is_none_or(|held| held[index] != byte) {
                self.shadow.invalidate_byte(&self.geometry, chip, page, column);
            }
        }
    }

    fn invalidate_all_ram(&mut self) {
        self.shadow.stale.fill(u64::MAX);
    }

    fn invalidate_chip(&mut self, chip: usize) {
        for band in 0..self.geometry.bands() {
            self.shadow.ram[self.geometry.columns(chip, band)].fill(0);
            self.shadow.stale[self.geometry.columns(chip, band)].fill(u64::MAX);
        }
        self.shadow.start_lines[chip] = None;
        self.invalidate_pointers();
    }

    fn invalidate_pointers(&mut self) {
        self.pointers = Pointers::default();
    }

    fn start_line(&self, chip: usize) -> u8 {
        self.shadow.start_lines[chip].unwrap_or(0)
    }
}

impl PagePlanner {
    pub(super) fn new(setup: &Setup, ram: &'static dyn PagedRam, cost: Cost) -> Self {
        let geometry = Geometry::new(setup, ram);
        Self {
            geometry,
            orientation: Orientation::new(setup),
            prices: Prices::new(ram, cost),
            shadow: Shadow::unknown(&geometry),
            pointers: Pointers::default(),
            start_line_is_due: false,
            glass: geometry.words(0),
            target: Target::new(&geometry),
            merger: geometry.shares_cycles.then(|| Merger::new(&geometry)),
            draft: Draft::new(&geometry),
            candidate: Vec::with_capacity(geometry.chips * geometry.max_cycles_per_chip()),
            best: Draft::new(&geometry),
        }
    }

    /// The page and the columns of a slice.
    fn slice(&self, slice: usize) -> (usize, Range<usize>) {
        let (pages, width) = (self.geometry.pages(), self.geometry.width);
        let start = slice / pages * SLICE_WIDTH;
        (slice % pages, start..width.min(start + SLICE_WIDTH))
    }

    /// The groupings that are worth a plan. Pairs pay only where both chips of one change.
    fn groupings(&self) -> &'static [Grouping] {
        let (geometry, target) = (&self.geometry, &self.target);
        let changes = |chip| geometry.of_chip(&target.dirty, chip).any(|&bits| bits != 0);
        let differs =
            |right| geometry.of_chip(&target.ram, right - 1).ne(geometry.of_chip(&target.ram, right));
        let mut changing_pairs =
            (1..geometry.chips).step_by(2).filter(|&right| changes(right - 1) && changes(right)).peekable();
        if !geometry.shares_cycles || changing_pairs.peek().is_none() {
            &[Grouping::Alone]
        } else if changing_pairs.any(differs) {
            &[Grouping::InPairs, Grouping::Alone]
        } else {
            &[Grouping::InPairs]
        }
    }

    /// Keeps the draft, with the chips taking turns, if it is the cheapest so far.
    fn offer_draft(&mut self, pointers: Pointers, best: &mut Choice) {
        interleave(&self.geometry, &self.draft.cycles, &mut self.candidate);
        let price = self.prices.of(&self.candidate, self.geometry.chips);
        if price < best.price {
            *best = Choice { price, start_lines: self.target.start_lines, pointers };
            std::mem::swap(&mut self.best.cycles, &mut self.candidate);
            self.best.runs.clone_from(&self.draft.runs);
        }
    }

    /// Plans each group of chips in turn, page by page, and returns where that leaves the pointers.
    fn write_draft(&mut self, grouping: Grouping) -> Pointers {
        let (geometry, target) = (&self.geometry, &self.target);
        let mut writer = Writer::new(geometry, self.pointers, &mut self.draft);
        let mut came_from = NO_ROUTE;
        let (all, size) = (Chips::first(geometry.chips), grouping as usize);
        for number in 0..geometry.chips.div_ceil(size) {
            let group = all.filter(|chip| chip / size == number);
            let mut changed = [0; 2];
            for (band, changed) in changed[..geometry.bands()].iter_mut().enumerate() {
                let dirty = group.iter().flat_map(|chip| &target.dirty[geometry.columns(chip, band)]);
                *changed = dirty.fold(0, |all, bits| all | bits);
            }
            let has_changes = |&page: &usize| page_byte(&changed[page / BAND_PAGES], page) != 0;
            let open_pages = group.iter().filter_map(|chip| writer.pointers[chip].page.map(usize::from));
            let first = { open_pages }.find(has_changes).unwrap_or(0);
            for page in (first..geometry.pages()).chain(0..first).filter(has_changes) {
                PageSweep::new(geometry, target, page, group).write(
                    &mut writer,
                    &self.prices,
                    &mut came_from,
                );
            }
        }
        // Last, so that the rows which scroll in are ready when they appear.
        let is_due = |chip| self.shadow.start_lines[chip] != Some(target.start_lines[chip]);
        writer.start_lines(all.filter(|chip| self.start_line_is_due || is_due(chip)), |chip| {
            target.start_lines[chip]
        });
        writer.finish()
    }
}

#[cfg(test)]
mod tests;
