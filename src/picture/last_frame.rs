//! What is kept of the last good frame, so that new options can act on it while the source is away.

use super::placement::{Placement, Source};
use super::scale::Scaler;
use super::{Encoding, Layout, Rect, Scale};

/// A frame as it was scaled, before rotation and gamma.
pub(super) struct LastFrame {
    pub source: Source,
    pub placement: Placement,
    /// Packed rows of dots.
    pub levels: Vec<u8>,
}

impl LastFrame {
    /// The levels for another placement of the same source, scaled from those that were kept.
    /// Pixels that were cropped away before are black.
    pub(super) fn rescaled(&self, wanted: Placement, scale: Scale) -> Vec<u8> {
        let mut levels = vec![0; wanted.dots.size.area()];
        let Some(pixels) = self.placement.pixels.intersection(wanted.pixels) else { return levels };
        let (from, to) = (self.placement.dots_over(pixels), wanted.dots_over(pixels));
        let kept = Layout::new(self.placement.dots.size, Encoding::Gray8, None).expect("a panel is small");
        let mut scaler = Scaler::new(&kept, Placement { pixels: from, dots: to }, scale);
        scaler.run(&mut self.levels.as_slice()).expect("the kept frame is whole");
        let Rect { x, y, size } = to;
        let rows = levels.chunks_mut(wanted.dots.size.width).skip(y);
        for (row, scaled) in rows.zip(scaler.levels().chunks(size.width)) {
            row[x..][..size.width].copy_from_slice(scaled);
        }
        levels
    }
}
