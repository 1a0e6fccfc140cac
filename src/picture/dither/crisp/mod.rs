//! Finds text and flat interface areas, and turns them to pure black and white.
//!
//! Drawn pictures have what photos lack: areas of just one level that end in sharp edges. Those
//! are *papers*. What lies between them is a *photo* if it is large or smooth, and otherwise *ink*.
//! Each paper becomes solid, and its ink takes the other shade, whatever the two colours were.

mod ink;
mod paper;
mod photo;
mod steps;

use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use ink::Ink;
use paper::Papers;
use steps::Steps;

pub(super) struct Crisp {
    papers: Papers,
    ink: Ink,
    /// What was photo and what was not. A doubtful area stays what it was, so it does not flicker.
    last: Verdict,
}

#[derive(Clone, Copy)]
struct Verdict {
    photo: Mask,
    drawn: Mask,
}

impl Verdict {
    const NONE: Self = Self { photo: Mask::EMPTY, drawn: Mask::EMPTY };

    /// Picks the bar that `area` has to clear, from those for what it was: photo, unknown or drawn.
    fn bar_for(&self, area: Mask, [photo, unknown, drawn]: [usize; 3]) -> usize {
        let (was_photo, was_drawn) = ((area & self.photo).count(), (area & self.drawn).count());
        match () {
            () if was_photo > 3 * was_drawn => photo,
            () if was_drawn > 3 * was_photo => drawn,
            () => unknown,
        }
    }
}

impl Crisp {
    pub fn new() -> Self {
        Self { papers: Papers::new(), ink: Ink::new(), last: Verdict::NONE }
    }

    /// Overwrites the dots of `wanted` that are not part of a photo.
    pub fn run(&mut self, picture: &Grey, threshold: u8, wanted: &mut Grey) {
        if picture.is_black_and_white() {
            self.last = Verdict::NONE;
            return;
        }
        let steps = Steps::new(picture);
        self.papers.find(picture, &steps, &self.last);
        let photo = photo::find(picture, &steps, &self.last, &mut self.papers);
        self.last = Verdict { photo, drawn: Mask::whole(picture.size) - photo };
        if self.last.drawn != Mask::EMPTY {
            self.ink.find(picture, photo, &mut self.papers);
            self.papers.choose_shades(threshold);
            self.ink.paint(&self.papers, wanted);
        }
    }
}
