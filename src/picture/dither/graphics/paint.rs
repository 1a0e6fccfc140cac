//! Makes each background light or dark, so that its ink and its shape both show.

use std::ops::RangeInclusive;

use super::background::Background;
use crate::picture::mask::Mask;

/// Levels in this range take their shade from their ink, so that black on green is dark on light.
const MIDDLE_LEVELS: RangeInclusive<u8> = 40..=216;
/// The dots of ink that it takes to decide a shade. A cursor has fewer.
const MIN_INK: usize = 20;
/// An empty area is filled only if it differs from its surround by this many levels.
const FILL_CONTRAST: u8 = 16;
/// Two backgrounds are told apart if they differ by this many levels.
const OUTLINE_CONTRAST: u8 = 10;

/// Sets `is_light` for each of the `backgrounds`, which come largest first.
pub(super) fn choose_shades(backgrounds: &mut [Background], threshold: u8) {
    for index in 0..backgrounds.len() {
        let Background { lighter_ink, darker_ink, level, is_light_for_ink, .. } = &mut backgrounds[index];
        let (most, least) = (*lighter_ink.max(darker_ink), *lighter_ink.min(darker_ink));
        if most >= MIN_INK && most > 3 * least && MIDDLE_LEVELS.contains(level) {
            *is_light_for_ink = Some(darker_ink > lighter_ink);
        }
        let (by_ink, by_level) = (*is_light_for_ink, *level >= threshold.max(1));
        let by_neighbours = || if most < MIN_INK { shade_by_neighbours(backgrounds, index) } else { None };
        backgrounds[index].is_light = by_ink.or_else(by_neighbours).unwrap_or(by_level);
    }
}

/// The shade of an empty area on a larger one, such as a bar or a large letter. It is light if it is
/// lighter than all that it touches, and dark if it is darker. Otherwise it is like the larger one and
/// gets an outline, as the track of a progress bar does.
fn shade_by_neighbours(backgrounds: &[Background], index: usize) -> Option<bool> {
    let (this, reach) = (&backgrounds[index], backgrounds[index].extent.grown(1));
    let others = backgrounds.iter().enumerate().filter(|&(other, _)| other != index);
    let neighbours = others.map(|(_, other)| other).filter(|other| other.extent.overlaps(&reach));
    let surround = neighbours.clone().next().filter(|surround| surround.area > 2 * this.area)?;
    let is_lighter = this.level > surround.level;
    let stands_out = |other: &Background| {
        (this.level > other.level) == is_lighter && this.level.abs_diff(other.level) >= OUTLINE_CONTRAST
    };
    let is_filled =
        this.level.abs_diff(surround.level) >= FILL_CONTRAST && neighbours.clone().all(stands_out);
    Some(if is_filled { is_lighter } else { surround.is_light })
}

/// The light dots of the `backgrounds` with their `ink` and outlines.
pub(super) fn light_dots(backgrounds: &[Background], ink: &Mask) -> Mask {
    let mut light = *ink;
    for (index, this) in backgrounds.iter().enumerate() {
        let mut look_alikes = backgrounds[..index]
            .iter()
            .filter(|other| {
                other.is_light == this.is_light && other.level.abs_diff(this.level) >= OUTLINE_CONTRAST
            })
            .map(|other| other.extent);
        if let Some(first) = look_alikes.next() {
            // Where ink runs between the two, there is a line already.
            let bare = look_alikes.fold(first, |all, dots| all | dots) - *ink;
            let beside = bare.moved_left() | bare.moved_right() | bare.moved_up() | bare.moved_down();
            light = light | beside & this.extent & this.dots.grown(1);
        }
        if this.is_light {
            light = light ^ this.extent;
        }
    }
    light
}
