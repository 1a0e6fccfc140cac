//! How much the level changes between neighbouring dots.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::{Joints, Mask};
use crate::picture::plane::each;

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
    pub fn new(picture: &Grey) -> Self {
        Self {
            all: Joints::within(Mask::whole(picture.size)),
            level: joints(picture, |step| step == 0),
            soft: joints(picture, |step| (1..=SOFT).contains(&step)),
            hard: joints(picture, |step| step >= HARD),
        }
    }
}

fn joints(picture: &Grey, test: impl Fn(u8) -> bool) -> Joints {
    let Size { width, height } = picture.size;
    let towards = |step, size| {
        Mask::from_rows(size, |y| {
            let (here, there) = (picture.levels.row(y), picture.levels.beside(y, step));
            each(|x| test(here[x].abs_diff(there[x])))
        })
    };
    Joints {
        right: towards((1, 0), Size::new(width - 1, height)),
        down: towards((0, 1), Size::new(width, height - 1)),
    }
}
