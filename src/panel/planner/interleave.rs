//! Orders a plan so that the two chips take turns.

use crate::bus::{Chips, Cycle};

/// Each chip gets its cycles in the same order as before. Where both are due the same byte, one
/// cycle carries it.
pub fn interleave(draft: &[Cycle], plan: &mut Vec<Cycle>) {
    plan.clear();
    // A cycle for both chips is a meeting point, which neither may pass alone.
    for stretch in draft.split_inclusive(|cycle| cycle.chips == Chips::BOTH) {
        let alone = |chip| stretch.iter().filter(move |cycle| cycle.chips == Chips::only(chip));
        let (mut left, mut right) = (alone(0).fuse(), alone(1).fuse());
        loop {
            match (left.next(), right.next()) {
                (None, None) => break,
                (Some(a), Some(b)) if (a.register, a.byte) == (b.register, b.byte) => {
                    plan.push(Cycle { chips: Chips::BOTH, ..*a });
                }
                (a, b) => plan.extend(a.into_iter().chain(b)),
            }
        }
        plan.extend(stretch.last().filter(|cycle| cycle.chips == Chips::BOTH));
    }
}
