//! Error diffusion that holds still.
//!
//! Diffusing every frame anew flips a third of the dots for the slightest change, which slow glass
//! shows as mush. So the dots are kept from frame to frame, and each cell of the picture gets only
//! what its motion calls for:
//!
//! | the cell has | its dots are                                       |
//! |--------------|----------------------------------------------------|
//! | stood still  | left alone                                         |
//! | drifted      | refined: moved one by one, where that looks better |
//! | jumped       | diffused anew, then refined                        |
//!
//! After a cut, when most cells have jumped, the whole picture is diffused anew and not refined.
//! Pure black and pure white dots are always what they say.

mod error;
mod search;

use super::motion::{CELL, Motion, MotionDetector};
use crate::picture::grey::{Grey, impure_bytes, is_pure};
use crate::picture::mask::Mask;
use crate::picture::plane::{Int, MAX_WIDTH, Row, columns};
use crate::picture::{Size, words};
use search::Search;

const DARK: u8 = 0;
const LIGHT: u8 = 255;

/// The passes of refinement for a first frame, which may stand for hours and so is worth more work.
const FIRST_PASSES: usize = 6;

/// How diffusion follows a video.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Once a cell's dots differ by this many levels on average, their old pattern is no use as a start.
    jump: u8,
    /// How often each frame is refined.
    passes: usize,
}

impl Effort {
    pub(super) const TRUE_TONES: Self = Self { jump: 24, passes: 2 };
    /// For sharpened pictures, in which the same motion is a larger change. One pass is enough, as a second
    /// only makes tones exact, and sharpening has changed those anyway.
    pub(super) const SHARPENED: Self = Self { jump: 32, passes: 1 };
}

/// Dithers a series of pictures, each starting from the dots of the last.
pub(super) struct Diffusion {
    /// Each is `DARK` or `LIGHT`.
    dots: Grey,
    motion: MotionDetector,
    search: Search,
    later_passes: usize,
    is_first_frame: bool,
}

impl Diffusion {
    pub(super) fn new(size: Size, effort: Effort) -> Self {
        let (dots, motion) = (Grey::black(size), MotionDetector::new(size, effort.jump));
        Self { dots, motion, search: Search::new(size), later_passes: effort.passes, is_first_frame: true }
    }

    /// Makes the next frame start afresh, as a first frame does.
    pub(super) fn restart(&mut self) {
        self.is_first_frame = true;
    }

    /// The light dots.
    pub(super) fn run(&mut self, wanted: &Grey) -> Mask {
        let is_first_frame = std::mem::take(&mut self.is_first_frame);
        self.motion.update(wanted);
        let is_cut = is_first_frame || self.motion.has_mostly_jumped();
        if is_cut {
            self.motion.restart(wanted);
        }
        for y in 0..wanted.size.height {
            set_pure_dots(wanted.size, wanted.levels.row(y), self.dots.levels.row_mut(y));
        }
        if !wanted.is_black_and_white() {
            if self.motion.has_any_jumped() {
                self.diffuse(wanted);
            }
            // A cut was diffused whole, so it has no seams for refining to mend.
            if is_first_frame || !is_cut {
                let passes = if is_first_frame { FIRST_PASSES } else { self.later_passes };
                self.search.run(wanted, &self.motion, passes, &mut self.dots);
            }
        }
        self.dots.at_least(LIGHT)
    }

    /// Floyd and Steinberg's filter, over the cells that have jumped.
    fn diffuse(&mut self, wanted: &Grey) {
        // The errors of two rows in turn, in quarters of a level, with a spare entry at each end.
        let mut rows: [[Int; MAX_WIDTH + 2]; 2] = [[0; MAX_WIDTH + 2]; 2];
        let [mut above, mut errors] = rows.each_mut();
        for y in 0..wanted.size.height {
            let (levels, dots) = (wanted.levels.row(y), self.dots.levels.row_mut(y));
            for (left, &motion) in (0..MAX_WIDTH).step_by(CELL).zip(self.motion.cells(y)) {
                if motion != Motion::Jumped {
                    errors[left + 1..][..CELL].fill(0);
                    continue;
                }
                let (levels, dots) = (&levels[left..][..CELL], &mut dots[left..][..CELL]);
                let (above, errors) = (&above[left..][..CELL + 2], &mut errors[left..][..CELL + 1]);
                let mut error = errors[0];
                for x in 0..CELL {
                    let from_above = above[x] + 5 * above[x + 1] + 3 * above[x + 2];
                    let due = (4 * 16 * Int::from(levels[x]) + 8 + from_above + 7 * error) >> 4;
                    // All ones when light. A branch here would be mispredicted half of the time.
                    let light = (4 * 255 / 2 - due) >> (Int::BITS - 1);
                    (error, dots[x]) = if is_pure(levels[x]) {
                        (0, levels[x])
                    } else {
                        (due - (light & (4 * 255)), light as u8)
                    };
                    errors[x + 1] = error;
                }
            }
            std::mem::swap(&mut above, &mut errors);
        }
    }
}

/// Copies a row's black and white levels to its dots.
fn set_pure_dots(size: Size, levels: &Row<u8>, dots: &mut Row<u8>) {
    for (dots, &levels) in words::of_row_mut(&mut dots[columns(size)]).iter_mut().zip(words::of_row(levels)) {
        *dots = levels ^ (*dots ^ levels) & impure_bytes(levels);
    }
}
