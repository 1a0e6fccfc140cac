//! Tells photos and gradients from text, among the dots that are on no paper.

use super::paper::Papers;
use super::steps::Steps;
use super::verdict::{Bar, Verdict};
use crate::picture::grey::Grey;
use crate::picture::mask::{Joints, Mask};

/// An area is too large for text if it holds a square that reaches this far from its centre.
const BULK: Bar = Bar { photo: 4, new: 5, drawn: 6 };
/// A smaller one is shaded if, inside it, soft steps are this percentage of the soft and hard ones.
const SOFT_STEPS: Bar = Bar { photo: 50, new: 65, drawn: 80 };
/// A small area is a bold letter if the paper shows through at this percentage of its dots.
const PAPER_SHOWING: Bar = Bar { photo: 5, new: 3, drawn: 2 };
/// Letters are mostly edge. A shaded shape has at least this percentage of its dots inside.
const INSIDE: Bar = Bar { photo: 40, new: 46, drawn: 52 };
/// In dots: the smallest photo, and the largest area that is taken for a bold letter.
const SMALLEST: usize = 100;
const LARGEST_LETTER: usize = 400;

pub(super) fn find(picture: &Grey, steps: &Steps, last: &Verdict, papers: &Papers) -> Mask {
    let bare = Mask::whole(picture.size) - papers.dots;
    let Some(largest) = papers.largest() else { return bare };
    let like_paper = Mask::equal_to(papers[largest].level, &picture.levels, picture.size);
    // Without strokes, which would join a photo to the text beside it.
    let mut patches = bare.shrunk().grown();
    let (mut seeds, mut photos) = (bare.shrunk().shrunk(), Mask::EMPTY);
    while let Some(seed) = seeds.first() {
        let mut patch = Joints::within(patches).flood(seed);
        seeds = seeds - patch;
        if is_photo(patch, steps, like_paper, last) {
            // Where there is a frame, it parts the photo from the letters that touch it.
            let frame = patch.frame().filter(|&frame| is_sharp(frame, steps)).unwrap_or(Mask::ALL);
            seeds = seeds | ((patch - frame).shrunk().shrunk());
            patch = patch & frame;
            // A photo keeps its own thin outskirts.
            photos = photos | (0..3).fold(patch, |photo, _| photo.grown() & bare & frame);
        }
        patches = patches - patch;
    }
    photos
}

fn is_sharp(frame: Mask, steps: &Steps) -> bool {
    let edge = Joints::around(frame);
    5 * (edge.count_among(&steps.level) + edge.count_among(&steps.soft)) <= edge.count_among(&steps.all)
}

fn is_photo(patch: Mask, steps: &Steps, like_paper: Mask, last: &Verdict) -> bool {
    let area = patch.count();
    let is_share = |dots: Mask, bar| 100 * dots.count() >= area * last.bar_for(patch, bar);
    if area < SMALLEST || area <= LARGEST_LETTER && is_share(patch & like_paper, PAPER_SHOWING) {
        return false;
    }
    // Antialiasing softens the edges of letters, so only the inside tells.
    let inside = patch.shrunk();
    let is_shaded = || {
        let joints = Joints::within(inside);
        let (soft, hard) = (joints.count_among(&steps.soft), joints.count_among(&steps.hard));
        100 * soft > (soft + hard) * last.bar_for(patch, SOFT_STEPS) && 8 * soft >= inside.count()
    };
    let is_bulky = || (1..last.bar_for(patch, BULK)).fold(inside, |core, _| core.shrunk()) != Mask::EMPTY;
    is_share(inside, INSIDE) && (is_bulky() || is_shaded())
}
