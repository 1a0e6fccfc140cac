//! Error diffusion that holds still.
//!
//! Diffusing every frame anew flips a third of the dots for the slightest change, which slow glass
//! shows as mush. So the dots are kept from frame to frame, and each cell of the picture gets only
//! what its motion calls for:
//!
//! | the cell has | its dots are                                     |
//! |--------------|--------------------------------------------------|
//! | stood still  | left alone                                       |
//! | drifted      | polished: moved one by one, where that looks better |
//! | jumped       | diffused anew, then polished                     |
//!
//! Pure black and pure white dots are always what they say.

mod glow;
mod motion;
mod polish;

use crate::picture::grey::{Grey, is_pure};
use crate::picture::mask::Mask;
use crate::picture::plane::{Plane, WIDTH, choose, each};
use motion::{CELL, Motion, Watch};
use polish::Polisher;

const DARK: u8 = 0;
const LIGHT: u8 = 255;

/// A first frame may stand for hours, so it is worth more work than one of many.
const FIRST_PASSES: usize = 6;
const LATER_PASSES: usize = 2;

pub(super) struct Diffusion {
    /// Each is `DARK` or `LIGHT`.
    dots: Plane<u8>,
    watch: Watch,
    polisher: Polisher,
    is_first_frame: bool,
}

impl Diffusion {
    pub fn new() -> Self {
        Self { dots: Plane::new(), watch: Watch::new(), polisher: Polisher::new(), is_first_frame: true }
    }

    /// The light dots.
    pub fn run(&mut self, wanted: &Grey) -> Mask {
        let size = wanted.size;
        let is_first_frame = std::mem::take(&mut self.is_first_frame);
        self.watch.compare(wanted);
        let is_cut = is_first_frame || self.watch.has_mostly_jumped(size);
        if is_cut {
            self.watch.jump_everywhere(wanted);
        }
        let mut has_grey = false;
        for y in 0..size.height {
            has_grey |= set_pure_dots(wanted.levels.row(y), self.dots.row_mut(y));
        }
        if has_grey {
            self.diffuse(wanted);
            // Diffusion over a whole picture leaves no seams to mend.
            if is_first_frame || !is_cut {
                let passes = if is_first_frame { FIRST_PASSES } else { LATER_PASSES };
                self.polisher.run(wanted, &self.watch, passes, &mut self.dots);
            }
        }
        Mask::at_least(LIGHT, &self.dots, size)
    }

    /// Floyd and Steinberg's filter, over the cells that have jumped.
    fn diffuse(&mut self, wanted: &Grey) {
        // The last row's, in quarters of a level, with a spare entry at each end.
        let mut errors = [0i16; WIDTH + 2];
        for y in 0..wanted.size.height {
            let (levels, dots, motions) = (wanted.levels.row(y), self.dots.row_mut(y), self.watch.row(y));
            let from_above = |x: usize| errors[x] + 5 * errors[x + 1] + 3 * errors[x + 2];
            let due = each(|x| 4 * 16 * i16::from(levels[x]) + 8 + from_above(x));
            errors.fill(0);
            for left in
                (0..WIDTH / CELL).map(|cell| cell * CELL).filter(|&left| motions[left] == Motion::Jumped)
            {
                let mut error = i32::from(errors[left]);
                for x in left..left + CELL {
                    let due = (i32::from(due[x]) + 7 * error) >> 4;
                    // All ones when light. A branch here would be mispredicted half of the time.
                    let light = (4 * 255 / 2 - due) >> 31;
                    (error, dots[x]) = if is_pure(levels[x]) {
                        (0, levels[x])
                    } else {
                        (due - (light & (4 * 255)), light as u8)
                    };
                    errors[x + 1] = error as i16;
                }
            }
        }
    }
}

/// Tells whether the row has any other.
fn set_pure_dots(levels: &[u8; WIDTH], dots: &mut [u8; WIDTH]) -> bool {
    let mut differences = 0;
    for x in 0..WIDTH {
        dots[x] = choose(is_pure(levels[x]), levels[x], dots[x]);
        differences |= dots[x] ^ levels[x];
    }
    differences != 0
}
