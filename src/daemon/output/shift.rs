//! `SHIFT`: moves the picture about by a dot, so that it does not burn into an OLED.

use std::time::{Duration, Instant};

use crate::picture::{Bitmap, Size};

/// The dots to the right and down. Each place is one dot from the last, and the last from the first.
const PLACES: [(isize, isize); 10] =
    [(0, 0), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shift {
    /// The time between moves. Zero is never.
    pub period: Duration,
    /// What a move uncovers at the edge.
    pub is_ground_light: bool,
}

impl Shift {
    /// The moves count from the daemon's start, so a picture that is often covered moves on all the same.
    pub(super) fn moves(self, start: Instant, now: Instant) -> u32 {
        (now - start).as_nanos().checked_div(self.period.as_nanos()).unwrap_or(0) as u32
    }

    pub(super) fn next_move(self, start: Instant, moves: u32) -> Option<Instant> {
        (!self.period.is_zero()).then(|| start + self.period * moves.saturating_add(1))
    }

    /// `picture` after so many moves, or `None` if it is then in its own place.
    pub(super) fn apply(self, picture: &Bitmap, moves: u32) -> Option<Bitmap> {
        let (right, down) = Some(PLACES[moves as usize % PLACES.len()]).filter(|&place| place != (0, 0))?;
        let (Size { width, height }, mut moved) = (picture.size(), picture.clone());
        let before = |at: usize, by: isize, len: usize| at.checked_add_signed(-by).filter(|&at| at < len);
        let ground = Bitmap::WHITE * u8::from(self.is_ground_light);
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let from = before(x, right, width).zip(before(y, down, height));
            moved.set_grey(x, y, from.map_or(ground, |(x, y)| picture.grey(x, y)));
        }
        Some(moved)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_move_is_by_one_dot() {
        for (from, to) in PLACES.iter().zip(PLACES.iter().cycle().skip(1)) {
            assert_eq!(from.0.abs_diff(to.0) + from.1.abs_diff(to.1), 1);
        }
    }

    #[test]
    fn greys_move_and_an_inverted_picture_gets_a_light_edge() {
        let picture = |greys: [[u8; 2]; 2]| Bitmap::from_greys(Size::new(2, 2), |x, y| greys[y][x]);
        let moved = |is_ground_light, moves| {
            Shift { period: Duration::ZERO, is_ground_light }.apply(&picture([[1, 2], [3, 4]]), moves)
        };
        assert_eq!(moved(false, 2), Some(picture([[0, 0], [0, 1]])));
        assert_eq!(moved(true, 5), Some(picture([[2, 15], [4, 15]])));
        assert_eq!(moved(true, 10), None);
    }
}
