//! Makes each background light or dark, so that its ink and its shape both show.

use std::ops::RangeInclusive;

use super::background::{Background, MIN_INK, SMALLEST_LABEL, is_slice};
use super::faint::Faint;
use crate::picture::Size;
use crate::picture::mask::{Mask, Pairs};

/// Levels in this range take their shade from their ink, so that black on green is dark on light.
const MIDDLE_LEVELS: RangeInclusive<u8> = 40..=216;
/// An empty area is filled only if it differs from its surround by this many levels.
const FILL_CONTRAST: u8 = 16;
/// Two backgrounds are told apart if they differ by this many levels.
const OUTLINE_CONTRAST: u8 = 10;
/// The same for two slices on one surround.
const SLICE_CONTRAST: u8 = 1;

/// Sets `is_light` for each of the `backgrounds`, which come largest first.
#[inline(never)]
pub(super) fn choose_shades(backgrounds: &mut [Background], threshold: u8) {
    for index in 0..backgrounds.len() {
        let Background { lighter_ink, darker_ink, inner_ink, dots, extent, level, is_light_for_ink, .. } =
            &mut backgrounds[index];
        let (most, least) = (*lighter_ink.max(darker_ink), *lighter_ink.min(darker_ink));
        let has_ink = most.min(*inner_ink) >= MIN_INK && (index == 0 || has_room_for_ink(dots, extent));
        if has_ink && most > 3 * least && MIDDLE_LEVELS.contains(level) {
            *is_light_for_ink = Some(darker_ink > lighter_ink);
        }
        let (by_ink, by_level) = (*is_light_for_ink, *level >= threshold.max(1));
        let is_empty = by_ink.is_none() && !has_ink;
        let (surround, by_neighbours) =
            is_empty.then(|| shade_by_neighbours(backgrounds, index)).flatten().unzip();
        backgrounds[index].surround = surround;
        backgrounds[index].is_light = by_ink.or(by_neighbours).unwrap_or(by_level);
    }
}

/// Whether a background is thick enough for text, and what lies on it is no mere slits, as between the segments of a
/// digit or the cells of a meter. A slit cuts right through, while a letter has `dots` above or below it.
fn has_room_for_ink(dots: &Mask, extent: &Mask) -> bool {
    let (between, above_or_below) = (*extent - *dots, dots.moved_up() | dots.moved_down());
    2 * extent.thick(SMALLEST_LABEL).count() >= extent.count()
        && 16 * between.count_among(&above_or_below) >= between.count()
}

/// The surround and the shade of an empty area on a larger one, such as a bar or a large letter. It is light if it
/// is lighter than its surround, and dark if it is darker. But the weakest of several that touch is like the
/// surround and gets an outline, as the track of a progress bar does.
fn shade_by_neighbours(backgrounds: &[Background], index: usize) -> Option<(usize, bool)> {
    let (this, mut reach) = (&backgrounds[index], backgrounds[index].extent.grown(1));
    let others = backgrounds.iter().enumerate().filter(|&(other, _)| other != index);
    let largest = others.clone().find(|(_, other)| other.extent.overlaps(&reach));
    // Many small cells may together be nearly as large as what they lie on.
    let can_surround =
        |area| area > 2 * this.area || area > this.area && this.dots.thick(SMALLEST_LABEL).is_empty();
    let (surround_index, surround) = largest.filter(|(_, surround)| can_surround(surround.area))?;
    let others = others.filter(|&(other, _)| other != surround_index).map(|(_, other)| other);
    // A slider's bar and its track meet beneath the knob.
    let knob = others
        .clone()
        .filter(|other| other.extent.overlaps(&reach))
        .find_map(|other| knob(this, other, &reach));
    if let Some(knob) = knob {
        reach = (reach | knob.grown(1)) - knob;
    }
    let is_lighter = this.level > surround.level;
    let is_beyond = |one: &Background, other: &Background| {
        (one.level > other.level) == is_lighter && one.level.abs_diff(other.level) >= OUTLINE_CONTRAST
    };
    let (mut stands_out, mut has_track) = (true, false);
    for other in others.filter(|other| other.extent.overlaps(&reach)) {
        stands_out &= is_beyond(this, other);
        has_track |= is_beyond(this, other) && is_beyond(other, surround);
    }
    let is_filled = this.level.abs_diff(surround.level) >= FILL_CONTRAST && (stands_out || has_track);
    Some((surround_index, if is_filled { is_lighter } else { surround.is_light }))
}

/// The part of `other` within `reach` of a `bar`, if it is about as wide as it is tall, and thicker than the bar.
fn knob(bar: &Background, other: &Background, reach: &Mask) -> Option<Mask> {
    let piece = Pairs::within(&other.extent).flood(&(other.extent & *reach));
    let Size { width, height } = piece.bounds().size;
    let side = width.min(height);
    (side > 4 && 2 * width.max(height) <= 3 * side && bar.extent.thick(side - 1).is_empty()).then_some(piece)
}

fn are_told_apart(one: &Background, other: &Background) -> bool {
    let contrast = one.level.abs_diff(other.level);
    let are_slices = || [one, other].iter().all(|it| it.surround.is_some() && is_slice(&it.dots));
    contrast >= OUTLINE_CONTRAST || contrast >= SLICE_CONTRAST && are_slices()
}

/// The light dots of the `backgrounds` with their `ink` and outlines.
#[inline(never)]
pub(super) fn light_dots(backgrounds: &[Background], ink: &Mask) -> Mask {
    let mut light = *ink;
    for (index, this) in backgrounds.iter().enumerate() {
        let mut look_alikes = backgrounds[..index]
            .iter()
            .filter(|other| other.is_light == this.is_light && are_told_apart(this, other))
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

/// The same, with the `faint` marks drawn their own way.
#[inline(never)]
pub(super) fn light_dots_with(backgrounds: &[Background], ink: &Mask, faint: &Faint) -> Mask {
    let ink = (*ink - faint.dots) | (*ink & faint.shown);
    let (mut light, shown) = (light_dots(backgrounds, &ink), ink | faint.shown);
    for area in backgrounds.iter().filter(|area| area.dots.overlaps(&faint.dots)) {
        if let Some(surround) = area.surround {
            // With the area gone, what lay against it lies on its surround.
            let on_it = area.extent - area.dots;
            let dots = area.extent & faint.dots | Pairs::within(&on_it).flood(&(on_it & faint.dots.grown(2)));
            light = (light - dots) | if backgrounds[surround].is_light { dots - shown } else { dots & shown };
        }
    }
    light
}
