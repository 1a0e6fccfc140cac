//! Lays a picture out as it lies in RAM at start line 0.

use super::shadow::Geometry;
use crate::bus::Chips;
use crate::panel::{Glass, Setup};
use crate::picture::{Bitmap, Size};

/// What lies between a picture's dots and the bits of RAM.
pub(super) struct Orientation {
    light_is_driven: bool,
    reverse_rows: bool,
    /// The chips whose columns must be reversed here, as they have no command for it.
    mirrored: Chips,
}

impl Orientation {
    pub(super) fn new(setup: &Setup) -> Self {
        let can_reverse = setup.module.controller.can_reverse_columns();
        Self {
            light_is_driven: setup.module.glass != Glass::Positive,
            reverse_rows: setup.mapping.reverse_rows,
            mirrored: setup.all_chips().filter(|chip| setup.mapping.reverse_columns[chip] && !can_reverse),
        }
    }

    /// Fills `glass` with the driven dots.
    pub(super) fn lay_out(&self, geometry: &Geometry, picture: &Bitmap, glass: &mut [u64]) {
        if geometry.ram.is_sideways() {
            return self.lay_out_sideways(geometry, picture, glass);
        }
        let band_len = geometry.chips * geometry.width;
        let inverse = if self.light_is_driven { 0 } else { geometry.visible(0) };
        for (band, words) in glass.chunks_exact_mut(band_len).enumerate() {
            words.iter_mut().zip(picture.band(band)).for_each(|(word, light)| *word = light ^ inverse);
        }
        if self.reverse_rows {
            reverse_rows(glass, band_len, geometry.height);
        }
        for chip in self.mirrored.iter() {
            (0..geometry.bands()).for_each(|band| glass[geometry.columns(chip, band)].reverse());
        }
    }

    /// For one chip whose first column is the glass's bottom row.
    fn lay_out_sideways(&self, geometry: &Geometry, picture: &Bitmap, glass: &mut [u64]) {
        let Size { width, height } = picture.size();
        glass.fill(0);
        for (x, &light) in picture.columns().iter().enumerate() {
            let row = if self.mirrored.has(0) { width - 1 - x } else { x };
            let (words, bit) = (&mut glass[geometry.columns(0, row / 64)][..height], 1 << (row % 64));
            let driven = if self.light_is_driven { light } else { !light };
            let mut dots = if self.reverse_rows { driven } else { driven.reverse_bits() >> (64 - height) };
            for word in words {
                *word |= if dots & 1 == 1 { bit } else { 0 };
                dots >>= 1;
            }
        }
    }
}

fn reverse_rows(glass: &mut [u64], band_len: usize, height: u32) {
    let (first, second) = glass.split_at_mut(band_len);
    for (x, upper) in first.iter_mut().enumerate() {
        let mut none = 0;
        let lower = second.get_mut(x).unwrap_or(&mut none);
        let column = (u128::from(*lower) << 64 | u128::from(*upper)).reverse_bits() >> (128 - height);
        (*upper, *lower) = (column as u64, (column >> 64) as u64);
    }
}
