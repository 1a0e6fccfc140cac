//! Where dots lie on the pixels.

/// The edge of a dot along one axis. It cuts a pixel in two parts, which add up to the number of
/// dots along that axis.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub pixel: u16,
    pub before: u16,
    pub after: u16,
}

impl Edge {
    /// The edges of `dots` dots that lie over `pixels` pixels, the first of which is `first`.
    pub(super) fn all(first: usize, pixels: usize, dots: usize) -> Vec<Self> {
        let edge = |dot: usize| {
            let (pixel, before) = (first + dot * pixels / dots, dot * pixels % dots);
            Self { pixel: pixel as u16, before: before as u16, after: (dots - before) as u16 }
        };
        (0..=dots).map(edge).collect()
    }
}
