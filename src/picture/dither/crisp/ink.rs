//! Decides which of the dots between papers are ink.

use super::paper::{Label, NO_PAPER, Papers};
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use crate::picture::plane::{Plane, WIDTH, choose, each, picked};

type Row = [u8; WIDTH];

pub(super) struct Ink {
    /// The paper that each dot lies on. `NO_PAPER` in a photo.
    grounds: Plane<Label>,
    /// The level of that paper, where it was last seen.
    ground_levels: Plane<u8>,
    /// How far each dot's level is from that.
    contrast: Plane<u8>,
    is_ink: Plane<bool>,
}

impl Ink {
    pub fn new() -> Self {
        Self {
            grounds: Plane::new(),
            ground_levels: Plane::new(),
            contrast: Plane::new(),
            is_ink: Plane::new(),
        }
    }

    /// Also tells each paper about its ink and its neighbours.
    pub fn find(&mut self, picture: &Grey, photo: Mask, papers: &mut Papers) {
        let size = picture.size;
        self.lay_grounds(picture, papers);
        photo.for_each(|dot| self.grounds[dot] = NO_PAPER);
        for y in 0..size.height {
            let (levels, grounds, ground_levels) =
                (picture.levels.row(y), self.grounds.row(y), self.ground_levels.row(y));
            *self.contrast.row_mut(y) =
                each(|x| choose(grounds[x] == NO_PAPER, 0, levels[x].abs_diff(ground_levels[x])));
        }
        for y in 0..size.height {
            *self.is_ink.row_mut(y) = self.strokes(y);
            let (grounds, ground_levels) = (self.grounds.row(y), self.ground_levels.row(y));
            for x in picked(self.is_ink.row(y)) {
                papers[grounds[x]].ink[usize::from(picture.levels[(x, y)] < ground_levels[x])] += 1;
            }
            for others in [(-1, 0), (0, -1)].map(|step| self.grounds.beside(y, step)) {
                let meet = each(|x| (grounds[x] != others[x]) & (grounds[x].min(others[x]) != NO_PAPER));
                picked(&meet).for_each(|x| papers.note_neighbours(grounds[x], others[x]));
            }
        }
    }

    pub fn paint(&self, papers: &Papers, wanted: &mut Grey) {
        let mut paper_shades = [0; 256];
        paper_shades
            .iter_mut()
            .zip(papers.iter())
            .for_each(|(shade, paper)| *shade = 255 * u8::from(paper.is_light));
        for y in 0..wanted.size.height {
            let (grounds, is_ink, levels) =
                (self.grounds.row(y), self.is_ink.row(y), wanted.levels.row_mut(y));
            let shades = grounds.map(|label| paper_shades[usize::from(label)]);
            *levels =
                each(|x| choose(grounds[x] == NO_PAPER, levels[x], choose(is_ink[x], !shades[x], shades[x])));
        }
        for (label, paper) in (0..).zip(papers.iter()).filter(|(_, paper)| paper.is_outlined) {
            let shape = papers.dots_of(label);
            (shape - shape.shrunk()).for_each(|dot| wanted.levels[dot] = 255 * u8::from(!paper.is_light));
        }
    }

    /// Puts every dot on the paper to its left or right, whichever is more like it. A row with no
    /// paper takes after the one above.
    fn lay_grounds(&mut self, picture: &Grey, papers: &Papers) {
        let width = picture.size.width;
        let (mut grounds, mut ground_levels) = ([NO_PAPER; WIDTH], [0; WIDTH]);
        let largest = papers.largest().unwrap_or(NO_PAPER);
        grounds[..width].fill(largest);
        ground_levels[..width].fill(papers[largest].level);
        for y in 0..picture.size.height {
            let (labels, levels) = (papers.labels.row(y), picture.levels.row(y));
            if let Some([left, right]) = nearest_papers(labels, levels) {
                for x in 0..width.min(WIDTH) {
                    let ([left, left_level], [right, right_level]) =
                        (left[x].to_be_bytes(), right[x].to_be_bytes());
                    let is_left = left_level.abs_diff(levels[x]) <= right_level.abs_diff(levels[x]);
                    (grounds[x], ground_levels[x]) =
                        (choose(is_left, left, right), choose(is_left, left_level, right_level));
                }
            }
            (*self.grounds.row_mut(y), *self.ground_levels.row_mut(y)) = (grounds, ground_levels);
        }
    }

    /// A dot is ink if it has half the contrast of the strongest around it. Antialiasing smears
    /// thin strokes, so a ridge is ink with less, and a valley between two strokes is not.
    fn strokes(&self, y: usize) -> [bool; WIDTH] {
        let at = |dx, dy| self.contrast.beside(y, (dx, dy));
        let (here, ground_levels) = (at(0, 0), self.ground_levels.row(y));
        let (left, right, up, down) = (at(-1, 0), at(1, 0), at(0, -1), at(0, 1));
        let corners = [at(-1, -1), at(1, -1), at(-1, 1), at(1, 1)];
        each(|x| {
            let (across, upright) = (left[x].max(right[x]), up[x].max(down[x]));
            let peak =
                corners.iter().fold(here[x].max(across).max(upright), |peak, corner| peak.max(corner[x]));
            let walls = left[x].min(right[x]).max(up[x].min(down[x]));
            let is_crest = here[x] > across.min(upright).saturating_add(here[x] / 4);
            // A ridge leads on at both ends. The fringe at a stroke's tip does not.
            let is_ridge = is_crest & (here[x] >= peak / 4) & (walls > here[x] / 2);
            let is_valley = here[x] < walls - walls / 4;
            // The eye needs more contrast on a light ground.
            let is_visible = here[x] >= 6 + ground_levels[x] / 16;
            is_visible & (is_ridge | (here[x] > peak / 2) & (is_crest | !is_valley))
        })
    }
}

/// The label and level of the nearest dot of paper, leftwards and rightwards from each dot.
fn nearest_papers(labels: &Row, levels: &Row) -> Option<[[u16; WIDTH]; 2]> {
    let marks = each(|x| u16::from(labels[x]) << 8 | u16::from(levels[x]));
    let is_paper = |mark: &u16| mark >> 8 != u16::from(NO_PAPER);
    let (mut left, mut right) = (marks.into_iter().find(is_paper)?, marks.into_iter().rfind(is_paper)?);
    let mut nearest = [[0; WIDTH]; 2];
    for (x, mirrored) in (0..WIDTH).zip((0..WIDTH).rev()) {
        left = std::hint::select_unpredictable(is_paper(&marks[x]), marks[x], left);
        right = std::hint::select_unpredictable(is_paper(&marks[mirrored]), marks[mirrored], right);
        (nearest[0][x], nearest[1][mirrored]) = (left, right);
    }
    Some(nearest)
}
