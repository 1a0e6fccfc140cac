//! Luminance and scaling in one pass over the source, which reads no row twice.

mod across;
mod area;
mod cache;
mod edge;
mod sample;

use std::ops::Range;

use super::luma::Luma;
use super::placement::Placement;
use super::rows::Strip;
use super::{FrameError, Layout, Rows, Scale};
use area::Averager;
use cache::RowCache;
use sample::Sampler;

/// Turns frames of one layout into a level for each dot.
pub(super) struct Scaler {
    placement: Placement,
    strip: Strip,
    luma: Luma,
    method: ScaleMethod,
    cache: Option<RowCache>,
    /// Packed rows of dots.
    levels: Vec<u8>,
}

enum ScaleMethod {
    /// Each pixel is a dot.
    Unscaled,
    Area(Box<Averager>),
    Fast(Sampler),
}

/// The pixels to be scaled, and where to read them.
struct ScaleInput<'a> {
    source: &'a mut dyn Rows,
    strip: Strip,
    /// The first of the source's rows that is shown.
    top: usize,
    luma: &'a Luma,
}

impl Scaler {
    pub(super) fn new(layout: &Layout, placement: Placement, scale: Scale) -> Self {
        let Placement { pixels, dots } = placement;
        let strip = Strip::new(layout, pixels.x..pixels.x + pixels.size.width);
        let luma = Luma::new(layout.encoding());
        let method = match scale {
            _ if pixels.size == dots.size => ScaleMethod::Unscaled,
            Scale::Area => ScaleMethod::Area(Box::new(Averager::new(placement, strip, &luma))),
            Scale::Fast => ScaleMethod::Fast(Sampler::new(placement, strip)),
        };
        // Sampling reads less of a source than comparing would.
        let is_sampled = matches!(method, ScaleMethod::Fast(_));
        let cache = if is_sampled { None } else { RowCache::new(strip, pixels.size.height) };
        let levels = vec![0; dots.size.area()];
        Self { placement, strip, luma, method, cache, levels }
    }

    /// Packed rows of dots. They are a whole frame only after `run` has succeeded.
    pub(super) fn levels(&self) -> &[u8] {
        &self.levels
    }

    /// Reads a frame. False if it is certain that the levels are those of the last good one.
    pub(super) fn run(&mut self, source: &mut dyn Rows) -> Result<bool, FrameError> {
        let Self { placement: Placement { pixels, dots }, strip, luma, method, cache, levels } = self;
        let (strip, width, height) = (*strip, dots.size.width, dots.size.height);
        match cache {
            Some(cache) => cache.update(strip, pixels.y, source)?,
            None => {
                method.run(ScaleInput { source, strip, top: pixels.y, luma }, 0..height, width, levels)?
            }
        }
        if !source.is_intact() {
            return Err(FrameError::Incomplete);
        }
        let Some(cache) = cache else { return Ok(true) };
        if !cache.has_changed(0..pixels.size.height) {
            return Ok(false);
        }
        let (strip, mut copy) = cache.as_source();
        let mut next = 0;
        while next < height {
            let changed = (next..height).take_while(|&y| cache.has_changed(method.pixel_rows(y..y + 1)));
            let end = next + changed.count();
            if next < end {
                method.run(
                    ScaleInput { source: &mut copy, strip, top: 0, luma },
                    next..end,
                    width,
                    levels,
                )?;
            }
            next = end + 1;
        }
        cache.mark_unchanged();
        Ok(true)
    }
}

impl ScaleMethod {
    /// The rows of pixels that some rows of dots are made from, counted from the first that is shown.
    fn pixel_rows(&self, dot_rows: Range<usize>) -> Range<usize> {
        match self {
            Self::Unscaled => dot_rows,
            Self::Area(averager) => averager.pixel_rows(dot_rows),
            Self::Fast(sampler) => sampler.pixel_rows(dot_rows),
        }
    }

    /// Fills `dot_rows` of `levels`, each of which is `width` long.
    fn run(
        &mut self,
        input: ScaleInput,
        dot_rows: Range<usize>,
        width: usize,
        levels: &mut [u8],
    ) -> Result<(), FrameError> {
        let levels = &mut levels[dot_rows.start * width..dot_rows.end * width];
        match self {
            Self::Area(averager) => averager.run(input, dot_rows, levels),
            Self::Fast(sampler) => sampler.run(input, dot_rows, levels),
            Self::Unscaled => {
                let ScaleInput { source, strip, top, luma } = input;
                let mut start = 0;
                strip.read(source, top + dot_rows.start..top + dot_rows.end, |mut band| {
                    while band.rows > 0 {
                        luma.convert(band.take(), strip.lead, &mut levels[start..][..width]);
                        start += width;
                    }
                })
            }
        }
    }
}
