//! From grey to one bit a dot.

use super::grey::Grey;
use super::{Bitmap, Dither, Options, Threshold};

pub(super) struct Ditherer {
    mode: Dither,
    threshold: u8,
}

impl Ditherer {
    pub fn new(options: &Options) -> Self {
        let threshold = match options.threshold {
            Threshold::Level(level) => level,
            Threshold::Auto => 128,
        };
        Self { mode: options.dither, threshold }
    }

    pub fn forget(&mut self) {}

    pub fn threshold(&self) -> u8 {
        self.threshold
    }

    pub fn run(&mut self, picture: &Grey) -> Bitmap {
        let mut dots = Bitmap::dark(picture.size());
        let mut below = [0; Bitmap::MAX.width + 2];
        for (y, row) in picture.rows().enumerate() {
            let mut owed = std::mem::replace(&mut below, [0; Bitmap::MAX.width + 2]);
            for (x, &level) in row.iter().enumerate() {
                let wanted = i32::from(level) + owed[x + 1] / 16;
                let light = wanted >= self.threshold.into();
                dots.set(x, y, light);
                if self.mode != Dither::Threshold {
                    let error = wanted - 255 * i32::from(light);
                    owed[x + 2] += 7 * error;
                    below[x] += 3 * error;
                    below[x + 1] += 5 * error;
                    below[x + 2] += error;
                }
            }
        }
        dots
    }
}
