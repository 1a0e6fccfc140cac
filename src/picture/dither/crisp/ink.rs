//! Decides which of the dots between papers are ink.

use super::paper::{Label, NO_PAPER, Papers};
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::{Plane, WIDTH, each, picked};

pub(super) struct Ink {
    /// The paper that each dot lies on. `NO_PAPER` in a photo.
    grounds: Plane<Label>,
    /// How far each dot's level is from that of its ground.
    contrast: Plane<u8>,
    /// The least contrast that counts.
    faintest: Plane<u8>,
    is_ink: Plane<bool>,
}

impl Ink {
    pub fn new() -> Self {
        Self { grounds: Plane::new(), contrast: Plane::new(), faintest: Plane::new(), is_ink: Plane::new() }
    }

    /// Also tells each paper about its ink and its neighbours.
    pub fn find(&mut self, picture: &Grey, photo: Mask, papers: &mut Papers) {
        let size = picture.size;
        self.lay_grounds(picture, papers);
        photo.for_each(|dot| self.grounds[dot] = NO_PAPER);
        for y in 0..size.height {
            let (levels, grounds, labels) =
                (picture.levels.row(y), self.grounds.row(y), papers.labels.row(y));
            let is_loose = each(|x| (labels[x] == NO_PAPER) & (grounds[x] != NO_PAPER));
            let ground: [u8; WIDTH] = each(|x| papers[grounds[x]].level);
            *self.contrast.row_mut(y) = each(|x| if is_loose[x] { levels[x].abs_diff(ground[x]) } else { 0 });
            *self.faintest.row_mut(y) = each(|x| 6 + ground[x] / 16);
        }
        for y in 0..size.height {
            let is_ink = self.strokes(y);
            for x in picked(&is_ink) {
                let paper = &mut papers[self.grounds[(x, y)]];
                paper.darker_ink += if picture.levels[(x, y)] < paper.level { 1 } else { -1 };
            }
            *self.is_ink.row_mut(y) = is_ink;
        }
    }

    pub fn paint(&self, papers: &Papers, wanted: &mut Grey) {
        for y in 0..wanted.size.height {
            let (grounds, is_ink, levels) =
                (self.grounds.row(y), self.is_ink.row(y), wanted.levels.row_mut(y));
            let on_light = each(|x| papers[grounds[x]].is_light);
            let shades = each(|x| if on_light[x] != is_ink[x] { 255 } else { 0 });
            *levels = each(|x| if grounds[x] == NO_PAPER { levels[x] } else { shades[x] });
        }
    }

    /// Puts every dot on the paper to its left or right, or failing that on the one above.
    fn lay_grounds(&mut self, picture: &Grey, papers: &mut Papers) {
        let width = picture.size.width;
        for y in 0..picture.size.height {
            let (labels, levels) = (*papers.labels.row(y), picture.levels.row(y));
            let mut grounds = *self.grounds.beside(y, (0, -1));
            let before = papers.labels.beside(y, (-1, 0));
            let starts = each(|x| (labels[x] != NO_PAPER) & (labels[x] != before[x]));
            let (mut left, mut from) = (NO_PAPER, 0);
            for x in picked(&starts).filter(|&x| labels[x] != NO_PAPER) {
                let right = labels[x];
                if right == left {
                    continue;
                }
                if left != NO_PAPER {
                    papers.note_neighbours(left, right);
                    let gap =
                        labels[..x].iter().rposition(|&label| label != NO_PAPER).map_or(0, |end| end + 1);
                    grounds[from..gap].fill(left);
                    for at in gap..x {
                        let distance = |label: Label| papers[label].level.abs_diff(levels[at]);
                        grounds[at] = if distance(left) <= distance(right) { left } else { right };
                    }
                    from = x;
                }
                left = right;
            }
            if left != NO_PAPER {
                grounds[from..width].fill(left);
            } else if y == 0 {
                grounds[..width].fill(1);
            }
            *self.grounds.row_mut(y) = grounds;
        }
    }

    /// A dot is ink if it has half the contrast of the strongest around it. Antialiasing smears
    /// thin strokes, so a ridge is ink with less, and a valley between two strokes is not.
    fn strokes(&self, y: usize) -> [bool; WIDTH] {
        let at = |dx, dy| self.contrast.beside(y, (dx, dy));
        let (here, faintest) = (at(0, 0), self.faintest.row(y));
        let (left, right, up, down) = (at(-1, 0), at(1, 0), at(0, -1), at(0, 1));
        let corners = [at(-1, -1), at(1, -1), at(-1, 1), at(1, 1)];
        each(|x| {
            let (across, upright) = (left[x].max(right[x]), up[x].max(down[x]));
            let peak =
                corners.iter().fold(here[x].max(across).max(upright), |peak, corner| peak.max(corner[x]));
            let is_ridge =
                (here[x] > across.min(upright).saturating_add(here[x] / 4)) & (here[x] >= peak / 4);
            let walls = left[x].min(right[x]).max(up[x].min(down[x]));
            let is_valley = here[x] < walls - walls / 4;
            (here[x] >= faintest[x]) & (is_ridge | (here[x] > peak / 2) & !is_valley)
        })
    }
}
