//! Finds text and flat areas, and makes them solid.
//!
//! Drawn pictures have what photos lack: even areas that end abruptly. Those are *backgrounds*. What
//! lies between them is a *photo* if it is bulky, and otherwise may be *ink*. Each background becomes
//! light or dark, and its ink takes the other shade, whatever the two colours were. Where two
//! backgrounds of the same shade meet, a line is drawn between them.

mod background;
mod flat;
mod ink;
mod paint;
mod photo;
mod smooth;
mod steps;

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use background::Background;
use ink::InkFinder;
use steps::Steps;

/// A picture split into photos and finished graphics.
pub(super) struct Split {
    /// The dots that are left to be dithered.
    pub photos: Mask,
    /// The light ones among the others.
    pub light: Mask,
}

/// Splits a series of pictures. What is in doubt stays as it was in the last one, so nothing flickers.
pub(super) struct Graphics {
    steps: Steps,
    /// The largest first.
    backgrounds: Vec<Background>,
    last_backgrounds: Vec<Background>,
    last_photos: Mask,
    ink_finder: InkFinder,
}

impl Graphics {
    pub(super) fn new(size: Size) -> Self {
        Self {
            steps: Steps::new(size),
            backgrounds: Vec::with_capacity(background::MAX),
            last_backgrounds: Vec::with_capacity(background::MAX),
            last_photos: Mask::empty(size),
            ink_finder: InkFinder::new(),
        }
    }

    /// Splits the next picture. A background with no other clue to its shade is light if its level is at
    /// least `threshold`.
    pub(super) fn run(&mut self, picture: &Grey, threshold: u8) -> Split {
        let Self { steps, backgrounds, last_backgrounds, last_photos, ink_finder } = self;
        std::mem::swap(backgrounds, last_backgrounds);
        backgrounds.clear();
        if picture.is_black_and_white() {
            *last_photos = Mask::empty(picture.size);
            return Split { photos: *last_photos, light: picture.at_least(u8::MAX) };
        }

        steps.measure(picture);
        flat::find(picture, steps, last_backgrounds, backgrounds);
        let mut photos = photo::find(picture, backgrounds, last_photos);
        while flat::drop_parts_of(&photos, last_backgrounds, backgrounds) {
            photos = photo::find(picture, backgrounds, last_photos);
        }
        if smooth::find(picture, steps, &photos, last_backgrounds, backgrounds) {
            photos = photo::find(picture, backgrounds, last_photos);
        }
        *last_photos = photos;
        if backgrounds.is_empty() {
            return Split { photos, light: Mask::empty(picture.size) };
        }

        let ink = ink_finder.find(picture, &photos, backgrounds);
        paint::choose_shades(backgrounds, threshold);
        Split { photos, light: paint::light_dots(backgrounds, &ink) }
    }
}
