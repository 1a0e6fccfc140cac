//! Photos have flat patches too, where a highlight or a shadow is clipped. What gives one away is its
//! ragged border with the photo: a drawn area meets a photo along straight lines.

use super::paper::{Label, Papers};
use super::steps::Steps;
use super::verdict::{Bar, Verdict};
use crate::picture::mask::{Joints, Mask};

/// The most of a paper's border that may be ragged, in percent.
const RAGGED: Bar = Bar { photo: 15, new: 25, drawn: 40 };

/// Takes away the papers that are patches of `photo`, and tells whether there were any.
pub(super) fn remove(photo: Mask, steps: &Steps, last: &Verdict, papers: &mut Papers) -> bool {
    if photo == Mask::EMPTY || papers.dots == Mask::EMPTY {
        return false;
    }
    let border = Joints::around(papers.dots) & steps.all;
    let with_photo = border & Joints::around(photo);
    let ragged = with_photo - with_photo.straight();
    let tally = |joints: Joints| {
        let mut counts = [0; Papers::MAX];
        joints.for_each(|one, other| counts[usize::from(papers.labels[one].max(papers.labels[other]))] += 1);
        counts
    };
    let (border, ragged) = (tally(border), tally(ragged));
    let before = papers.dots;
    for (label, (border, ragged)) in (0..Label::MAX).zip(border.into_iter().zip(ragged)) {
        if 100 * ragged > border * RAGGED.photo {
            let dots = papers.dots_of(label);
            if 100 * ragged > border * last.bar_for(dots, RAGGED) {
                papers.remove(label, dots);
            }
        }
    }
    papers.dots != before
}
