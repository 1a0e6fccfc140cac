//! The picture as the dithers see it: scaled, turned, and one level a dot.

use super::mask::Mask;
use super::plane::{Plane, columns};
use super::{Rotation, Size};

/// What each level becomes.
pub(super) type Curve = [u8; 256];

/// Whether a level is black or white.
#[inline(always)]
pub(super) fn is_pure(level: u8) -> bool {
    level.wrapping_add(1) <= 1
}

/// For four levels in a word, 0xff in each byte that is neither black nor white, and 0 in the others. ARMv6 has
/// no vectors, but can take four dots at once this way.
#[inline(always)]
pub(super) fn impure_bytes(word: u32) -> u32 {
    // A pure level has all of its bits alike, and any that differ carry into the top one.
    let differences = (word ^ word >> 1) & 0x7f7f_7f7f;
    ((differences + 0x7f7f_7f7f) >> 7 & 0x0101_0101) * 0xff
}

/// Levels run from 0 (black) to 255 (white), and are 0 outside of `size`.
pub(super) struct Grey {
    pub size: Size,
    pub levels: Plane<u8>,
}

impl Grey {
    pub(super) fn black(size: Size) -> Self {
        Self { size, levels: Plane::new(size) }
    }

    fn rows(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.size.height).map(|y| &self.levels.row(y)[..self.size.width])
    }

    /// Becomes the packed rows of `upright`, turned clockwise.
    pub(super) fn turn_from(&mut self, upright: &[u8], rotation: Rotation) {
        let Size { width, height } = self.size;
        for y in 0..height {
            let row = &mut self.levels.row_mut(y)[..width];
            let mut take_column = |x: usize| {
                row.iter_mut().zip(upright.chunks_exact(height)).for_each(|(dot, from)| *dot = from[x]);
            };
            match rotation {
                Rotation::Quarter => take_column(y),
                Rotation::ThreeQuarters => take_column(height - 1 - y),
                Rotation::None => row.copy_from_slice(&upright[y * width..][..width]),
                Rotation::Half => row.copy_from_slice(&upright[(height - 1 - y) * width..][..width]),
            }
            if matches!(rotation, Rotation::Quarter | Rotation::Half) {
                row.reverse();
            }
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self) {
        for y in 0..self.size.height {
            self.levels.row_mut(y)[columns(self.size)]
                .copy_from_slice(&other.levels.row(y)[columns(self.size)]);
        }
    }

    pub(super) fn apply_curve(&mut self, curve: &Curve) {
        for y in 0..self.size.height {
            let row = &mut self.levels.row_mut(y)[..self.size.width];
            row.iter_mut().for_each(|level| *level = curve[usize::from(*level)]);
        }
    }

    pub(super) fn histogram(&self) -> [u32; 256] {
        let mut counts = [0; 256];
        for row in self.rows() {
            row.iter().for_each(|&level| counts[usize::from(level)] += 1);
        }
        counts
    }

    /// The darkest and the lightest level among `dots`.
    pub(super) fn extremes(&self, dots: &Mask) -> (u8, u8) {
        let (mut darkest, mut lightest) = (u8::MAX, 0);
        dots.for_each(|dot| {
            darkest = darkest.min(self.levels[dot]);
            lightest = lightest.max(self.levels[dot]);
        });
        (darkest, lightest)
    }

    pub(super) fn is_black_and_white(&self) -> bool {
        self.rows().all(|row| row.iter().fold(true, |all, level| all & is_pure(*level)))
    }

    pub(super) fn at_least(&self, level: u8) -> Mask {
        self.filter(|own| own >= level)
    }

    pub(super) fn equal_to(&self, level: u8) -> Mask {
        self.filter(|own| own == level)
    }

    /// The dots whose level passes `test`.
    #[inline(always)]
    pub(super) fn filter(&self, test: impl Fn(u8) -> bool + Copy) -> Mask {
        Mask::from_rows(self.size, |y| {
            let levels = self.levels.row(y);
            move |x| test(levels[x])
        })
    }
}
