//! The noise that JPEG leaves around text. Taken for a photo it would be dithered, and taken for ink its specks
//! would look like decimal points.

use super::background::{self, Background, MAX, Surface, with_hysteresis};
use super::ink::Ink;
use super::steps::Steps;
use crate::picture::grey::Grey;
use crate::picture::mask::{Mask, Pairs};
use crate::picture::plane::{Dot, Plane};

/// Most of the noise lies within this many levels of its paper, and this many dots of a hard edge.
const PAPER_NOISE: u8 = 10;
const NOISE_REACH: usize = 7;
/// The least of a picture that is its paper, in percent.
const PAPER_SHARE: usize = 50;
/// The least of noisy paper's outline that is hard, in percent and in pairs of dots.
const PAPER_SHARPNESS: usize = 25;
const MIN_HARD_OUTLINE: usize = 100;
/// The least of noisy paper that is flat out of the noise's reach, in percent.
const PAPER_FLATNESS: usize = 85;
/// What is left beside the paper is still a photo where it holds a square of this side.
const PHOTO_SIDE: usize = 11;
/// A speck has less than the strongest contrast divided by this.
const SPECK_RATIO: u8 = 4;
/// In noise, a stroke has at least the strongest contrast divided by this, and is this long.
const STROKE_RATIO: u8 = 9;
const STROKE_LENGTH: usize = 4;
/// The same ratio within the noise's reach of strong ink.
const RINGING_RATIO: u8 = 5;
/// A dot is noisy if it is this many levels above or below both dots beside it. Those of a gradient are not.
const NOISE: u8 = 2;
/// It takes this many such dots to make noise.
const MIN_NOISE: usize = 20;

/// Adds a background for *paper*, the flat ground of most of a picture, if noise has made it one of the `photos`.
/// Tells whether it did.
#[inline(never)]
pub(super) fn find_paper(
    picture: &Grey,
    steps: &Steps,
    photos: &Mask,
    last: &[Background],
    found: &mut Vec<Background>,
) -> bool {
    let Some(level) = paper_level(picture, photos).filter(|_| found.len() < MAX) else { return false };
    let is_other = |other: &Background| other.level.abs_diff(level) > PAPER_NOISE;
    let near = picture.filter(|own| own.abs_diff(level) <= PAPER_NOISE);
    let paper = found.iter().filter(|other| is_other(other)).fold(near, |paper, other| paper - other.dots);
    if 100 * paper.count() < picture.size.area() * with_hysteresis(PAPER_SHARE, &paper, last) {
        return false;
    }
    let outline = Pairs::around(&paper);
    let hard = outline.count_among(&steps.hard);
    let calm = paper.shrunk(1) - (steps.hard.across | steps.hard.down).grown(NOISE_REACH);
    // Dense print leaves nothing calm to judge by, and neither does a fine texture.
    let sharpness = if calm.count() < MIN_HARD_OUTLINE { 2 * PAPER_SHARPNESS } else { PAPER_SHARPNESS };
    let is_paper = hard >= MIN_HARD_OUTLINE
        && 100 * hard >= outline.count() * with_hysteresis(sharpness, &paper, last)
        && 100 * calm.count_among(&steps.equal.across)
            >= calm.count() * with_hysteresis(PAPER_FLATNESS, &paper, last)
        && 4 * (*photos - paper).thick(PHOTO_SIDE).count() < photos.count();
    if is_paper {
        found.retain(is_other);
        background::add(paper, level, Surface::Uneven, last, found);
    }
    is_paper
}

/// The level near which half of the `photos` lie, judged by a few of their dots.
fn paper_level(picture: &Grey, photos: &Mask) -> Option<u8> {
    const ACROSS: usize = 11;
    const DOWN: usize = 7;
    // A band of levels is counted in two neighbouring bins, wherever it starts.
    const BIN: usize = 16;
    let (mut counts, mut sums, mut total) = ([0; 256 / BIN + 1], [0; 256 / BIN + 1], 0);
    for x in (ACROSS / 2..picture.size.width).step_by(ACROSS) {
        for y in (x % DOWN..picture.size.height).step_by(DOWN).filter(|&y| photos.contains((x, y))) {
            let level = usize::from(picture.levels.near((x, y), (0, 0)));
            (counts[level / BIN], sums[level / BIN], total) =
                (counts[level / BIN] + 1, sums[level / BIN] + level, total + 1);
        }
    }
    let (bin, count) =
        counts.windows(2).map(|pair| pair[0] + pair[1]).enumerate().max_by_key(|&(_, count)| count)?;
    let is_large = 3 * count * ACROSS * DOWN > picture.size.area();
    (2 * count > total && is_large).then(|| ((sums[bin] + sums[bin + 1]) / count) as u8)
}

/// Takes the weak dots from `ink` that lie in noise and belong to no stroke. Clean pictures have none.
#[inline(never)]
pub(super) fn remove_specks(
    picture: &Grey,
    steps: &Steps,
    photos: &Mask,
    contrast: &Plane<u8>,
    ink: &mut Ink,
) {
    let (weakest, strongest) = ink.contrasts.clone().into_inner();
    if weakest >= strongest / SPECK_RATIO {
        return;
    }
    let with_share = |ratio: u8| ink.dots.filter(|dot| contrast.near(dot, (0, 0)) >= strongest / ratio);
    let strong = with_share(SPECK_RATIO);
    let weak = ink.dots - strong;
    // The dots right beside ink may be its antialiasing.
    let uneven = (steps.smooth.across - steps.equal.across)
        & (weak.grown(NOISE_REACH) - (ink.dots | *photos).grown(1));
    let noise = uneven.filter(|dot| is_noisy(picture, dot));
    if noise.count() < MIN_NOISE {
        return;
    }
    // Noise rings along a strong stroke, and there makes weak ones of its own.
    let clear = with_share(RINGING_RATIO) | (with_share(STROKE_RATIO) - strong.grown(NOISE_REACH));
    let clear = Pairs::within(&clear);
    let strokes = clear.runs_across(STROKE_LENGTH) | clear.runs_down(STROKE_LENGTH);
    // Weak letters keep their points, and strong ones their weak parts.
    let letters = (strokes & weak).grown(2) | clear.flood(&strokes);
    let specks = (weak & noise.grown(2 * NOISE_REACH)) - letters;
    ink.dots.remove_all(&specks);
    ink.darker.remove_all(&specks);
}

fn is_noisy(picture: &Grey, dot: Dot) -> bool {
    let [left, here, right] = [-1, 0, 1].map(|dx| picture.levels.near(dot, (dx, 0)));
    here.saturating_sub(left.max(right)).max(left.min(right).saturating_sub(here)) >= NOISE
}
