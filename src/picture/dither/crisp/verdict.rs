//! What was photo in the last frame and what was drawn. An area in doubt stays what it was, so that
//! it does not flicker between the two.

use crate::picture::mask::Mask;

/// A limit with three heights, for an area that was photo, that is new, and that was drawn.
#[derive(Clone, Copy)]
pub(super) struct Bar {
    pub photo: usize,
    pub new: usize,
    pub drawn: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Verdict {
    pub photo: Mask,
    pub drawn: Mask,
}

impl Verdict {
    pub const NONE: Self = Self { photo: Mask::EMPTY, drawn: Mask::EMPTY };

    /// The height of `bar` for `area`, going by most of its dots.
    pub fn bar_for(&self, area: Mask, bar: Bar) -> usize {
        let half = area.count() / 2;
        if (area & self.photo).count() > half {
            bar.photo
        } else if (area & self.drawn).count() > half {
            bar.drawn
        } else {
            bar.new
        }
    }
}
