//! How much the level changes between neighbouring dots.

use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::{Classes, Pairs};

/// The largest step between neighbours that looks like shading or noise. It takes in the bands of a
/// 16-bit gradient.
const SMOOTH: u8 = 9;
/// The smallest step that looks like the edge of a stroke.
const HARD: u8 = 24;

/// Neighbouring dots, by how much their levels differ.
pub(super) struct Steps {
    pub equal: Pairs,
    /// The equal ones too.
    pub smooth: Pairs,
    pub hard: Pairs,
}

impl Steps {
    pub(super) fn new(size: Size) -> Self {
        Self { equal: Pairs::empty(size), smooth: Pairs::empty(size), hard: Pairs::empty(size) }
    }

    pub(super) fn measure(&mut self, picture: &Grey) {
        static CLASSES: Classes = Classes::new([0..=0, 0..=SMOOTH, HARD..=u8::MAX]);
        Pairs::classify(picture, &CLASSES, [&mut self.equal, &mut self.smooth, &mut self.hard]);
    }
}
