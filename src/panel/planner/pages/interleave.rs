//! Orders a plan so that the chips take turns.

use super::PerChip;
use super::shadow::Geometry;
use crate::bus::{Chips, Cycle};

/// Writes `draft` to `plan` with the chips taking turns. Each chip's own cycles keep their order. Where
/// several chips need the same byte in a turn, one cycle carries it.
pub(super) fn interleave(geometry: &Geometry, draft: &[Cycle], plan: &mut Vec<Cycle>) {
    plan.clear();
    match geometry.chips {
        1 => plan.extend_from_slice(draft),
        2 if geometry.shares_cycles => interleave_two(draft, plan),
        _ => interleave_many(geometry, draft, plan),
    }
}

/// A quicker form of [`interleave_many`] for the usual module.
fn interleave_two(draft: &[Cycle], plan: &mut Vec<Cycle>) {
    let both = Chips::first(2);
    let own = |chip| draft.iter().filter(move |cycle| cycle.chips.has(chip));
    let (mut lefts, mut rights) = (own(0), own(1));
    let (mut due_left, mut due_right) = (lefts.next(), rights.next());
    while let (Some(&left), Some(&right)) = (due_left, due_right) {
        // A cycle for both waits until both have got that far.
        let (left_waits, right_waits) = (left.chips == both, right.chips == both);
        if left_waits != right_waits {
            plan.push(if left_waits { right } else { left });
        } else if (left.register, left.byte) == (right.register, right.byte) {
            plan.push(Cycle { chips: both, ..left });
        } else {
            plan.extend([left, right]);
        }
        if !left_waits || right_waits {
            due_left = lefts.next();
        }
        if !right_waits || left_waits {
            due_right = rights.next();
        }
    }
    plan.extend(due_left.into_iter().chain(lefts));
    plan.extend(due_right.into_iter().chain(rights));
}

fn interleave_many(geometry: &Geometry, draft: &[Cycle], plan: &mut Vec<Cycle>) {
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
