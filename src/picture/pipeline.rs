//! The whole path of a picture, and what it remembers between frames.

use super::dither::Ditherer;
use super::grey::Grey;
use super::placement::Placement;
use super::scale::Scaler;
use super::{Bitmap, Layout, Options, Rect, Rows, Size};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum LookError {
    // The raw name keeps thiserror from taking the field for a cause.
    #[error("the crop {crop} reaches outside the source, which is {source}")]
    CropOutside { crop: Rect, r#source: Size },
    #[error("the source holds less than a whole frame")]
    Incomplete,
}

/// Turns frames into dots. It allocates only when the layout or the options change.
pub struct Pipeline {
    options: Options,
    plan: Option<(Layout, Scaler)>,
    /// The frame being read, which may yet turn out short.
    incoming: Grey,
    /// The last whole frame, before rotation and gamma.
    upright: Grey,
    /// The same as the dither sees it.
    picture: Grey,
    ditherer: Ditherer,
    dots: Bitmap,
    /// The next look counts as a change, whatever it finds.
    is_fresh: bool,
    dots_are_stale: bool,
}

impl Pipeline {
    /// `panel` is the size of the glass, before any rotation.
    pub fn new(panel: Size, options: &Options) -> Self {
        let canvas = options.rotate.turn(panel);
        Self {
            options: *options,
            plan: None,
            incoming: Grey::black(canvas),
            upright: Grey::black(canvas),
            picture: Grey::black(panel),
            ditherer: Ditherer::new(options),
            dots: Bitmap::dark(panel),
            is_fresh: true,
            dots_are_stale: true,
        }
    }

    /// Starts afresh if anything differs. The dots stay as they are until the next good look.
    pub fn set_options(&mut self, options: &Options) {
        if *options != self.options {
            let dots = self.dither().clone();
            *self = Self { dots_are_stale: false, ..Self::new(dots.size(), options) };
            self.dots = dots;
        }
    }

    /// Drops what earlier frames left behind, for a new source.
    pub fn forget(&mut self) {
        self.is_fresh = true;
    }

    /// Reads a frame and tells whether the grey picture changed. On an error the last one is kept.
    pub fn look(&mut self, layout: &Layout, source: &mut impl Rows) -> Result<bool, LookError> {
        let Options { crop, fit, scale, rotate, gamma, .. } = self.options;
        let scaler = match &mut self.plan {
            Some((planned, scaler)) if planned == layout => scaler,
            plan => {
                let placement = Placement::new(layout.size(), crop, fit, self.incoming.size())?;
                self.incoming.levels_mut().fill(0);
                &mut plan.insert((layout.clone(), Scaler::new(layout, placement, scale))).1
            }
        };
        scaler.run(source, &mut self.incoming)?;
        if !self.is_fresh && self.incoming == self.upright {
            return Ok(false);
        }
        if std::mem::take(&mut self.is_fresh) {
            self.ditherer.forget();
        }
        self.upright.levels_mut().copy_from_slice(self.incoming.levels());
        self.picture.turn_from(&self.upright, rotate);
        if gamma != 1.0 {
            let curve: [u8; 256] =
                std::array::from_fn(|level| ((level as f32 / 255.0).powf(gamma) * 255.0).round() as u8);
            self.picture.levels_mut().iter_mut().for_each(|level| *level = curve[usize::from(*level)]);
        }
        self.dots_are_stale = true;
        Ok(true)
    }

    /// The dots for the last good look. They change only when the grey picture does.
    pub fn dither(&mut self) -> &Bitmap {
        if std::mem::take(&mut self.dots_are_stale) {
            self.dots = self.ditherer.run(&self.picture);
            if self.options.invert {
                self.dots.invert();
            }
        }
        &self.dots
    }

    /// How many dots have each level, after gamma.
    pub fn histogram(&self) -> [u32; 256] {
        let mut counts = [0; 256];
        self.picture.levels().iter().for_each(|&level| counts[usize::from(level)] += 1);
        counts
    }

    /// The threshold in force, which `auto` moves with the picture.
    pub fn threshold(&self) -> u8 {
        self.ditherer.threshold()
    }
}
