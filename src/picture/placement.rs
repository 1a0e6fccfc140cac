//! Crop and fit: which pixels are shown, and on which dots.

use super::{Fit, FrameError, Layout, Rect, Rotation, Size};

/// What placing needs to know of a source.
#[derive(Clone, Copy)]
pub(super) struct Source {
    size: Size,
    is_bitmap: bool,
}

impl Source {
    pub(super) fn of(layout: &Layout) -> Self {
        Self { size: layout.size(), is_bitmap: layout.is_bitmap() }
    }
}

/// The part of a source that is shown, and the part of the upright panel that shows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Placement {
    pub pixels: Rect,
    pub dots: Rect,
}

impl Placement {
    /// Neither rectangle is ever empty.
    pub(super) fn new(
        source: Source,
        crop: Option<Rect>,
        fit: Fit,
        canvas: Size,
    ) -> Result<Self, FrameError> {
        let Source { size: source, is_bitmap } = source;
        let crop = crop.unwrap_or(whole(source));
        if !crop.fits_in(source) || crop.size.area() == 0 {
            return Err(FrameError::CropOutside { crop, source });
        }
        let (pixels, dots) = match fit {
            Fit::Contain if is_bitmap && nearly_fills(crop.size, canvas) => {
                (crop, centred(crop.size, whole(canvas)))
            }
            Fit::Contain => (crop, largest_within(whole(canvas), crop.size)),
            Fit::Cover => (largest_within(crop, canvas), whole(canvas)),
            Fit::Stretch => (crop, whole(canvas)),
            Fit::None => {
                let size = Size::new(crop.size.width.min(canvas.width), crop.size.height.min(canvas.height));
                (Rect { size, ..crop }, whole(size))
            }
        };
        Ok(Self { pixels, dots })
    }

    /// The dots that show `part` of the pixels, counted from the first dot. There is at least one.
    pub(super) fn dots_over(self, part: Rect) -> Rect {
        let Self { pixels, dots } = self;
        let span = |start: usize, len: usize, pixels: usize, dots: usize| {
            let first = start * dots / pixels;
            (first, ((start + len) * dots).div_ceil(pixels) - first)
        };
        let (x, width) = span(part.x - pixels.x, part.size.width, pixels.size.width, dots.size.width);
        let (y, height) = span(part.y - pixels.y, part.size.height, pixels.size.height, dots.size.height);
        Rect { x, y, size: Size::new(width, height) }
    }

    /// Where the dots end up once the canvas has been turned into the panel.
    pub(super) fn on_panel(self, panel: Size, rotation: Rotation) -> Rect {
        let (canvas, Rect { x: left, y: top, size }) = (rotation.turn(panel), self.dots);
        let (right, bottom) = (canvas.width - size.width - left, canvas.height - size.height - top);
        let (x, y) = match rotation {
            Rotation::None => (left, top),
            Rotation::Quarter => (bottom, left),
            Rotation::Half => (right, bottom),
            Rotation::ThreeQuarters => (top, right),
        };
        Rect { x, y, size: rotation.turn(size) }
    }
}

fn whole(size: Size) -> Rect {
    Rect { x: 0, y: 0, size }
}

/// The largest rectangle with the proportions of `shape`, centred in `outer`.
fn largest_within(outer: Rect, shape: Size) -> Rect {
    let Size { width, height } = outer.size;
    let scaled = |length: usize, by: usize, over: usize| (length * by + over / 2) / over;
    let size = Size::new(
        scaled(height, shape.width, shape.height).clamp(1, width),
        scaled(width, shape.height, shape.width).clamp(1, height),
    );
    centred(size, outer)
}

fn centred(size: Size, outer: Rect) -> Rect {
    Rect {
        x: outer.x + (outer.size.width - size.width) / 2,
        y: outer.y + (outer.size.height - size.height) / 2,
        size,
    }
}

/// Whether `size` fits, but not twice over. Enlarged by so little, some strokes of a bitmap would double and
/// others not.
fn nearly_fills(size: Size, canvas: Size) -> bool {
    whole(size).fits_in(canvas) && !whole(Size::new(2 * size.width, 2 * size.height)).fits_in(canvas)
}
