//! What the planner believes about the chips.
//!
//! ```text
//!            chip 0's columns, chip 1's, ...
//!   page 0   bits 0 to 7  of each word     glass row y shows
//!   page 1   bits 8 to 15                  RAM row (y + start line) mod RAM height
//!   ...
//!   page 8   bits 0 to 7 of each word of a second band, which follows the first
//! ```

use std::ops::Range;

use super::PerChip;
use crate::bus::Chips;
use crate::panel::controller::PagedRam;
use crate::panel::{Controller, Setup};

/// The pages in a word.
pub(super) const BAND_PAGES: usize = 8;

/// What the start line counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scroll {
    /// It stays 0.
    Never,
    /// The rows of a RAM that is 32 or 64 high.
    Rows,
    Columns,
}

/// The shape of a module's RAM.
#[derive(Clone, Copy, Debug)]
pub(super) struct Geometry {
    pub controller: &'static dyn Controller,
    pub ram: &'static dyn PagedRam,
    pub chips: usize,
    /// The columns of one chip that are in use.
    pub width: usize,
    /// Those of them that show.
    pub shown: usize,
    /// The rows that show.
    pub height: u32,
    /// The rows that are in use.
    pub ram_height: u32,
    pub scroll: Scroll,
    /// The RAM column of each chip's column 0.
    pub offsets: PerChip<u8>,
    /// Whether a write to a chip's last column of glass leaves it at its first.
    pub wraps: bool,
    /// Whether one cycle can go to several chips.
    pub shares_cycles: bool,
}

impl Geometry {
    pub(super) fn new(setup: &Setup, ram: &'static dyn PagedRam) -> Self {
        let module = setup.module;
        let (across, down, rows) = (module.chip_width(), module.size.height, setup.rows_in_use());
        let [width, shown, height, ram_height] =
            if ram.is_sideways() { [rows, down, across, across] } else { [across, across, down, rows] };
        Self {
            controller: module.controller,
            ram,
            chips: module.chips,
            width,
            shown,
            height: height as u32,
            ram_height: ram_height as u32,
            scroll: match (setup.scrolls(), ram.scrolls_columns()) {
                (false, _) => Scroll::Never,
                (true, false) => Scroll::Rows,
                (true, true) => Scroll::Columns,
            },
            offsets: setup.mapping.column_offset,
            wraps: ram.column_wraps() && module.spare_columns() == 0,
            shares_cycles: module.chips > 1 && setup.wiring.select.can_share_cycles(),
        }
    }

    pub(super) fn pages(&self) -> usize {
        self.ram_height as usize / 8
    }

    pub(super) fn bands(&self) -> usize {
        self.pages().div_ceil(BAND_PAGES)
    }

    /// A word for each column of each chip and band, all of them `word`.
    pub(super) fn words(&self, word: u64) -> Box<[u64]> {
        vec![word; self.bands() * self.chips * self.width].into()
    }

    /// Where a chip's columns of one band lie among the words.
    pub(super) fn columns(&self, chip: usize, band: usize) -> Range<usize> {
        let start = (band * self.chips + chip) * self.width;
        start..start + self.width
    }

    /// The words that hold a page of a chip.
    pub(super) fn page_columns(&self, chip: usize, page: usize) -> Range<usize> {
        self.columns(chip, page / BAND_PAGES)
    }

    /// All of a chip's words among `words`.
    pub(super) fn of_chip<'a>(&self, words: &'a [u64], chip: usize) -> impl Iterator<Item = &'a u64> {
        (0..self.bands()).flat_map(move |band| &words[self.columns(chip, band)])
    }

    /// Room for all of one chip's RAM and its addresses, so that planning never allocates.
    pub(super) fn max_cycles_per_chip(&self) -> usize {
        self.pages() * (self.width + 16)
    }

    /// Moves a column's bits from their rows on the glass to their rows in RAM.
    pub(super) fn rows_in_ram(&self, column: u64, start_line: u8) -> u64 {
        match self.ram_height {
            32 => (column as u32).rotate_left(start_line.into()).into(),
            _ => column.rotate_left(start_line.into()),
        }
    }

    /// The rows of a band that show.
    pub(super) fn visible(&self, start_line: u8) -> u64 {
        self.rows_in_ram(u64::MAX >> 64u32.saturating_sub(self.height), start_line)
    }
}

/// A page's byte in its column's word.
pub(super) fn page_byte(word: &u64, page: usize) -> u8 {
    word.to_le_bytes()[page % BAND_PAGES]
}

/// Where a chip's next byte goes, as far as is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Pointer {
    pub page: Option<u8>,
    /// Counted from the chip's first column that has glass.
    pub column: Option<usize>,
}

pub(super) type Pointers = PerChip<Pointer>;

/// A copy of the chips' RAM and start lines. In a word, 1 is a driven dot.
pub(super) struct Shadow {
    pub ram: Box<[u64]>,
    /// The bits of `ram` that the chips may not really hold.
    pub stale: Box<[u64]>,
    pub start_lines: PerChip<Option<u8>>,
}

impl Shadow {
    pub(super) fn unknown(geometry: &Geometry) -> Self {
        Self { ram: geometry.words(0), stale: geometry.words(u64::MAX), start_lines: [None; Chips::MAX] }
    }

    pub(super) fn invalidate_byte(&mut self, geometry: &Geometry, chip: usize, page: usize, column: usize) {
        self.stale[geometry.page_columns(chip, page)][column] |= 0xFF << (8 * (page % BAND_PAGES));
    }

    /// Takes the chips to have reached `target`.
    pub(super) fn commit(&mut self, target: &Target) {
        self.ram.copy_from_slice(&target.ram);
        self.stale.fill(0);
        self.start_lines = target.start_lines.map(Some);
    }
}

/// A state for the chips to go to.
pub(super) struct Target {
    pub ram: Box<[u64]>,
    /// The bits of `ram` that must be written.
    pub dirty: Box<[u64]>,
    pub start_lines: PerChip<u8>,
}

impl Target {
    pub(super) fn new(geometry: &Geometry) -> Self {
        Self { ram: geometry.words(0), dirty: geometry.words(0), start_lines: [0; Chips::MAX] }
    }

    /// Becomes the nearest state to `shadow` that shows `glass` from `start_lines`.
    pub(super) fn aim(
        &mut self,
        geometry: &Geometry,
        shadow: &Shadow,
        glass: &[u64],
        start_lines: PerChip<u8>,
    ) {
        self.start_lines = start_lines;
        self.ram.copy_from_slice(&shadow.ram);
        for (chip, &line) in start_lines[..geometry.chips].iter().enumerate() {
            for columns in (0..geometry.bands()).map(|band| geometry.columns(chip, band)) {
                let (ram, glass) = (&mut self.ram[columns.clone()], &glass[columns][..geometry.shown]);
                if geometry.scroll == Scroll::Columns {
                    let (wrapped, first) = ram.split_at_mut(line.into());
                    first.iter_mut().chain(wrapped).zip(glass).for_each(|(word, wanted)| *word = *wanted);
                    continue;
                }
                let hidden = !geometry.visible(line);
                for (word, &wanted) in ram.iter_mut().zip(glass) {
                    *word = *word & hidden | geometry.rows_in_ram(wanted, line);
                }
            }
        }
        for ((dirty, wanted), (held, stale)) in
            self.dirty.iter_mut().zip(&self.ram).zip(shadow.ram.iter().zip(&shadow.stale))
        {
            *dirty = stale | held ^ wanted;
        }
    }

    /// The bytes to write to the chip that has the most.
    pub(super) fn most_dirty_bytes(&self, geometry: &Geometry) -> usize {
        let in_word = |bits: &u64| bits.to_le_bytes().into_iter().filter(|&byte| byte != 0).count();
        (0..geometry.chips)
            .map(|chip| geometry.of_chip(&self.dirty, chip).map(in_word).sum())
            .max()
            .unwrap_or(0)
    }
}
