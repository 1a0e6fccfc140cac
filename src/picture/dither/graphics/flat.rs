//! Finds backgrounds of a single level.

use super::background::{Background, MAX, SMALLEST_LABEL, Surface, add, is_slice, with_hysteresis};
use super::steps::Steps;
use crate::picture::grey::{Grey, is_pure};
use crate::picture::mask::{Mask, Pairs};

/// A background holds at least this many even squares of three by three dots. A stroke holds none.
const MIN_SQUARES: u16 = 12;
/// The least of a flat background's outline that is not smooth, in percent.
const FLAT_SHARPNESS: usize = 65;
/// The same for paper, whose print may have been scaled down to a blur.
const PAPER_SHARPNESS: usize = 20;
/// The same for a slice, whose borders with other slices are soft if their levels are close.
const SLICE_SHARPNESS: usize = 20;
/// The least of a slice's outline that leads straight to another even area, in percent.
const SLICE_BORDERS: usize = 70;
/// The least of a flat background's outline that is not a ragged border with a photo, in percent.
const STRAIGHTNESS: usize = 80;
/// A background continues inside a frame of up to this thickness.
const THICKEST_FRAME: usize = 2;
/// The shortest strip inside such a frame that counts.
const SHORTEST_MARGIN: usize = 10;

/// Adds a background for each level that fills an area with a sharp outline.
#[inline(never)]
pub(super) fn find(picture: &Grey, steps: &Steps, last: &[Background], found: &mut Vec<Background>) {
    let mut squares = steps.equal.squares();
    let mut counts = [0u16; 256];
    squares.for_each(|dot| counts[usize::from(picture.levels.near(dot, (0, 0)))] += 1);
    if counts.iter().all(|&count| count < MIN_SQUARES) {
        return find_behind_dense_print(picture, steps, last, found);
    }
    let all_squares = squares;
    for _ in 0..MAX {
        let Some(level) = take_commonest(&mut counts) else { break };
        // Where one level is all there is, which is common, there is no need to pick it out.
        let is_last = counts.iter().all(|&count| count == 0);
        let seeds =
            if is_last { squares } else { squares.filter(|dot| picture.levels.near(dot, (0, 0)) == level) };
        squares.remove_all(&seeds);
        let dots = steps.equal.flood(&seeds);
        // A photo is flat on the scale of paper only where it is clipped.
        let is_paper = !is_pure(level) && 3 * dots.count() >= picture.size.area();
        let least = if is_paper { PAPER_SHARPNESS } else { FLAT_SHARPNESS };
        let outline = Pairs::around(&dots);
        let length = outline.count();
        let sharp = length - outline.count_among(&steps.smooth);
        let is_sharp = |least| 100 * sharp >= length * with_hysteresis(least, &dots, last);
        let is_soft_slice = || {
            !is_pure(level) && is_sharp(SLICE_SHARPNESS) && is_slice(&dots) && is_among(&dots, &all_squares)
        };
        if is_sharp(least) || is_soft_slice() {
            add(dots | margins(picture, steps, &dots, level), level, Surface::Flat, last, found);
        }
    }
}

/// Where a background of `dots` goes on inside a thin frame, as it does round the cells of a battery. There it is
/// too narrow for a square.
#[inline(never)]
fn margins(picture: &Grey, steps: &Steps, dots: &Mask, level: u8) -> Mask {
    // Bars and bold letters are backgrounds too, but nothing lies on them.
    if dots.thick(SMALLEST_LABEL).is_empty() {
        return Mask::empty(picture.size);
    }
    let beside = Pairs::within(&(dots.grown(THICKEST_FRAME + 1) - *dots)).intersection(&steps.equal);
    let straight = beside.runs_across(SHORTEST_MARGIN) | beside.runs_down(SHORTEST_MARGIN);
    steps.equal.flood(&straight.filter(|dot| picture.levels.near(dot, (0, 0)) == level))
}

/// Whether most of what borders on `dots` is the antialiased edge of another even area, with its `squares`.
fn is_among(dots: &Mask, squares: &Mask) -> bool {
    let border = dots.grown(1) - *dots;
    100 * border.count_among(&(*squares - *dots).grown(3)) >= SLICE_BORDERS * border.count()
}

/// Adds the level that half of the dots have as a background. Small print can fill the paper and leave no even
/// square.
fn find_behind_dense_print(picture: &Grey, steps: &Steps, last: &[Background], found: &mut Vec<Background>) {
    let (area, equal) = (picture.size.area(), steps.equal.across.count());
    let has_shading = || 8 * (steps.smooth.across.count() - equal) > area - equal;
    if 4 * equal <= area || has_shading() {
        return;
    }
    if let Some(level) = picture.histogram().iter().position(|&count| 2 * count as usize >= area) {
        add(picture.equal_to(level as u8), level as u8, Surface::Flat, last, found);
    }
}

/// Drops the backgrounds that are flat parts of a photo, such as a clipped sky, and tells whether there
/// were any. They have a ragged border with it, where paper or a window has a straight one.
#[inline(never)]
pub(super) fn drop_parts_of(photos: &Mask, last: &[Background], found: &mut Vec<Background>) -> bool {
    if photos.is_empty() || found.is_empty() {
        return false;
    }
    let (count_before, ragged) = (found.len(), Pairs::around(photos).ragged());
    found.retain(|background| {
        let outline = Pairs::around(&background.dots);
        let length = outline.count();
        let straight = length - outline.count_among(&ragged);
        100 * straight >= length * with_hysteresis(STRAIGHTNESS, &background.dots, last)
    });
    found.len() < count_before
}

/// Takes the commonest level out of `counts`, if it is common enough for a background.
fn take_commonest(counts: &mut [u16; 256]) -> Option<u8> {
    let most = counts.iter().copied().max().filter(|&most| most >= MIN_SQUARES)?;
    let level = counts.iter().position(|&count| count == most)?;
    counts[level] = 0;
    Some(level as u8)
}
