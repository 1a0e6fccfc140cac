//! Sends as many cycles as can be to both chips of a pair at once, whatever their columns.
//!
//! Those are a longest common subsequence of the two chips' cycles, found a word at a time by the
//! bit-vector method of Crochemore, Iliopoulos, Pinzon and Reid.

use super::shadow::Geometry;
use crate::bus::{Chips, Cycle, Register};

/// The most cycles per chip that are merged, which covers a whole frame of 64 columns. Longer plans are left
/// as they are.
const MAX_MERGED_CYCLES: usize = 640;
const BITS: usize = usize::BITS as usize;
const WORDS: usize = MAX_MERGED_CYCLES.div_ceil(BITS);

/// A bit for each of the left chip's cycles.
type Row = [usize; WORDS];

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
    /// At first and after each of the right chip's cycles, a zero where the common subsequence grows by one.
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
            table: Table {
                places: vec![[0; WORDS]; 512],
                rows: vec![[usize::MAX; WORDS]; MAX_MERGED_CYCLES + 1],
            },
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
        let grows = |j: usize, i: usize| self.rows[j][(i - 1) / BITS] >> ((i - 1) % BITS) & 1 == 0;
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
            self.places[symbol(cycle)][index / BITS] |= 1 << (index % BITS);
        }
        let words = left.len().div_ceil(BITS);
        for (index, cycle) in right.iter().enumerate() {
            let Ok([before, after]) = self.rows.get_disjoint_mut([index, index + 1]) else { break };
            let mut carry = false;
            for ((new, &old), &places) in
                after[..words].iter_mut().zip(&*before).zip(&self.places[symbol(cycle)])
            {
                let (sum, first_carry) = old.overflowing_add(old & places);
                let (sum, second_carry) = sum.overflowing_add(carry.into());
                (*new, carry) = (sum | old & !places, first_carry | second_carry);
            }
        }
        for (index, cycle) in left.iter().enumerate() {
            self.places[symbol(cycle)][index / BITS] = 0;
        }
    }
}
