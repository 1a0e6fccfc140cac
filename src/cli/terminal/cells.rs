//! Dots as characters, whose ink is the light dots. Greys become a fine pattern.

use crate::picture::{Bitmap, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// 2 by 4 dots a character, so that any panel fits 80 columns.
    Braille,
    /// 1 by 2, with no gaps between the dots.
    HalfBlocks,
}

impl Cells {
    /// The finest look for which `room`, in characters, is enough.
    pub(super) fn fitting(glass: Size, room: Size) -> Self {
        if glass.width <= room.width && glass.height / 2 <= room.height {
            Self::HalfBlocks
        } else {
            Self::Braille
        }
    }

    pub(crate) fn rows(self, glass: &Bitmap) -> Vec<Vec<char>> {
        let Size { width, height } = glass.size();
        let (across, down) = if self == Self::Braille { (2, 4) } else { (1, 2) };
        let cell = |left: usize, top: usize| {
            self.character(|x, y| left + x < width && top + y < height && has_ink(glass, left + x, top + y))
        };
        (0..height)
            .step_by(down)
            .map(|top| (0..width).step_by(across).map(|left| cell(left, top)).collect())
            .collect()
    }

    fn character(self, is_light: impl Fn(usize, usize) -> bool) -> char {
        const BRAILLE_DOTS: [(usize, usize); 8] =
            [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
        match self {
            Self::HalfBlocks => {
                [' ', '▀', '▄', '█'][usize::from(is_light(0, 0)) + 2 * usize::from(is_light(0, 1))]
            }
            Self::Braille => {
                let bits =
                    BRAILLE_DOTS.iter().rev().fold(0, |bits, &(x, y)| bits << 1 | u32::from(is_light(x, y)));
                char::from_u32('⠀' as u32 + bits).unwrap_or(' ')
            }
        }
    }
}

/// An ordered dither, in which grey n inks n of 16 dots and white all of them.
fn has_ink(glass: &Bitmap, x: usize, y: usize) -> bool {
    const ORDER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    glass.grey(x, y) > ORDER[y % 4][x % 4].min(Bitmap::WHITE - 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_grey_has_more_ink_than_the_one_below() {
        let ink = |grey| {
            let glass = Bitmap::from_greys(Size::new(4, 4), |_, _| grey);
            (0..16).filter(|dot| has_ink(&glass, dot % 4, dot / 4)).count()
        };
        assert_eq!((0..16).map(ink).collect::<Vec<_>>(), (0..15).chain([16]).collect::<Vec<_>>());
    }

    #[test]
    fn each_dot_lands_in_its_place_in_the_character() {
        let diagonal = Bitmap::from_fn(Size::new(4, 4), |x, y| x == y);
        let text = |cells: Cells| cells.rows(&diagonal).iter().map(String::from_iter).collect::<Vec<_>>();
        assert_eq!(text(Cells::Braille), ["⠑⢄"]);
        assert_eq!(text(Cells::HalfBlocks), ["▀▄  ", "  ▀▄"]);
    }
}
