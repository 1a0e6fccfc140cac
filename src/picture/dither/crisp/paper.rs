//! Flat areas, and whether each should be light or dark.

use super::Verdict;
use super::steps::Steps;
use crate::picture::grey::Grey;
use crate::picture::mask::{Joints, Mask};
use crate::picture::plane::{HEIGHT, Plane, WIDTH};

/// A smaller flat area is a part of a letter, or a chance in a photo.
pub(super) const MIN_AREA: usize = 48;
/// The most of a paper's edge that may be soft, in percent: if it was photo, unknown or drawn.
const SOFT_EDGE: [usize; 3] = [30, 40, 60];
/// Levels in between take their shade from their ink, so that black on green stays black on light.
const SURELY_DARK: u8 = 40;
const SURELY_LIGHT: u8 = 216;
/// So much more ink must be on one side of a paper's level than on the other. A cursor is less.
const TELLING_INK: i32 = 20;

/// Which paper a dot belongs to, counted from 1.
pub(super) type Label = u8;
pub(super) const NO_PAPER: Label = 0;

#[derive(Clone, Copy, Default)]
pub(super) struct Paper {
    pub level: u8,
    area: usize,
    /// Dots of darker ink, less dots of lighter ink.
    pub darker_ink: i32,
    /// The shade that ink has called for, in this frame or an earlier one.
    light_for_ink: Option<bool>,
    /// The largest paper that it touches.
    beside: Label,
    pub is_light: bool,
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
    const MAX: usize = WIDTH * HEIGHT / MIN_AREA + 1;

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
        let across = steps.level.right & steps.level.right.moved_right();
        let mut seeds = across & across.moved_up() & across.moved_down();
        seeds = seeds & steps.level.down & steps.level.down.moved_down();
        while let Some(seed) = seeds.first() {
            let flat = steps.level.flood(seed);
            seeds = seeds - flat;
            if flat.count() < MIN_AREA {
                continue;
            }
            let edge = Joints::around(flat);
            let (soft, all) = (edge.count_among(&steps.soft), edge.count_among(&steps.all));
            if 100 * soft <= all * last.bar_for(flat, SOFT_EDGE) {
                self.add(flat, picture.levels[seed]);
            }
        }
    }

    /// `dots` are at least `MIN_AREA`, and on no other paper.
    pub fn add(&mut self, dots: Mask, level: u8) {
        let label = self.list.len() as Label;
        dots.for_each(|dot| self.labels[dot] = label);
        self.dots = self.dots | dots;
        let former = |dot| self.last_list.get(usize::from(self.last_labels[dot]));
        let former = dots.first().and_then(former).filter(|former| former.level.abs_diff(level) <= 2);
        let light_for_ink = former.and_then(|former| former.light_for_ink);
        self.list.push(Paper { level, area: dots.count(), light_for_ink, ..Paper::default() });
    }

    pub fn note_neighbours(&mut self, one: Label, other: Label) {
        for (label, neighbour) in [(one, other), (other, one)] {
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
            let paper = &mut self[label];
            if paper.darker_ink.abs() >= TELLING_INK && (SURELY_DARK..=SURELY_LIGHT).contains(&paper.level) {
                paper.light_for_ink = Some(paper.darker_ink > 0);
            }
            paper.is_light = match paper.light_for_ink {
                Some(is_light) => is_light,
                None if paper.is_a_shape_on(&ground) => paper.level > ground.level,
                None => paper.level >= threshold.max(1),
            };
        }
    }
}

impl Paper {
    /// Whether this is a large letter, a bar or an icon, which has to stand out as ink would.
    fn is_a_shape_on(&self, ground: &Self) -> bool {
        let stands_out = self.level.abs_diff(ground.level) >= 16 + ground.level / 6;
        stands_out && 2 * self.area <= ground.area && self.darker_ink > -TELLING_INK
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
