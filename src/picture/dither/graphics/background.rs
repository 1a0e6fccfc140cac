//! A background: an even area that ends abruptly.

use crate::picture::mask::Mask;

/// The most backgrounds in a picture. Any further flat areas count as photos or ink.
pub(super) const MAX: usize = 24;
/// The dots of ink that it takes to decide a shade. A cursor has fewer.
pub(super) const MIN_INK: usize = 20;
/// The least thickness of an area with text on it.
pub(super) const SMALLEST_LABEL: usize = 7;
/// An area that was a background in the last frame stays one with this many percent less evidence.
const HYSTERESIS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Surface {
    /// All of its dots have one level.
    Flat,
    /// It is shaded, or noisy.
    Uneven,
}

pub(super) struct Background {
    pub dots: Mask,
    /// The number of `dots`.
    pub area: usize,
    /// Its own dots and those that lie on it.
    pub extent: Mask,
    /// The middle of its levels.
    pub level: u8,
    pub surface: Surface,
    /// The number of dots of ink on it that are lighter than it is, and that are darker.
    pub lighter_ink: usize,
    pub darker_ink: usize,
    /// How many of all those have it on both sides. The rest may only lie against it.
    pub inner_ink: usize,
    /// Whether it must be light for its ink to show, if the ink of this or an earlier frame has decided that.
    pub is_light_for_ink: Option<bool>,
    pub is_light: bool,
    /// For an empty area on a larger background, such as a bar or a large letter, the index of that one.
    pub surround: Option<usize>,
}

/// Whether `dots` are a wedge or a curve, as the slices of a pie chart are and the bands of a gradient are not.
pub(super) fn is_slice(dots: &Mask) -> bool {
    100 * dots.count() < 85 * dots.bounds().size.area() && !dots.shrunk(1).is_empty()
}

/// A limit in percent, lowered if most of `dots` were on one background in the last frame.
pub(super) fn with_hysteresis(limit: usize, dots: &Mask, last: &[Background]) -> usize {
    let half = dots.count() / 2;
    let was_background = last.iter().any(|last| dots.count_among(&last.extent) > half);
    if was_background { limit - HYSTERESIS } else { limit }
}

/// Inserts a background into `found`, largest first. It inherits `is_light_for_ink` from a background of
/// nearly the same level in the `last` frame.
pub(super) fn add(dots: Mask, level: u8, surface: Surface, last: &[Background], found: &mut Vec<Background>) {
    let former = last.iter().find(|last| last.level.abs_diff(level) <= 2);
    let is_light_for_ink = former.and_then(|former| former.is_light_for_ink);
    let area = dots.count();
    let background = Background {
        dots,
        area,
        extent: dots,
        level,
        surface,
        lighter_ink: 0,
        darker_ink: 0,
        inner_ink: 0,
        is_light_for_ink,
        is_light: false,
        surround: None,
    };
    found.insert(found.partition_point(|other| other.area >= area), background);
}
