//! A picture of at most a panel's dots, one level each.

use super::{Bitmap, Rect, Rotation, Size};

/// Levels from 0 (black) to 255 (white), row by row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Grey {
    size: Size,
    levels: Box<[u8]>,
}

impl Grey {
    pub fn black(size: Size) -> Self {
        debug_assert!(size.area() <= Bitmap::MAX.area());
        Self { size, levels: vec![0; size.area()].into() }
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn levels(&self) -> &[u8] {
        &self.levels
    }

    pub fn levels_mut(&mut self) -> &mut [u8] {
        &mut self.levels
    }

    pub fn rows(&self) -> impl Iterator<Item = &[u8]> {
        self.levels.chunks_exact(self.size.width)
    }

    pub fn rows_within(&mut self, part: Rect) -> impl Iterator<Item = &mut [u8]> {
        let rows = self.levels.chunks_exact_mut(self.size.width).skip(part.y).take(part.size.height);
        rows.map(move |row| &mut row[part.x..][..part.size.width])
    }

    /// Becomes `upright`, turned clockwise.
    pub fn turn_from(&mut self, upright: &Self, rotation: Rotation) {
        let Size { width, height } = self.size;
        match rotation {
            Rotation::None | Rotation::Half => self.levels.copy_from_slice(&upright.levels),
            Rotation::Quarter | Rotation::ThreeQuarters => {
                for (y, row) in self.levels.chunks_exact_mut(width).enumerate() {
                    let column = upright.levels[y..].iter().step_by(height);
                    row.iter_mut().rev().zip(column).for_each(|(dot, &level)| *dot = level);
                }
            }
        }
        if matches!(rotation, Rotation::Half | Rotation::ThreeQuarters) {
            self.levels.reverse();
        }
    }
}
