//! Decides which of the dots between the backgrounds are ink.

use super::background::Background;
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::{Dot, MAX_WIDTH, Plane};

/// The working memory for finding ink.
pub(super) struct InkFinder {
    /// How far each dot's level is from that of the background beside it.
    contrast: Plane<u8>,
    /// What each dot between the backgrounds lies on.
    beneath: Plane<Beneath>,
}

/// A background, as seen at the end of a gap in a row.
#[derive(Clone, Copy, Default)]
struct Beneath {
    index: u8,
    /// Its level just there.
    level: u8,
}

impl InkFinder {
    pub(super) fn new() -> Self {
        Self { contrast: Plane::new(), beneath: Plane::new() }
    }

    /// The dots of ink. Every dot outside of the `photos` is also given to one of the `backgrounds`,
    /// and each of those learns how much ink it has.
    pub(super) fn find(&mut self, picture: &Grey, photos: &Mask, backgrounds: &mut [Background]) -> Mask {
        let gaps = backgrounds.iter().fold(!*photos, |gaps, background| gaps - background.dots);
        self.contrast.clear(picture.size);
        (gaps - gaps.moved_right()).for_each(|start| self.measure_gap(picture, &gaps, start, backgrounds));

        let mut ink = Mask::empty(picture.size);
        gaps.for_each(|dot| {
            let Beneath { index, level } = self.beneath.near(dot, (0, 0));
            let background = &mut backgrounds[usize::from(index)];
            if index > 0 {
                background.extent.insert(dot);
            }
            if self.is_stroke(dot, level) {
                ink.insert(dot);
                let is_lighter = picture.levels.near(dot, (0, 0)) > level;
                *if is_lighter { &mut background.lighter_ink } else { &mut background.darker_ink } += 1;
            }
        });
        // The largest background has all that is left.
        backgrounds[0].extent = backgrounds[1..].iter().fold(!*photos, |rest, other| rest - other.extent);
        ink
    }

    /// Puts each dot of a gap in a row on the background at its left or its right end, whichever is
    /// more like it. A gap with neither is on the largest background.
    fn measure_gap(&mut self, picture: &Grey, gaps: &Mask, (start, y): Dot, backgrounds: &[Background]) {
        let (width, levels) = (picture.size.width, picture.levels.row(y));
        let end = (start + 1..width).find(|&x| !gaps.contains((x, y))).unwrap_or(width);
        let background_at = |x: usize| {
            let index =
                backgrounds.iter().position(|background| x < width && background.dots.contains((x, y)))?;
            Some(Beneath { index: index as u8, level: levels[x] })
        };
        let (left, right) = (background_at(start.wrapping_sub(1)), background_at(end));
        let left = left.or(right).unwrap_or(Beneath { index: 0, level: backgrounds[0].level });
        let right = right.unwrap_or(left);
        let (beneaths, contrasts) = (self.beneath.row_mut(y), self.contrast.row_mut(y));
        for x in start..end.min(MAX_WIDTH) {
            let beneath =
                if left.level.abs_diff(levels[x]) <= right.level.abs_diff(levels[x]) { left } else { right };
            beneaths[x] = beneath;
            // A level between those of the two ends is the blurred edge of one of them.
            let is_edge = (left.level < levels[x]) != (right.level < levels[x]);
            contrasts[x] = if is_edge { 0 } else { beneath.level.abs_diff(levels[x]) };
        }
    }

    /// A dot is ink if it has half the contrast of the strongest around it. Antialiasing smears
    /// thin strokes, so a ridge is ink with less, and a valley between two strokes is not.
    #[inline(always)]
    fn is_stroke(&self, dot: Dot, background_level: u8) -> bool {
        let at = |offset| u32::from(self.contrast.near(dot, offset));
        let here = at((0, 0));
        // The eye needs more contrast on a light background.
        if here < 6 + u32::from(background_level) / 16 {
            return false;
        }
        let (left, right, up, down) = (at((-1, 0)), at((1, 0)), at((0, -1)), at((0, 1)));
        let (across, upright) = (left.max(right), up.max(down));
        let corners = at((-1, -1)).max(at((1, -1))).max(at((-1, 1))).max(at((1, 1)));
        let peak = across.max(upright).max(corners);
        if here >= peak {
            return true;
        }
        let walls = left.min(right).max(up.min(down));
        let is_crest = here > across.min(upright) + here / 4;
        // A ridge leads on at both ends. The fringe at a stroke's tip does not.
        let is_ridge = is_crest && here >= peak / 4 && walls > here / 2;
        let is_valley = !is_crest && here < walls - walls / 4;
        is_ridge || here > peak / 2 && !is_valley
    }
}
