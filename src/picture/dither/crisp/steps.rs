//! How much the level changes between neighbouring dots.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::{Joints, Mask};
use crate::picture::plane::{Plane, Step, WIDTH};

/// The largest step that still looks like shading. It takes in the bands of a 16-bit gradient.
const SOFT: u8 = 9;
/// The smallest step that looks like the edge of a stroke.
const HARD: u8 = 48;

pub(super) struct Steps {
    pub all: Joints,
    pub level: Joints,
    pub soft: Joints,
    pub hard: Joints,
}

impl Steps {
    pub fn new(picture: &Grey, scratch: &mut Plane<u8>) -> Self {
        let Size { width, height } = picture.size;
        let mut towards = |step: Step, size: Size| {
            for y in 0..size.height {
                distances(picture.levels.row(y), picture.levels.beside(y, step), scratch.row_mut(y));
            }
            [1, SOFT + 1, HARD].map(|least| Mask::at_least(least, scratch, size))
        };
        let right = towards((1, 0), Size::new(width - 1, height));
        let down = towards((0, 1), Size::new(width, height - 1));
        let [any, past_soft, hard] = [0, 1, 2].map(|kind| Joints { right: right[kind], down: down[kind] });
        let all = Joints::within(Mask::whole(picture.size));
        Self { all, level: all - any, soft: any - past_soft, hard }
    }
}

pub(super) fn distances(here: &[u8; WIDTH], there: &[u8; WIDTH], distances: &mut [u8; WIDTH]) {
    (0..WIDTH).for_each(|x| distances[x] = here[x].abs_diff(there[x]));
}
