//! Finds writing on a ground that is smooth but not flat: a shaded button, a gradient, a noisy page.

use super::paper::{MIN_AREA, Papers};
use super::steps::Steps;
use super::verdict::{Bar, Verdict};
use crate::picture::grey::Grey;
use crate::picture::mask::{Joints, Mask};

/// The least of the letters' outline that must be hard, in percent.
const HARD_OUTLINE: Bar = Bar { photo: 66, new: 58, drawn: 50 };
/// The least outline in all, in joints: a short word.
const LEAST_OUTLINE: usize = 100;
/// A ground whose levels span no more than this is taken for flat.
const NEARLY_FLAT: u8 = 32;

/// Adds a paper behind each piece of writing.
pub(super) fn find(picture: &Grey, steps: &Steps, last: &Verdict, papers: &mut Papers) {
    let bare = Joints::within(Mask::whole(picture.size) - papers.dots);
    let smooth = Joints {
        right: (steps.level.right | steps.soft.right) & bare.right,
        down: (steps.level.down | steps.soft.down) & bare.down,
    };
    let between = |hard: Mask, on: fn(&Mask) -> Mask, back: fn(&Mask) -> Mask| {
        on(&(hard | on(&hard))) & (hard | back(&hard))
    };
    let stems = between(steps.hard.right, Mask::moved_right, Mask::moved_left);
    let bars = between(steps.hard.down, Mask::moved_down, Mask::moved_up);
    let mut seeds = smooth.squares() & stems.grown().grown() & bars.grown().grown();
    while let Some(seed) = seeds.first() {
        let ground = smooth.flood(seed);
        seeds = seeds - ground;
        if ground.count() < 2 * MIN_AREA {
            continue;
        }
        let edge = Joints::around(ground);
        if 2 * edge.count_among(&steps.hard) < LEAST_OUTLINE {
            continue;
        }
        let letters = ground.grown().grown().shrunk().shrunk() - ground;
        let outline = edge & Joints::around(letters);
        let (length, hard) = (outline.count_among(&steps.all), outline.count_among(&steps.hard));
        let plate = letters.grown().grown() & ground;
        if length >= LEAST_OUTLINE
            && 100 * hard >= length * last.bar_for(letters, HARD_OUTLINE)
            && plate.count() >= MIN_AREA
        {
            let (darkest, lightest) = span(picture, ground);
            // A gradient with a caption stays a gradient, with a plate behind the words.
            let is_all_paper = lightest - darkest <= NEARLY_FLAT || 2 * plate.count() >= ground.count();
            papers.add(if is_all_paper { ground } else { plate }, darkest.midpoint(lightest));
        }
    }
}

fn span(picture: &Grey, dots: Mask) -> (u8, u8) {
    let (mut darkest, mut lightest) = (u8::MAX, 0);
    dots.for_each(|dot| {
        darkest = darkest.min(picture.levels[dot]);
        lightest = lightest.max(picture.levels[dot]);
    });
    (darkest, lightest)
}
