//! Tells photos and gradients from text, among the dots that are on no paper.

use super::Verdict;
use super::paper::{MIN_AREA, Papers};
use super::steps::Steps;
use crate::picture::grey::Grey;
use crate::picture::mask::{Joints, Mask};

// Each bar has three heights: for an area that was photo, unknown or drawn.

/// An area is too large for text if it holds a square that reaches this far from its centre.
const BULK: [usize; 3] = [4, 5, 6];
/// A smaller one is shaded if soft steps are this percentage of the soft and hard ones.
const SOFT_STEPS: [usize; 3] = [50, 65, 80];
/// Text on an uneven paper has at least this percentage of its dots near one level,
const NEAR_PAPER: [usize; 3] = [58, 52, 46];
/// and a hard step at this percentage of its joints.
const HARD_STEPS: [usize; 3] = [12, 9, 6];
/// How far a shaded button, or a noisy page, strays from its level.
const UNEVEN: usize = 10;

/// Also adds the papers that are not quite flat.
pub(super) fn find(picture: &Grey, steps: &Steps, last: &Verdict, papers: &mut Papers) -> Mask {
    let bare = Mask::whole(picture.size) - papers.dots;
    // Without strokes, which would join a photo to the text beside it.
    let mut patches = bare.shrunk().grown();
    let joints = Joints::within(patches);
    let mut photo = Mask::EMPTY;
    while let Some(seed) = patches.first() {
        let patch = joints.flood(seed);
        patches = patches - patch;
        if patch.count() < MIN_AREA {
            continue;
        }
        let inner = Joints::within(patch);
        let [all, soft, hard] = [&steps.all, &steps.soft, &steps.hard].map(|kind| inner.count_among(kind));
        let is_shaded = 100 * soft > (soft + hard) * last.bar_for(patch, SOFT_STEPS);
        let core = (0..last.bar_for(patch, BULK)).fold(patch, |core, _| core.shrunk());
        let has_strokes = 100 * hard >= all * last.bar_for(patch, HARD_STEPS);
        if has_strokes && let Some((dots, level)) = uneven_paper(picture, patch, last) {
            papers.add(dots, level);
        } else if is_shaded || core != Mask::EMPTY {
            photo = photo | patch;
        }
    }
    if papers.dots == Mask::EMPTY {
        return bare;
    }
    // A photo keeps its own thin outskirts.
    (0..3).fold(photo, |photo, _| photo.grown() & (bare - papers.dots))
}

/// The dots of `patch` that lie near one level, if most of them do.
fn uneven_paper(picture: &Grey, patch: Mask, last: &Verdict) -> Option<(Mask, u8)> {
    let mut counts = [0; 256];
    patch.for_each(|dot| counts[usize::from(picture.levels[dot])] += 1);
    let area = patch.count();
    let mut below = 0;
    let median = counts.iter().position(|count| {
        below += count;
        2 * below >= area
    })?;
    let near = patch & picture.select(|level| level.abs_diff(median as u8) <= UNEVEN as u8);
    let is_paper = near.count() >= MIN_AREA && 100 * near.count() >= area * last.bar_for(patch, NEAR_PAPER);
    is_paper.then_some((near, median as u8))
}
