//! Sizes and rectangles.

use std::fmt;

/// A width and a height, in pixels or dots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    pub const fn area(self) -> usize {
        self.width * self.height
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}x{}", self.width, self.height)
    }
}

/// A part of a picture, placed by its top left corner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub x: usize,
    pub y: usize,
    pub size: Size,
}

impl Rect {
    pub(crate) fn fits_in(self, outer: Size) -> bool {
        self.x.saturating_add(self.size.width) <= outer.width
            && self.y.saturating_add(self.size.height) <= outer.height
    }

    /// Wider by `across` at each side and taller by `down` at each end, as far as there is room in `outer`.
    pub(super) fn grown(self, across: usize, down: usize, outer: Size) -> Self {
        let (x, y) = (self.x.saturating_sub(across), self.y.saturating_sub(down));
        let right = (self.x + self.size.width + across).min(outer.width);
        let bottom = (self.y + self.size.height + down).min(outer.height);
        Self { x, y, size: Size::new(right - x, bottom - y) }
    }

    /// The part that lies in both rectangles, if there is one.
    pub(super) fn intersection(self, other: Self) -> Option<Self> {
        let (x, y) = (self.x.max(other.x), self.y.max(other.y));
        let right = (self.x + self.size.width).min(other.x + other.size.width);
        let bottom = (self.y + self.size.height).min(other.y + other.size.height);
        (x < right && y < bottom).then(|| Self { x, y, size: Size::new(right - x, bottom - y) })
    }
}

impl fmt::Display for Rect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}+{}+{}", self.size, self.x, self.y)
    }
}
