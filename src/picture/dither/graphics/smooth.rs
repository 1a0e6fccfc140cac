//! Finds backgrounds that are smooth but not flat, such as a shaded button or paper under a lamp.
//! Only the writing on them tells them from a sky.

use super::background::{Background, MAX, Surface, add, with_hysteresis};
use super::steps::Steps;
use crate::picture::grey::Grey;
use crate::picture::mask::{Mask, Pairs};

/// The least of the outline of a background's letters that is hard, in percent.
const LETTER_SHARPNESS: usize = 74;
/// The least length of that outline, in pairs of dots: a short word.
const MIN_LETTER_OUTLINE: usize = 100;
/// An area is examined only if this many of its dots lie near strokes.
const MIN_SEEDS: usize = 32;
/// A background whose levels span no more than this looks flat.
const NEARLY_FLAT: u8 = 32;

/// Adds the backgrounds within `photos`, and tells whether there were any.
#[inline(never)]
pub(super) fn find(
    picture: &Grey,
    steps: &Steps,
    photos: &Mask,
    last: &[Background],
    found: &mut Vec<Background>,
) -> bool {
    if photos.is_empty() {
        return false;
    }
    let count_before = found.len();
    let mut seeds = near_strokes(&steps.hard) & steps.smooth.squares() & *photos;
    let mut seeds_left = seeds.count();
    if seeds_left < MIN_SEEDS {
        return false;
    }
    let smooth = Pairs::within(photos).intersection(&steps.smooth);
    while let Some(seed) = seeds.first().filter(|_| seeds_left >= MIN_SEEDS && found.len() < MAX) {
        let area = smooth.flood_from(seed);
        let seeds_here = area.count_among(&seeds);
        seeds.remove_all(&area);
        seeds_left -= seeds_here;
        if seeds_here < MIN_SEEDS {
            continue;
        }
        // The holes that are too thin to be anything but strokes.
        let letters = area.grown(2).shrunk(2) - area;
        let outline = Pairs::around(&letters).intersection(&Pairs::around(&area));
        let (length, sharp) = (outline.count(), outline.count_among(&steps.hard));
        if length >= MIN_LETTER_OUTLINE
            && 100 * sharp >= length * with_hysteresis(LETTER_SHARPNESS, &letters, last)
        {
            let (darkest, lightest) = picture.extremes(&area);
            // A gradient with a caption stays a gradient, with a solid plate behind the words.
            let plate = letters.grown(2) & area;
            let is_all_solid = lightest - darkest <= NEARLY_FLAT || 3 * plate.count() >= area.count();
            add(
                if is_all_solid { area } else { plate },
                darkest.midpoint(lightest),
                Surface::Uneven,
                last,
                found,
            );
        }
    }
    found.len() > count_before
}

/// The dots near both a vertical and a horizontal stroke of one or two dots, as all writing has.
fn near_strokes(hard: &Pairs) -> Mask {
    let Pairs { across, down } = *hard;
    let vertical = (across | across.moved_right()).moved_right() & across;
    let horizontal = (down | down.moved_down()).moved_down() & down;
    vertical.grown(2) & horizontal.grown(2)
}
