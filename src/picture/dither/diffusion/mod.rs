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

mod motion;
mod polish;

use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::{Plane, WIDTH, each};
use motion::{Motion, Watch};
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
            let (levels, dots) = (wanted.levels.row(y), self.dots.row_mut(y));
            *dots = each(|x| if is_pure(levels[x]) { levels[x] } else { dots[x] });
            has_grey |= dots != levels;
        }
        if has_grey {
            self.diffuse(wanted);
            // Diffusion over a whole picture leaves no seams to mend.
            if is_first_frame || !is_cut {
                let passes = if is_first_frame { FIRST_PASSES } else { LATER_PASSES };
                self.polisher.run(wanted, &self.watch, passes, &mut self.dots);
            }
        }
        Mask::from_rows(size, |y| {
            let dots = self.dots.row(y);
            each(|x| dots[x] == LIGHT)
        })
    }

    /// Sierra's lightest filter, to and fro, over the cells that have jumped.
    fn diffuse(&mut self, wanted: &Grey) {
        let mut from_above = [0; WIDTH];
        for y in 0..wanted.size.height {
            if !self.watch.cells_of_row(y).contains(&Motion::Jumped) {
                from_above = [0; WIDTH];
                continue;
            }
            let (levels, dots) = (wanted.levels.row(y), self.dots.row_mut(y));
            let has_jumped = self.watch.dots_of_row(y, |motion| motion == Motion::Jumped);
            let is_open = each(|x| has_jumped[x] & !is_pure(levels[x]));
            // In sixteenths of a level, with a spare entry at each end.
            let mut errors = [0; WIDTH + 2];
            let mut error = 0;
            let mut settle = |x: usize| {
                let due = 16 * i32::from(levels[x]) + from_above[x] + (error >> 1);
                // All ones when light. A branch here would be mispredicted half of the time.
                let light = (16 * 255 / 2 - due) >> 31;
                error = (due - (light & (16 * 255))) & -i32::from(is_open[x]);
                errors[x + 1] = error;
                dots[x] = std::hint::select_unpredictable(is_open[x], light as u8, dots[x]);
            };
            let ahead = if y % 2 == 0 {
                (0..WIDTH).for_each(&mut settle);
                2
            } else {
                (0..WIDTH).rev().for_each(&mut settle);
                0
            };
            from_above = each(|x| (errors[x + 1] + errors[x + ahead] + 2) >> 2);
        }
    }
}

fn is_pure(level: u8) -> bool {
    matches!(level, DARK | LIGHT)
}
