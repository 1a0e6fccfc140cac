use std::fmt;

use super::Size;

/// A panel's dots. Each column is one word, with bit 0 on top and 1 for light, so a page of
/// controller RAM is a byte of every column and a scroll is a rotation.
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    size: Size,
    columns: [u64; Self::MAX.width],
}

impl Bitmap {
    /// The largest panel.
    pub const MAX: Size = Size::new(256, 64);

    pub fn dark(size: Size) -> Self {
        assert!(size.width <= Self::MAX.width && (1..=Self::MAX.height).contains(&size.height));
        Self { size, columns: [0; Self::MAX.width] }
    }

    /// `is_light` is asked for each x and y, row by row.
    pub fn from_fn(size: Size, mut is_light: impl FnMut(usize, usize) -> bool) -> Self {
        let mut bitmap = Self::dark(size);
        for y in 0..size.height {
            for x in 0..size.width {
                bitmap.set(x, y, is_light(x, y));
            }
        }
        bitmap
    }

    /// `column_at` is asked for each x. Bits below the last row are dropped.
    pub fn from_columns(size: Size, mut column_at: impl FnMut(usize) -> u64) -> Self {
        let mut bitmap = Self::dark(size);
        let rows = u64::MAX >> (64 - size.height);
        (0..size.width).for_each(|x| bitmap.columns[x] = column_at(x) & rows);
        bitmap
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn is_light(&self, x: usize, y: usize) -> bool {
        self.columns[x] >> y & 1 == 1
    }

    pub fn set(&mut self, x: usize, y: usize, light: bool) {
        self.columns[x] = self.columns[x] & !(1 << y) | u64::from(light) << y;
    }

    pub fn columns(&self) -> &[u64] {
        &self.columns[..self.size.width]
    }

    /// Row `y` as bytes, the leftmost dot in the highest bit, padded with zeros.
    pub fn packed_row(&self, y: usize, one_is_light: bool) -> impl Iterator<Item = u8> {
        self.columns().chunks(8).map(move |columns| {
            let bit = |column: &u64| u8::from((column >> y & 1 == 1) == one_is_light);
            columns.iter().fold(0, |byte, column| byte << 1 | bit(column)) << (8 - columns.len())
        })
    }

    pub fn invert(&mut self) {
        let rows = u64::MAX >> (64 - self.size.height);
        self.columns[..self.size.width].iter_mut().for_each(|column| *column ^= rows);
    }
}

/// The picture as text, with `#` for a light dot, so that a failed test shows both sides.
impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (0..self.size.height).try_for_each(|y| {
            let dots = (0..self.size.width).map(|x| if self.is_light(x, y) { '#' } else { '.' });
            write!(f, "\n{}", dots.collect::<String>())
        })
    }
}
