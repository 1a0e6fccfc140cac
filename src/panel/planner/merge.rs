//! Sends as many cycles as can be to both chips of a pair at once, whatever their columns.
//!
//! Those are a longest common subsequence of the two chips' cycles, found 64 at a time by the
//! bit-vector method of Crochemore, Iliopoulos, Pinzon and Reid.

use super::shadow::Geometry;
use crate::bus::{Chips, Cycle, Register};

/// The most cycles per chip that are merged, which covers a whole frame of 64 columns. Longer plans are left
/// as they are.
const MAX_MERGED_CYCLES: usize = 640;
const WORDS: usize = MAX_MERGED_CYCLES.div_ceil(64);

/// A bit for each of the left chip's cycles.
type Row = [u64; WORDS];

/// The working memory for merging, kept so that planning never allocates.
pub(super) struct Merger {
    /// Each chip's cycles.
    own: Vec<Vec<Cycle>>,
    table: Table,
}

/// The table from which the common subsequence is read.
struct Table {
    /// For each [`symbol`], its positions among the left chip's cycles. All zero between calls.
    places: Vec<Row>,
    /// After each of the right chip's cycles, a zero where the common subsequence grows by one.
    rows: Vec<Row>,
}

/// A cycle's register and byte, as one number below 512.
fn symbol(cycle: &Cycle) -> usize {
    usize::from(cycle.register == Register::Data) << 8 | usize::from(cycle.byte)
}

impl Merger {
    pub(super) fn new(geometry: &Geometry) -> Self {
        Self {
            own: (0..geometry.chips).map(|_| Vec::with_capacity(geometry.max_cycles_per_chip())).collect(),
            table: Table { places: vec![[0; WORDS]; 512], rows: Vec::with_capacity(MAX_MERGED_CYCLES + 1) },
        }
    }

    /// Rewrites `plan` with shared cycles. Each chip gets the same cycles in the same order as before.
    pub(super) fn merge(&mut self, plan: &mut Vec<Cycle>) {
        for (chip, own) in self.own.iter_mut().enumerate() {
            own.clear();
            let cycles = plan.iter().filter(|cycle| cycle.chips.has(chip));
            own.extend(cycles.map(|cycle| Cycle { chips: Chips::only(chip), ..*cycle }));
        }
        if self.own.iter().any(|own| own.len() > MAX_MERGED_CYCLES) {
            return;
        }
        plan.clear();
        for pair in self.own.chunks(2) {
            match pair {
                [left, right] if !left.is_empty() && !right.is_empty() => self.table.merge(left, right, plan),
                _ => plan.extend(pair.iter().flatten()),
            }
        }
    }
}

impl Table {
    /// Appends the cycles of both chips to `plan`.
    fn merge(&mut self, left: &[Cycle], right: &[Cycle], plan: &mut Vec<Cycle>) {
        self.fill(left, right);
        let grows = |j: usize, i: usize| self.rows[j][(i - 1) / 64] >> ((i - 1) % 64) & 1 == 0;
        let (mut i, mut j, start) = (left.len(), right.len(), plan.len());
        while i > 0 || j > 0 {
            let (takes_left, takes_right) = match i {
                0 => (false, true),
                _ if !grows(j, i) => (true, false),
                _ => (!grows(j - 1, i), true),
            };
            (i, j) = (i - usize::from(takes_left), j - usize::from(takes_right));
            plan.push(match (takes_left, takes_right) {
                (true, true) => Cycle { chips: left[i].chips | right[j].chips, ..left[i] },
                (true, false) => left[i],
                (false, _) => right[j],
            });
        }
        plan[start..].reverse();
    }

    fn fill(&mut self, left: &[Cycle], right: &[Cycle]) {
        for (index, cycle) in left.iter().enumerate() {
            self.places[symbol(cycle)][index / 64] |= 1 << (index % 64);
        }
        let mut row = [u64::MAX; WORDS];
        self.rows.clear();
        self.rows.push(row);
        for cycle in right {
            let mut carry = 0;
            for (word, places) in row[..left.len().div_ceil(64)].iter_mut().zip(self.places[symbol(cycle)]) {
                let sum = u128::from(*word) + u128::from(*word & places) + carry;
                (*word, carry) = (sum as u64 | *word & !places, sum >> 64);
            }
            self.rows.push(row);
        }
        for (index, cycle) in left.iter().enumerate() {
            self.places[symbol(cycle)][index / 64] = 0;
        }
    }
}
