//! Tells photos and gradients from text, among the dots that are on no background.

use super::background::Background;
use crate::picture::grey::Grey;
use crate::picture::mask::{Mask, Pairs};

/// An area is too bulky for text if it holds a square that reaches this far from its centre. One
/// that was a photo in the last frame stays one with a dot less.
const BULK: usize = 5;

/// The dots of all photos.
pub(super) fn find(picture: &Grey, backgrounds: &[Background], last_photos: &Mask) -> Mask {
    let mut photos = Mask::empty(picture.size);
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
        // Photos are rectangles. The frame keeps the photo's thin parts in, and letters that touch it out.
        let frame = Mask::rectangle(picture.size, core.grown(BULK - 1).bounds());
        photos = photos | Pairs::within(&(frame & rest)).flood(&core);
    }
    photos
}
