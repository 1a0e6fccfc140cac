//! Straight runs and solid blocks within a set of dots.

use super::column::with_column;
use super::{Mask, Pairs};

impl Mask {
    /// The dots that lie in a solid square of `side` dots.
    pub(in crate::picture) fn thick(&self, side: usize) -> Self {
        self.run_starts_across(side).run_starts_down(side).extended_right(side).extended_down(side)
    }

    /// The dots that have none of `others` among their eight neighbours.
    pub(in crate::picture) fn lone(self, others: &Self) -> Self {
        let beside = others.moved_left() | others.moved_right();
        self - beside - (beside | *others).moved_up() - (beside | *others).moved_down()
    }

    /// The dots from which `len` dots to the right are in the set.
    fn run_starts_across(mut self, len: usize) -> Self {
        let (words, shift) = (self.filled_words(), self.word_shift());
        for step in doublings(len).map(|step| step << shift) {
            for at in words.clone() {
                self.words[at] &= if at + step < words.end { self.words[at + step] } else { 0 };
            }
        }
        self
    }

    /// The dots from which `len` dots downwards are in the set.
    fn run_starts_down(mut self, len: usize) -> Self {
        let xs = self.filled_xs();
        with_column!(self.size, C => for step in doublings(len) {
            xs.clone().for_each(|x| self.set_column(x, self.column::<C>(x) & self.column::<C>(x) >> step));
        });
        self
    }

    /// Each dot becomes the left end of a run of `len`, for which there must be room.
    fn extended_right(mut self, len: usize) -> Self {
        let (mut words, shift) = (self.filled_words(), self.word_shift());
        for step in doublings(len).map(|step| step << shift) {
            for at in words.clone().rev() {
                self.words[at + step] |= self.words[at];
            }
            words.end += if words.is_empty() { 0 } else { step };
        }
        self
    }

    /// Each dot becomes the top of a run of `len`, for which there must be room.
    fn extended_down(mut self, len: usize) -> Self {
        let xs = self.filled_xs();
        with_column!(self.size, C => for step in doublings(len) {
            xs.clone().for_each(|x| self.set_column(x, self.column::<C>(x) | self.column::<C>(x) << step));
        });
        self
    }
}

impl Pairs {
    /// The dots of the rows of at least `len` dots that these pairs hold together.
    pub(crate) fn runs_across(&self, len: usize) -> Mask {
        self.across.run_starts_across(len - 1).extended_right(len)
    }

    /// The dots of the columns of at least `len` dots that these pairs hold together.
    pub(crate) fn runs_down(&self, len: usize) -> Mask {
        self.down.run_starts_down(len - 1).extended_down(len)
    }

    /// The dots of the squares of two by two that these pairs hold together.
    pub(crate) fn blocks(&self) -> Mask {
        (self.across.run_starts_down(2) & self.down.run_starts_across(2)).extended_right(2).extended_down(2)
    }

    /// Visits the dots just above and left of a corner: edges of these pairs run down and to the right from it,
    /// for seven dots. The first of those may be missing, as antialiasing blurs it.
    pub(crate) fn for_each_corner(&self, mut visit: impl FnMut((usize, usize))) {
        with_column!(self.down.size, C => for x in 0..self.down.xs().end.saturating_sub(7) {
            let left: C = self.across.column(x);
            let two = left & left >> 1;
            let mut corners = (two & two >> 2 & two >> 4) >> 2;
            if corners != 0 {
                corners = (2..8).fold(corners, |corners, right| corners & self.down.column::<C>(x + right));
            }
            while corners != 0 {
                visit((x, corners.trailing_zeros() as usize));
                corners &= corners - 1;
            }
        });
    }
}

/// The steps by which a run of one dot grows to `len`, doubling while it can.
fn doublings(len: usize) -> impl Iterator<Item = usize> {
    let mut reached = 1;
    std::iter::from_fn(move || {
        let step = reached.min(len - reached);
        reached += step;
        (step > 0).then_some(step)
    })
}
