//! Tells photos and gradients from text, among the dots that are on no background.

use super::background::Background;
use super::steps::Steps;
use crate::picture::mask::{Mask, Pairs};

/// An area is too bulky for text if it holds a square that reaches this far from its centre. One
/// that was a photo in the last frame stays one with a dot less.
const BULK: usize = 5;
/// Letters with an outline run together into a bulky line, of up to this height.
const TALLEST_LINE: usize = 24;
/// The least of such a line's pairs of dots that are hard, in percent. A photo has fewer.
const LETTERING_SHARPNESS: usize = 55;

/// The dots of all photos.
#[inline(never)]
pub(super) fn find(steps: &Steps, backgrounds: &[Background], last_photos: &Mask) -> Mask {
    let size = last_photos.size();
    let mut photos = Mask::empty(size);
    let rest = backgrounds.iter().fold(!photos, |rest, background| rest - background.dots);
    if backgrounds.is_empty() {
        return rest;
    }
    let cores = rest.shrunk(BULK - 1);
    if cores.is_empty() {
        return photos;
    }
    let mut seeds = cores.shrunk(1) | cores & *last_photos;
    let connected = Pairs::within(&cores);
    while let Some(seed) = seeds.first() {
        let core = connected.flood_from(seed);
        seeds.remove_all(&core);
        let bounds = core.grown(BULK - 1).bounds();
        if bounds.size.height <= TALLEST_LINE && is_lettering(&core, steps) {
            continue;
        }
        // Photos are rectangles. The frame keeps the photo's thin parts in, and letters that touch it out.
        let frame = Mask::rectangle(size, bounds);
        photos = photos | Pairs::within(&(frame & rest)).flood(&core);
    }
    photos
}

fn is_lettering(core: &Mask, steps: &Steps) -> bool {
    let pairs = Pairs::within(&core.grown(2));
    100 * pairs.count_among(&steps.hard) >= LETTERING_SHARPNESS * pairs.count()
}
