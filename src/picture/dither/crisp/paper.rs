//! Flat areas, and whether each should be light or dark.

use super::steps::Steps;
use super::verdict::{Bar, Verdict};
use crate::picture::Bitmap;
use crate::picture::grey::{Grey, is_pure};
use crate::picture::mask::{Joints, Mask};
use crate::picture::plane::Plane;

/// A smaller flat area is a part of a letter, or a chance in a photo.
pub(super) const MIN_AREA: usize = 48;
/// The most of a paper's edge that may be soft, in percent.
const SOFT_EDGE: Bar = Bar { photo: 30, new: 40, drawn: 60 };
/// The same for a whole page, whose print may have been scaled down to a blur.
const SOFT_EDGE_OF_A_PAGE: Bar = Bar { photo: 70, new: 80, drawn: 90 };
/// Levels in between take their shade from their ink, so that black on green stays black on light.
const SURELY_DARK: u8 = 40;
const SURELY_LIGHT: u8 = 216;
/// The dots of ink that it takes to decide a shade. A cursor has fewer.
const TELLING_INK: usize = 20;

/// Which paper a dot belongs to, counted from 1.
pub(super) type Label = u8;
pub(super) const NO_PAPER: Label = 0;

#[derive(Clone, Copy, Default)]
pub(super) struct Paper {
    pub level: u8,
    area: usize,
    /// Dots of ink that are lighter than the paper, and dots that are darker.
    pub ink: [usize; 2],
    /// The shade that ink has called for, in this frame or an earlier one.
    light_for_ink: Option<bool>,
    /// The largest paper that it touches.
    beside: Label,
    /// The levels of the darkest and the lightest papers that it touches.
    neighbours: (u8, u8),
    pub is_light: bool,
    pub is_outlined: bool,
}

pub(super) struct Papers {
    /// Indexed by label.
    list: Vec<Paper>,
    pub labels: Plane<Label>,
    pub dots: Mask,
    last_list: Vec<Paper>,
    last_labels: Plane<Label>,
}

impl Papers {
    pub const MAX: usize = Label::MAX as usize;

    pub fn new() -> Self {
        let list = || Vec::with_capacity(Self::MAX);
        Self {
            list: list(),
            labels: Plane::new(),
            dots: Mask::EMPTY,
            last_list: list(),
            last_labels: Plane::new(),
        }
    }

    pub fn find(&mut self, picture: &Grey, steps: &Steps, last: &Verdict) {
        std::mem::swap(&mut self.list, &mut self.last_list);
        std::mem::swap(&mut self.labels, &mut self.last_labels);
        self.list.clear();
        self.list.push(Paper::default());
        (0..picture.size.height).for_each(|y| self.labels.row_mut(y).fill(NO_PAPER));
        self.dots = Mask::EMPTY;

        // A paper holds a flat square of three by three somewhere. A stroke does not.
        let mut seeds = steps.level.squares();
        while let Some(seed) = seeds.first() {
            let flat = steps.level.flood(seed);
            seeds = seeds - flat;
            let area = flat.count();
            if area < MIN_AREA {
                continue;
            }
            let edge = Joints::around(flat);
            let (soft, all) = (edge.count_among(&steps.soft), edge.count_among(&steps.all));
            let level = picture.levels[seed];
            // Photos are flat on this scale only where they are clipped.
            let is_page = 3 * area >= picture.size.area() && !is_pure(level);
            if 100 * soft <= all * last.bar_for(flat, if is_page { SOFT_EDGE_OF_A_PAGE } else { SOFT_EDGE }) {
                self.add(flat, level);
            }
        }
        if self.dots == Mask::EMPTY {
            self.find_behind_dense_print(picture, steps);
        }
    }

    /// Small print can fill a screen and leave no flat square. Its paper is the commonest level.
    fn find_behind_dense_print(&mut self, picture: &Grey, steps: &Steps) {
        let [all, level, soft] = [&steps.all, &steps.level, &steps.soft].map(|kind| kind.count());
        if 4 * level < all || 8 * soft > all - level {
            return;
        }
        let commonest = picture.histogram().into_iter().zip(0..=u8::MAX).max();
        let covers_half = |count: usize| count >= MIN_AREA && 2 * count >= picture.size.area();
        if let Some((_, level)) = commonest.filter(|&(count, _)| covers_half(count as usize)) {
            self.add(Mask::equal_to(level, &picture.levels, picture.size), level);
        }
    }

    /// `dots` are at least `MIN_AREA`, and on no other paper.
    pub fn add(&mut self, dots: Mask, level: u8) {
        if self.list.len() == Self::MAX {
            return;
        }
        let label = self.list.len() as Label;
        dots.for_each(|dot| self.labels[dot] = label);
        self.dots = self.dots | dots;
        let former = |dot| self.last_list.get(usize::from(self.last_labels[dot]));
        let former = dots.first().and_then(former).filter(|former| former.level.abs_diff(level) <= 2);
        let light_for_ink = former.and_then(|former| former.light_for_ink);
        self.list.push(Paper {
            level,
            area: dots.count(),
            neighbours: (level, level),
            light_for_ink,
            ..Paper::default()
        });
    }

    /// In the order of their labels, from `NO_PAPER`.
    pub fn iter(&self) -> impl Iterator<Item = &Paper> {
        self.list.iter()
    }

    pub fn largest(&self) -> Option<Label> {
        (1..self.list.len() as Label)
            .filter(|&label| self[label].area > 0)
            .max_by_key(|&label| self[label].area)
    }

    pub fn dots_of(&self, label: Label) -> Mask {
        Mask::equal_to(label, &self.labels, Bitmap::MAX)
    }

    pub fn remove(&mut self, label: Label, dots: Mask) {
        dots.for_each(|dot| self.labels[dot] = NO_PAPER);
        self.dots = self.dots - dots;
        self[label] = Paper::default();
    }

    pub fn note_neighbours(&mut self, one: Label, other: Label) {
        for (label, neighbour) in [(one, other), (other, one)] {
            let (level, (darkest, lightest)) = (self[neighbour].level, self[label].neighbours);
            self[label].neighbours = (darkest.min(level), lightest.max(level));
            if self[neighbour].area > self[self[label].beside].area {
                self[label].beside = neighbour;
            }
        }
    }

    pub fn choose_shades(&mut self, threshold: u8) {
        let mut labels: [Label; Self::MAX] = std::array::from_fn(|label| label as Label);
        let labels = &mut labels[1..self.list.len()];
        labels.sort_unstable_by_key(|&label| std::cmp::Reverse(self[label].area));
        for &mut label in labels {
            let ground = self[self[label].beside];
            self[label].choose_shade(&ground, threshold);
        }
    }
}

impl Paper {
    fn choose_shade(&mut self, ground: &Self, threshold: u8) {
        let [lighter, darker] = self.ink;
        let has_ink = lighter + darker >= TELLING_INK;
        let is_one_sided = lighter.max(darker) > 3 * lighter.min(darker);
        if has_ink && is_one_sided && (SURELY_DARK..=SURELY_LIGHT).contains(&self.level) {
            self.light_for_ink = Some(darker > lighter);
        }
        let stands_out = self.level.abs_diff(ground.level) >= 16 + ground.level / 6;
        if let Some(is_light) = self.light_for_ink {
            self.is_light = is_light;
        } else if !has_ink && 2 * self.area <= ground.area && stands_out {
            // A large letter, a bar or an icon has to stand out as ink would. But a track that stood
            // out would hide the bolder bar on it.
            let boldest = if self.level > ground.level { self.neighbours.1 } else { self.neighbours.0 };
            self.is_outlined = boldest.abs_diff(self.level) >= 8;
            self.is_light = ground.is_light == self.is_outlined;
        } else {
            self.is_light = self.level >= threshold.max(1);
        }
    }
}

impl std::ops::Index<Label> for Papers {
    type Output = Paper;

    fn index(&self, label: Label) -> &Paper {
        &self.list[usize::from(label)]
    }
}

impl std::ops::IndexMut<Label> for Papers {
    fn index_mut(&mut self, label: Label) -> &mut Paper {
        &mut self.list[usize::from(label)]
    }
}
