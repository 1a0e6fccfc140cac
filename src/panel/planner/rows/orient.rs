//! Lays a picture out as it lies in RAM at start line 0.

use crate::panel::controller::RowRam;
use crate::panel::{Glass, Setup};
use crate::picture::Bitmap;

/// Two dots of black and white as a byte of greys, by their two bits.
const AS_GREYS: [u8; 4] = [0x00, 0x0F, 0xF0, 0xFF];

/// What lies between a picture's dots and the bytes of RAM.
pub(super) struct Orientation {
    has_greys: bool,
    folds: usize,
    light_is_driven: bool,
    reverse_rows: bool,
    /// Whether the columns must be reversed here, as the chip has no command for it.
    is_mirrored: bool,
}

impl Orientation {
    pub(super) fn new(setup: &Setup, ram: &dyn RowRam) -> Self {
        Self {
            has_greys: ram.has_greys(),
            folds: ram.folds(),
            light_is_driven: setup.module.glass != Glass::Positive,
            reverse_rows: setup.mapping.reverse_rows,
            is_mirrored: setup.mapping.reverse_columns[0] && !setup.module.controller.can_reverse_columns(),
        }
    }

    /// Fills `glass` with the rows of RAM that show.
    pub(super) fn lay_out(&self, picture: &Bitmap, glass: &mut [u8]) {
        let height = picture.size().height;
        let (stride, fold_height) = (glass.len() / height, height / self.folds);
        for (row, folds) in glass.chunks_exact_mut(stride * self.folds).enumerate() {
            for (fold, bytes) in folds.chunks_exact_mut(stride).enumerate() {
                let y = row + fold * fold_height;
                self.fill_row(picture, if self.reverse_rows { height - 1 - y } else { y }, bytes);
            }
        }
    }

    fn fill_row(&self, picture: &Bitmap, y: usize, bytes: &mut [u8]) {
        if !self.has_greys {
            bytes.iter_mut().zip(picture.packed_row(y, true)).for_each(|(byte, dots)| *byte = dots);
        } else if picture.has_greys() {
            bytes.copy_from_slice(picture.grey_row(y));
        } else {
            for (bytes, dots) in bytes.as_chunks_mut().0.iter_mut().zip(picture.packed_row(y, true)) {
                *bytes = [6, 4, 2, 0].map(|shift| AS_GREYS[usize::from(dots >> shift & 3)]);
            }
        }
        if !self.light_is_driven {
            bytes.iter_mut().for_each(|byte| *byte = !*byte);
        }
        if self.is_mirrored {
            bytes.reverse();
            bytes
                .iter_mut()
                .for_each(|it| *it = if self.has_greys { it.rotate_left(4) } else { it.reverse_bits() });
        }
    }
}
