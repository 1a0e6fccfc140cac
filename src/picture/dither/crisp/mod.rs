//! Finds text and flat interface areas, and turns them to pure black and white.
//!
//! Drawn pictures have what photos lack: areas of just one level that end in sharp edges. Those
//! are *papers*. What lies between them is a *photo* if it is large or smooth, and otherwise *ink*.
//! Each paper becomes solid, and its ink takes the other shade, whatever the two colours were.

mod ink;
mod lettering;
mod paper;
mod patches;
mod photo;
mod steps;
mod verdict;

use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::Plane;
use ink::Ink;
use paper::Papers;
use steps::{Steps, distances};
use verdict::Verdict;

/// A dot whose level has changed by this much shows something else, and owes nothing to its past.
const NEW_CONTENT: u8 = 24;

pub(super) struct Crisp {
    papers: Papers,
    ink: Ink,
    scratch: Plane<u8>,
    last_levels: Plane<u8>,
    last: Verdict,
}

impl Crisp {
    pub fn new() -> Self {
        Self {
            papers: Papers::new(),
            ink: Ink::new(),
            scratch: Plane::new(),
            last_levels: Plane::new(),
            last: Verdict::NONE,
        }
    }

    /// Overwrites the dots of `wanted` that are not part of a photo.
    pub fn run(&mut self, picture: &Grey, threshold: u8, wanted: &mut Grey) {
        if picture.is_black_and_white() {
            self.last = Verdict::NONE;
            return;
        }
        self.forget_what_changed(picture);
        let steps = Steps::new(picture, &mut self.scratch);
        self.papers.find(picture, &steps, &self.last);
        lettering::find(picture, &steps, &self.last, &mut self.papers);
        let mut photo = photo::find(picture, &steps, &self.last, &self.papers);
        // A photo that has taken back one patch may reach another.
        for _ in 0..3 {
            if !patches::remove(photo, &steps, &self.last, &mut self.papers) {
                break;
            }
            photo = photo::find(picture, &steps, &self.last, &self.papers);
        }
        self.last = Verdict { photo, drawn: Mask::whole(picture.size) - photo };
        if self.last.drawn != Mask::EMPTY {
            self.ink.find(picture, photo, &mut self.papers);
            self.papers.choose_shades(threshold);
            self.ink.paint(&self.papers, wanted);
        }
    }

    fn forget_what_changed(&mut self, picture: &Grey) {
        for y in 0..picture.size.height {
            distances(picture.levels.row(y), self.last_levels.row(y), self.scratch.row_mut(y));
            *self.last_levels.row_mut(y) = *picture.levels.row(y);
        }
        let changed = Mask::at_least(NEW_CONTENT, &self.scratch, picture.size);
        self.last = Verdict { photo: self.last.photo - changed, drawn: self.last.drawn - changed };
    }
}
