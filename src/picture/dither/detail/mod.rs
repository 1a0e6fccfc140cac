//! Makes photos easier to make out in one bit: it stretches their levels and sharpens them.

mod sharpen;
mod stretch;

use super::motion::MotionDetector;
use crate::picture::Size;
use crate::picture::grey::Grey;
use crate::picture::mask::Mask;
use sharpen::Sharpener;
pub(super) use stretch::AutoStretch;

/// The denoising, stretch and sharpening of a series of pictures.
pub(super) struct Detail {
    /// Noise has to go first, or it would be amplified into flicker.
    denoiser: MotionDetector,
    pub stretch: AutoStretch,
    sharpener: Sharpener,
}

impl Detail {
    /// `percent` is the setting `DETAIL`.
    pub(super) fn new(size: Size, percent: u8) -> Self {
        Self {
            denoiser: MotionDetector::new(size, u8::MAX),
            stretch: AutoStretch::new(percent),
            sharpener: Sharpener::new(size, percent),
        }
    }

    /// Writes the enhanced `photos` to `enhanced`, whose other dots are left undefined, and tells whether
    /// this frame is a scene cut.
    pub(super) fn run(&mut self, picture: &Grey, photos: &Mask, enhanced: &mut Grey) -> bool {
        self.denoiser.update(picture);
        let (picture, bounds) = (self.denoiser.held(), photos.bounds());
        let is_cut = self.stretch.follow(picture, photos, bounds);
        self.sharpener.run(picture, bounds, self.stretch.range(), enhanced);
        is_cut
    }

    /// What the last frame's stretch made of `level`, without the sharpening.
    pub(super) fn stretched(&self, level: u8) -> u8 {
        self.stretch.range().stretch(level)
    }
}
