//! Orders a plan so that the chips take turns.

use super::PerChip;
use super::shadow::Geometry;
use crate::bus::{Chips, Cycle};

/// Writes `draft` to `plan` with the chips taking turns. Each chip's own cycles keep their order. Where
/// several chips need the same byte in a turn, one cycle carries it.
pub(super) fn interleave(geometry: &Geometry, draft: &[Cycle], plan: &mut Vec<Cycle>) {
    plan.clear();
    if geometry.chips == 1 {
        return plan.extend_from_slice(draft);
    }
    let next_for = |chip: usize, from: usize| (from..draft.len()).find(|&index| draft[index].chips.has(chip));
    let all = Chips::first(geometry.chips);
    let mut due: PerChip<_> = std::array::from_fn(|chip| all.has(chip).then(|| next_for(chip, 0)).flatten());
    while due.iter().any(Option::is_some) {
        let (turn_began, mut served) = (plan.len(), Chips::NONE);
        for chip in all.iter() {
            let Some(index) = due[chip] else { continue };
            let cycle = draft[index];
            // A cycle for several chips waits until all of them have got that far.
            if cycle.chips.overlaps(served) || cycle.chips.iter().any(|other| due[other] != Some(index)) {
                continue;
            }
            served = served | cycle.chips;
            cycle.chips.iter().for_each(|other| due[other] = next_for(other, index + 1));
            let is_same = |other: &&mut Cycle| (other.register, other.byte) == (cycle.register, cycle.byte);
            match plan[turn_began..].iter_mut().find(is_same).filter(|_| geometry.shares_cycles) {
                Some(same) => same.chips = same.chips | cycle.chips,
                None => plan.push(cycle),
            }
        }
    }
}
