//! Decides which of the dots between the backgrounds are ink.

use std::ops::RangeInclusive;

use super::background::{Background, Surface};
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::{Dot, MAX_WIDTH, Plane};

/// The ink of a picture.
pub(super) struct Ink {
    pub dots: Mask,
    /// Those that are darker than what they lie on.
    pub darker: Mask,
    /// From the least of their contrasts to the greatest.
    pub contrasts: RangeInclusive<u8>,
}

/// The working memory for finding ink.
pub(super) struct InkFinder {
    /// How far each dot's level is from that of the background beside it.
    pub contrast: Plane<u8>,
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
    pub(super) fn new(size: Size) -> Self {
        Self { contrast: Plane::new(size), beneath: Plane::new(size) }
    }

    /// Finds the ink. Every dot outside of the `photos` is also given to one of the `backgrounds`,
    /// and each of those learns how much ink it has.
    #[inline(never)]
    pub(super) fn find(&mut self, picture: &Grey, photos: &Mask, backgrounds: &mut [Background]) -> Ink {
        let gaps = backgrounds.iter().fold(!*photos, |gaps, background| gaps - background.dots);
        let between = self.measure_gaps(picture, &gaps, photos, backgrounds);
        let ink = self.pick_strokes(picture, &gaps, backgrounds);
        // The largest background has all that is left.
        backgrounds[0].extent = backgrounds[1..].iter().fold(!*photos, |rest, other| rest - other.extent);
        for Background { extent, lighter_ink, darker_ink, inner_ink, .. } in backgrounds {
            let own = ink.dots & *extent;
            let count = own.count();
            *darker_ink = ink.darker.count_among(&own);
            (*lighter_ink, *inner_ink) = (count - *darker_ink, count - between.count_among(&own));
        }
        ink
    }

    /// Puts each dot of a gap in a row on the background at its left or its right end, whichever is more like it.
    /// A gap with neither is on the largest background. Returns the gaps between two different backgrounds.
    #[inline(never)]
    fn measure_gaps(
        &mut self,
        picture: &Grey,
        gaps: &Mask,
        photos: &Mask,
        backgrounds: &[Background],
    ) -> Mask {
        let (width, has_photos, mut between) =
            (picture.size.width, !photos.is_empty(), Mask::empty(picture.size));
        self.contrast.clear(picture.size);
        // Most screens of text have nothing to choose between.
        if let [Background { level, surface: Surface::Flat, .. }] = *backgrounds {
            gaps.for_each(|dot| {
                self.beneath[dot] = Beneath { index: 0, level };
                self.contrast[dot] = picture.levels[dot].abs_diff(level);
            });
            return between;
        }
        (*gaps - gaps.moved_right()).for_each(|(start, y)| {
            let levels = picture.levels.row(y);
            let end = (start + 1..width).find(|&x| !gaps.contains((x, y))).unwrap_or(width);
            let background_at = |x: usize| {
                (x < width && !(has_photos && photos.contains((x, y)))).then_some(())?;
                let smaller = backgrounds[1..].iter().position(|background| background.dots.contains((x, y)));
                Some(Beneath { index: smaller.map_or(0, |at| at as u8 + 1), level: levels[x % MAX_WIDTH] })
            };
            let (left, right) = (background_at(start.wrapping_sub(1)), background_at(end));
            let left = left.or(right).unwrap_or(Beneath { index: 0, level: backgrounds[0].level });
            let right = right.unwrap_or(left);
            let (beneaths, contrasts) = (self.beneath.row_mut(y), self.contrast.row_mut(y));
            for x in start..end.min(MAX_WIDTH) {
                let beneath = if left.level.abs_diff(levels[x]) <= right.level.abs_diff(levels[x]) {
                    left
                } else {
                    right
                };
                beneaths[x] = beneath;
                // A level between those of the two ends is the blurred edge of one of them.
                let is_edge = (left.level < levels[x]) != (right.level < levels[x]);
                contrasts[x] = if is_edge { 0 } else { beneath.level.abs_diff(levels[x]) };
            }
            if left.index != right.index {
                (start..end).for_each(|x| between.insert((x, y)));
            }
        });
        between
    }

    /// Finds the ink among the `gaps`, and adds each of their dots to the extent of a smaller background beneath it.
    #[inline(never)]
    fn pick_strokes(&self, picture: &Grey, gaps: &Mask, backgrounds: &mut [Background]) -> Ink {
        let (mut weakest, mut strongest) = (u8::MAX, 0);
        let [lighter, darker] = gaps.partition(|dot| {
            let Beneath { index, level } = self.beneath.near(dot, (0, 0));
            if index > 0 {
                backgrounds[usize::from(index)].extent.insert(dot);
            }
            if !self.is_stroke(dot, level) {
                return usize::MAX;
            }
            let contrast = self.contrast.near(dot, (0, 0));
            (weakest, strongest) = (weakest.min(contrast), strongest.max(contrast));
            usize::from(picture.levels.near(dot, (0, 0)) <= level)
        });
        Ink { dots: lighter | darker, darker, contrasts: weakest..=strongest }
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
