//! A background: an even area that ends abruptly.

use crate::picture::mask::Mask;

/// The most backgrounds in a picture. Any further flat areas count as photos or ink.
pub(super) const MAX: usize = 24;
/// An area that was a background in the last frame stays one with this many percent less evidence.
const HYSTERESIS: usize = 12;

pub(super) struct Background {
    pub dots: Mask,
    /// The number of `dots`.
    pub area: usize,
    /// Its own dots and those that lie on it.
    pub extent: Mask,
    /// The middle of its levels.
    pub level: u8,
    /// The number of dots of ink on it that are lighter than it is, and that are darker.
    pub lighter_ink: usize,
    pub darker_ink: usize,
    /// Whether it must be light for its ink to show, if the ink of this or an earlier frame has decided that.
    pub is_light_for_ink: Option<bool>,
    pub is_light: bool,
}

/// A limit in percent, lowered if most of `dots` were on one background in the last frame.
pub(super) fn with_hysteresis(limit: usize, dots: &Mask, last: &[Background]) -> usize {
    let half = dots.count() / 2;
    let was_background = last.iter().any(|last| dots.count_among(&last.extent) > half);
    if was_background { limit - HYSTERESIS } else { limit }
}

/// Inserts a background into `found`, largest first. It inherits `is_light_for_ink` from a background of
/// nearly the same level in the `last` frame.
pub(super) fn add(dots: Mask, level: u8, last: &[Background], found: &mut Vec<Background>) {
    let former = last.iter().find(|last| last.level.abs_diff(level) <= 2);
    let is_light_for_ink = former.and_then(|former| former.is_light_for_ink);
    let area = dots.count();
    let background = Background {
        dots,
        area,
        extent: dots,
        level,
        lighter_ink: 0,
        darker_ink: 0,
        is_light_for_ink,
        is_light: false,
    };
    found.insert(found.partition_point(|other| other.area >= area), background);
}
