//! Luminance and scaling in one pass over the source, which reads no row twice.

mod area;
mod sample;

use super::luma::Luma;
use super::placement::Placement;
use super::rows::Strip;
use super::{FrameError, Layout, Rows, Scale};
use area::Averager;
use sample::Sampler;

/// Everything that can be worked out before a frame is seen.
pub(super) struct Scaler {
    strip: Strip,
    luma: Luma,
    method: Method,
}

enum Method {
    Area(Averager),
    Fast(Sampler),
}

impl Scaler {
    pub fn new(layout: &Layout, placement: Placement, scale: Scale) -> Self {
        let Placement { pixels, dots } = placement;
        let strip = Strip::new(layout, pixels.x..pixels.x + pixels.size.width);
        let method = if scale == Scale::Fast && pixels.size != dots.size {
            Method::Fast(Sampler::new(placement, strip))
        } else {
            Method::Area(Averager::new(placement, strip))
        };
        Self { strip, luma: Luma::new(layout.encoding()), method }
    }

    /// Fills `levels` with packed rows of dots.
    pub fn run(&mut self, source: &mut impl Rows, levels: &mut [u8]) -> Result<(), FrameError> {
        match &mut self.method {
            Method::Area(averager) => averager.run(self.strip, &self.luma, source, levels),
            Method::Fast(sampler) => sampler.run(self.strip, &self.luma, source, levels),
        }
    }
}
