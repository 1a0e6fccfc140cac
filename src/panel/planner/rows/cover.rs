//! Covers the words that must be written with a cheap set of windows.
//!
//! The rows are divided into strips, from the top: a row joins the strip above it if that is cheaper than starting
//! a new one. In a strip, each run of changed columns is a window, and a gap is written again if that costs less
//! than an address.

use crate::bus::{Chips, Cost};
use crate::panel::controller::{RowRam, Window};

/// Neighbouring rows of RAM whose windows all have their full height.
#[derive(Clone, Copy)]
pub(super) struct Strip {
    rows: [u8; 2],
    /// A bit for each word that must be written in any of the rows.
    words: u64,
}

impl Strip {
    fn height(self) -> u64 {
        u64::from(self.rows[1] - self.rows[0]) + 1
    }

    fn down_to(self, lower: Self) -> Self {
        Self { rows: [self.rows[0], lower.rows[1]], words: self.words | lower.words }
    }
}

/// What the parts of a plan cost on the bus, in nanoseconds.
#[derive(Clone, Copy)]
pub(super) struct Prices {
    word: u64,
    /// With the change to the data that follows it.
    pub address: u64,
    has_windows: bool,
}

impl Prices {
    pub(super) fn new(ram: &dyn RowRam, bus: Cost) -> Self {
        let address = ram.address(Window::default()).cycles(Chips::NONE);
        let changes =
            address.clone().zip(address.clone().skip(1)).filter(|(one, next)| one.register != next.register);
        Self {
            word: ram.word_bytes() as u64 * bus.cycle,
            address: address.count() as u64 * bus.cycle + (2 + changes.count() as u64) * bus.new_run,
            has_windows: ram.has_windows(),
        }
    }

    /// Fills `strips` so that they cover `dirty`, which has a bit for each word of each row. Returns their price.
    pub(super) fn cover(self, dirty: &[u64], strips: &mut Vec<Strip>) -> u64 {
        strips.clear();
        let (mut total, mut last_price) = (0, 0);
        for (row, &words) in (0..=u8::MAX).zip(dirty).filter(|(_, words)| **words != 0) {
            let strip = Strip { rows: [row; 2], words };
            let mut price = self.of(strip);
            let joined = strips.last().filter(|_| self.has_windows).map(|last| last.down_to(strip));
            match joined.map(|joined| (joined, self.of(joined))).filter(|it| it.1 <= last_price + price) {
                Some((joined, joined_price)) => {
                    strips.pop();
                    strips.push(joined);
                    (total, price) = (total - last_price, joined_price);
                }
                None => strips.push(strip),
            }
            (total, last_price) = (total + price, price);
        }
        // Choices that each look ahead by one row can add up to more than one strip for everything.
        let whole = strips.iter().copied().reduce(Strip::down_to).filter(|_| self.has_windows);
        if let Some(whole) = whole.filter(|&whole| self.of(whole) < total) {
            strips.clear();
            strips.push(whole);
            return self.of(whole);
        }
        total
    }

    /// The windows of a strip, from the left. Their words count from the first that has glass.
    pub(super) fn windows(self, strip: Strip) -> impl Iterator<Item = Window> {
        let (column, mut rest) = (strip.height() * self.word, strip.words);
        std::iter::from_fn(move || {
            let first = (rest != 0).then(|| rest.trailing_zeros())?;
            let mut end = first;
            while rest != 0 && u64::from(rest.trailing_zeros() - end) * column <= self.address {
                // Adding its lowest bit carries through the run, and sets the bit after it.
                let carried = rest.wrapping_add(rest & rest.wrapping_neg());
                (end, rest) = (carried.trailing_zeros(), rest & carried);
            }
            Some(Window { words: [first as u8, end as u8 - 1], rows: strip.rows })
        })
    }

    fn of(self, strip: Strip) -> u64 {
        let column = strip.height() * self.word;
        self.windows(strip).map(|it| self.address + u64::from(it.words[1] - it.words[0] + 1) * column).sum()
    }
}
