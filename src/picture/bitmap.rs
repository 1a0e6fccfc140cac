//! A frame of dots, as it goes from the picture path to the panel.

mod pool;

use std::fmt;
use std::ops::Range;

use self::pool::GreyBuffer;
use super::Size;

const BAND_ROWS: usize = u64::BITS as usize;
const BANDS: usize = 2;
/// Enough for 256x64 or 128x128. Frames are moved by value, so more would cost every thread's stack.
const INLINE_WORDS: usize = 256;

/// A panel's dots, with one bit or four for each. For any panel, making or copying one allocates nothing.
#[derive(Clone)]
pub struct Bitmap {
    size: Size,
    dots: Dots,
}

#[derive(Clone)]
#[expect(clippy::large_enum_variant, reason = "a box would allocate for each frame")]
enum Dots {
    /// For each band of 64 rows, a word for each column, with bit 0 on top and 1 for light. So a page of
    /// controller RAM is a byte of every column, and a scroll is a rotation.
    OneBit([u64; INLINE_WORDS]),
    /// The same for a picture that is larger than any panel.
    LargeOneBit(Box<[u64]>),
    /// Row after row, two dots a byte, the left one in the high half.
    FourBits(GreyBuffer),
}

impl Bitmap {
    pub const MAX: Size = Size::new(256, BANDS * BAND_ROWS);
    /// The lightest of the 16 greys.
    pub const WHITE: u8 = 15;

    /// With one bit a dot.
    pub fn dark(size: Size) -> Self {
        assert!(size.width <= Self::MAX.width && (1..=Self::MAX.height).contains(&size.height));
        let words = size.height.div_ceil(BAND_ROWS) * size.width;
        let dots = if words <= INLINE_WORDS {
            Dots::OneBit([0; INLINE_WORDS])
        } else {
            Dots::LargeOneBit(vec![0; words].into())
        };
        Self { size, dots }
    }

    /// With four bits a dot.
    pub fn dark_grey(size: Size) -> Self {
        assert!(Self::can_have_greys(size));
        Self { size, dots: Dots::FourBits(GreyBuffer::dark()) }
    }

    pub fn can_have_greys(size: Size) -> bool {
        (1..=GreyBuffer::BYTES).contains(&(size.width.div_ceil(2) * size.height))
    }

    /// `is_light` is asked for each x and y, row by row.
    pub fn from_fn(size: Size, mut is_light: impl FnMut(usize, usize) -> bool) -> Self {
        let mut bitmap = Self::dark(size);
        for y in 0..size.height {
            (0..size.width).for_each(|x| bitmap.set(x, y, is_light(x, y)));
        }
        bitmap
    }

    /// `grey_at` is asked for each x and y, row by row.
    pub fn from_greys(size: Size, mut grey_at: impl FnMut(usize, usize) -> u8) -> Self {
        let mut bitmap = Self::dark_grey(size);
        for y in 0..size.height {
            (0..size.width).for_each(|x| bitmap.set_grey(x, y, grey_at(x, y)));
        }
        bitmap
    }

    /// `column_at` is asked for each x, and gives the first 64 rows. Bits below the last row are dropped.
    pub fn from_columns(size: Size, mut column_at: impl FnMut(usize) -> u64) -> Self {
        let mut bitmap = Self::dark(size);
        let rows = bitmap.rows_of_band(0);
        bitmap.band_mut(0).iter_mut().enumerate().for_each(|(x, column)| *column = column_at(x) & rows);
        bitmap
    }

    pub fn size(&self) -> Size {
        self.size
    }

    /// Whether it has four bits a dot.
    pub fn has_greys(&self) -> bool {
        matches!(self.dots, Dots::FourBits(_))
    }

    /// Grey 8 and above is light.
    pub fn is_light(&self, x: usize, y: usize) -> bool {
        self.grey(x, y) > Self::WHITE / 2
    }

    /// From 0 to [`WHITE`](Self::WHITE).
    pub fn grey(&self, x: usize, y: usize) -> u8 {
        match self.has_greys() {
            true => self.grey_row(y)[x / 2] >> nibble_shift(x) & Self::WHITE,
            false => Self::WHITE * (self.band(y / BAND_ROWS)[x] >> (y % BAND_ROWS) & 1) as u8,
        }
    }

    pub fn set(&mut self, x: usize, y: usize, light: bool) {
        self.set_grey(x, y, Self::WHITE * u8::from(light));
    }

    /// With one bit a dot, it becomes light or dark.
    pub fn set_grey(&mut self, x: usize, y: usize, grey: u8) {
        if self.has_greys() {
            let (byte, shift) = (&mut self.grey_row_mut(y)[x / 2], nibble_shift(x));
            *byte = *byte & !(Self::WHITE << shift) | grey.min(Self::WHITE) << shift;
        } else {
            let (column, row) = (&mut self.band_mut(y / BAND_ROWS)[x], y % BAND_ROWS);
            *column = *column & !(1 << row) | u64::from(grey > Self::WHITE / 2) << row;
        }
    }

    /// The first band, which is all of a bitmap of up to 64 rows.
    pub fn columns(&self) -> &[u64] {
        self.band(0)
    }

    /// A word for each column, with the 64 rows from `64 * band` on. Only for one bit a dot.
    pub fn band(&self, band: usize) -> &[u64] {
        match &self.dots {
            Dots::OneBit(words) => &words[self.words_of_band(band)],
            Dots::LargeOneBit(words) => &words[self.words_of_band(band)],
            Dots::FourBits(_) => unreachable!("a bitmap with greys has no bands"),
        }
    }

    /// The bits below the last row must stay 0.
    pub fn band_mut(&mut self, band: usize) -> &mut [u64] {
        let range = self.words_of_band(band);
        match &mut self.dots {
            Dots::OneBit(words) => &mut words[range],
            Dots::LargeOneBit(words) => &mut words[range],
            Dots::FourBits(_) => unreachable!("a bitmap with greys has no bands"),
        }
    }

    /// Row `y` with two dots a byte, the left one in the high half. Only for four bits a dot.
    pub fn grey_row(&self, y: usize) -> &[u8] {
        let Dots::FourBits(bytes) = &self.dots else { unreachable!("this bitmap has no greys") };
        &bytes.0[y * self.grey_stride()..][..self.grey_stride()]
    }

    pub fn grey_row_mut(&mut self, y: usize) -> &mut [u8] {
        let stride = self.grey_stride();
        let Dots::FourBits(bytes) = &mut self.dots else { unreachable!("this bitmap has no greys") };
        &mut bytes.0[y * stride..][..stride]
    }

    /// Row `y` with a bit for each dot, the leftmost in a byte's highest, padded with zeros.
    pub fn packed_row(&self, y: usize, one_is_light: bool) -> impl Iterator<Item = u8> {
        (0..self.size.width).step_by(8).map(move |left| {
            let count = (self.size.width - left).min(8);
            let push = |byte: u8, is_light: bool| byte << 1 | u8::from(is_light == one_is_light);
            let byte = if self.has_greys() {
                (left..left + count).map(|x| self.is_light(x, y)).fold(0, push)
            } else {
                let row = 1 << (y % BAND_ROWS);
                self.band(y / BAND_ROWS)[left..][..count].iter().map(|column| column & row != 0).fold(0, push)
            };
            byte << (8 - count)
        })
    }

    pub fn invert(&mut self) {
        let Size { width, height } = self.size;
        if self.has_greys() {
            for y in 0..height {
                let row = self.grey_row_mut(y);
                row.iter_mut().for_each(|byte| *byte = !*byte);
                // The half of a byte that an odd width leaves stays 0.
                row[width / 2..].iter_mut().for_each(|byte| *byte &= 0xF0);
            }
            return;
        }
        for band in 0..height.div_ceil(BAND_ROWS) {
            let rows = self.rows_of_band(band);
            self.band_mut(band).iter_mut().for_each(|column| *column ^= rows);
        }
    }

    /// Nothing for a band that lies below the last row.
    fn words_of_band(&self, band: usize) -> Range<usize> {
        if band * BAND_ROWS < self.size.height {
            band * self.size.width..(band + 1) * self.size.width
        } else {
            0..0
        }
    }

    fn rows_of_band(&self, band: usize) -> u64 {
        u64::MAX >> ((band + 1) * BAND_ROWS).saturating_sub(self.size.height)
    }

    fn grey_stride(&self) -> usize {
        self.size.width.div_ceil(2)
    }
}

fn nibble_shift(x: usize) -> u8 {
    if x.is_multiple_of(2) { 4 } else { 0 }
}

/// Bitmaps are equal if they look the same, whatever their bits a dot.
impl PartialEq for Bitmap {
    fn eq(&self, other: &Self) -> bool {
        let Size { width, height } = self.size;
        self.size == other.size
            && match (self.has_greys(), other.has_greys()) {
                (false, false) => (0..BANDS).all(|band| self.band(band) == other.band(band)),
                (true, true) => (0..height).all(|y| self.grey_row(y) == other.grey_row(y)),
                _ => (0..height).all(|y| (0..width).all(|x| self.grey(x, y) == other.grey(x, y))),
            }
    }
}

impl Eq for Bitmap {}

/// The picture as text, so that a failed test shows both sides: `.` is black, `#` white and a hexadecimal digit
/// a grey.
impl fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        (0..self.size.height).try_for_each(|y| {
            let dots =
                (0..self.size.width).map(|x| char::from(b".123456789abcde#"[usize::from(self.grey(x, y))]));
            write!(f, "\n{}", dots.collect::<String>())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_depths_hold_the_same_black_and_white_picture() {
        let (size, is_light) = (Size::new(11, 100), |x: usize, y: usize| (x * 7 + y * y).is_multiple_of(3));
        let mut both =
            [Bitmap::from_fn(size, is_light), Bitmap::from_greys(size, |x, y| 15 * u8::from(is_light(x, y)))];
        assert_eq!(both[0], both[1]);
        for bitmap in &mut both {
            assert_eq!(bitmap.packed_row(70, true).collect::<Vec<_>>(), [0b0010_0100, 0b1000_0000]);
            bitmap.invert();
            assert_eq!(*bitmap, Bitmap::from_fn(size, |x, y| !is_light(x, y)));
            assert_eq!(*bitmap, Bitmap::from_greys(size, |x, y| 15 * u8::from(!is_light(x, y))));
        }
    }

    #[test]
    fn the_largest_size_holds_every_dot() {
        let bitmap = Bitmap::from_fn(Size::new(256, 128), |x, y| x == 2 * y + 1);
        assert_eq!((bitmap.band(0)[1], bitmap.band(1)[255], bitmap.band(1)[1]), (1, 1 << 63, 0));
    }

    #[test]
    fn greys_lie_two_to_a_byte_and_the_upper_half_of_them_is_light() {
        let bitmap = Bitmap::from_greys(Size::new(3, 2), |x, y| (6 + x + 7 * y) as u8);
        assert_eq!(format!("{bitmap:?}"), "\n678\nde#");
        assert_eq!(
            (bitmap.grey_row(0), bitmap.packed_row(0, true).next()),
            (&[0x67, 0x80][..], Some(0b0010_0000))
        );
        assert_ne!(bitmap, Bitmap::from_fn(bitmap.size(), |x, y| bitmap.is_light(x, y)));
    }
}
