//! Finds text and flat areas, and makes them solid.
//!
//! Drawn pictures have what photos lack: even areas that end abruptly. Those are *backgrounds*, and one
//! that fills much of the picture is *paper*. What lies between them is a *photo* if it is bulky, and
//! otherwise may be *ink*. Each background becomes light or dark, and its ink takes the other shade, whatever
//! the two colours were. Where two backgrounds of the same shade meet, a line is drawn between them.
//!
//! Some of what differs from its background must not be solid: `faint` marks, JPEG's `noise`, and the
//! `shadow` of text. A `qr` code takes no part in any of this.
//!
//! A mask takes 2 KiB of stack, and the daemon keeps every page of stack that it has touched. The steps are
//! `inline(never)` so that they use the same pages in turn.

mod background;
mod faint;
mod flat;
mod ink;
mod marks;
mod matrix;
mod noise;
mod paint;
mod photo;
mod qr;
mod shadow;
mod smooth;
mod steps;

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use background::Background;
use faint::{Drawn, FaintFinder};
use ink::InkFinder;
use shadow::Shadowed;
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
    faint_finder: FaintFinder,
}

impl Graphics {
    pub(super) fn new(size: Size) -> Self {
        Self {
            steps: Steps::new(size),
            backgrounds: Vec::with_capacity(background::MAX),
            last_backgrounds: Vec::with_capacity(background::MAX),
            last_photos: Mask::empty(size),
            ink_finder: InkFinder::new(size),
            faint_finder: FaintFinder::new(),
        }
    }

    /// Splits the next picture. A background with no other clue to its shade is light if its level is at
    /// least `threshold`.
    pub(super) fn run(&mut self, picture: &Grey, threshold: u8) -> Split {
        std::mem::swap(&mut self.backgrounds, &mut self.last_backgrounds);
        self.backgrounds.clear();
        if picture.is_black_and_white() {
            self.last_photos = Mask::empty(picture.size);
            return Split { photos: self.last_photos, light: picture.at_least(u8::MAX) };
        }
        self.steps.measure(picture);
        let photos = self.find_backgrounds(picture);
        self.faint_finder.advance();
        let split = match self.backgrounds.is_empty() {
            true => Split { photos, light: Mask::empty(picture.size) },
            false => self.paint(picture, photos, threshold),
        };
        match qr::find(picture, &self.steps.hard) {
            Some(code) => {
                Split { photos: split.photos - code.area, light: (split.light - code.area) | code.light }
            }
            None => split,
        }
    }

    /// Finds the backgrounds, and returns the photos between them.
    #[inline(never)]
    fn find_backgrounds(&mut self, picture: &Grey) -> Mask {
        let Self { steps, backgrounds, last_backgrounds, last_photos, .. } = self;
        flat::find(picture, steps, last_backgrounds, backgrounds);
        let mut photos = photo::find(steps, backgrounds, last_photos);
        while flat::drop_parts_of(&photos, last_backgrounds, backgrounds) {
            photos = photo::find(steps, backgrounds, last_photos);
        }
        if smooth::find(picture, steps, &photos, last_backgrounds, backgrounds) {
            photos = photo::find(steps, backgrounds, last_photos);
        }
        if noise::find_paper(picture, steps, &photos, last_backgrounds, backgrounds) {
            photos = photo::find(steps, backgrounds, last_photos);
        }
        *last_photos = photos;
        photos
    }

    /// Paints the backgrounds and all that lies on them.
    #[inline(never)]
    fn paint(&mut self, picture: &Grey, photos: Mask, threshold: u8) -> Split {
        let Self { steps, backgrounds, ink_finder, faint_finder, .. } = self;
        let mut ink = ink_finder.find(picture, &photos, backgrounds);
        noise::remove_specks(picture, steps, &photos, &ink_finder.contrast, &mut ink);
        let shadowed = Shadowed::find(&ink, backgrounds);
        paint::choose_shades(backgrounds, threshold);

        let drawn = Drawn::new(picture, &ink, backgrounds, &mut ink_finder.contrast);
        let light = match faint_finder.find(&drawn, &ink_finder.contrast, steps) {
            Some(faint) => paint::light_dots_with(backgrounds, &ink.dots, &faint),
            None => paint::light_dots(backgrounds, &ink.dots),
        };
        match shadowed {
            Some(shadowed) => shadowed.paint(picture, backgrounds, Split { photos, light }),
            None => Split { photos, light },
        }
    }
}
