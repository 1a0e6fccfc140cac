//! The whole path of a picture, and what it remembers between frames.

use super::dither::{Ditherer, MIDDLE};
use super::grey::{Curve, Grey};
use super::placement::Placement;
use super::scale::Scaler;
use super::{Bitmap, Layout, Options, Rect, Rows, Size, Threshold};

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FrameError {
    // The raw name keeps thiserror from taking the field for a cause.
    #[error("the crop {crop} reaches outside the source, which is {source}")]
    CropOutside { crop: Rect, r#source: Size },
    #[error("the source holds less than a whole frame")]
    Incomplete,
}

/// Turns frames into dots. It allocates only for a new layout, new options or a new source.
pub struct Pipeline {
    options: Options,
    gamma: Option<Curve>,
    plan: Option<Plan>,
    shown: Option<Shown>,
    /// The next good look counts as a change, and owes nothing to the frames before it.
    is_fresh: bool,
    dots: Bitmap,
}

/// How to read the current layout.
struct Plan {
    layout: Layout,
    scaler: Scaler,
    place: Rect,
    /// The frame being read, which may yet turn out short.
    upright: Vec<u8>,
}

/// The last whole frame. The dots around `place` are dark and take no part in dithering.
struct Shown {
    place: Rect,
    upright: Vec<u8>,
    picture: Grey,
    ditherer: Ditherer,
    is_dithered: bool,
}

impl Pipeline {
    /// `panel` is the size of the glass, before any rotation.
    pub fn new(panel: Size, options: &Options) -> Self {
        let (gamma, dots) = (gamma_curve(options.gamma), Bitmap::dark(panel));
        Self { options: *options, gamma, plan: None, shown: None, is_fresh: true, dots }
    }

    /// Starts afresh if anything differs. The dots stay as they are until the next good look.
    pub fn set_options(&mut self, options: &Options) {
        if *options != self.options {
            self.dither();
            (self.options, self.gamma) = (*options, gamma_curve(options.gamma));
            self.plan = None;
            self.is_fresh = true;
        }
    }

    /// Reads a frame and tells whether the grey picture changed. On an error the last one is kept.
    pub fn read_frame(&mut self, layout: &Layout, source: &mut impl Rows) -> Result<bool, FrameError> {
        let plan = match &mut self.plan {
            Some(plan) if plan.layout == *layout => plan,
            outdated => outdated.insert(Plan::new(layout, self.dots.size(), &self.options)?),
        };
        plan.scaler.run(source, &mut plan.upright)?;

        let is_fresh = std::mem::take(&mut self.is_fresh);
        let shown = match &mut self.shown {
            Some(shown) if !is_fresh && shown.place == plan.place => {
                if shown.upright == plan.upright {
                    return Ok(false);
                }
                shown
            }
            outdated => outdated.insert(Shown::new(plan.place, &self.options)),
        };
        shown.upright.copy_from_slice(&plan.upright);
        shown.picture.turn_from(&plan.upright, self.options.rotate);
        if let Some(curve) = &self.gamma {
            shown.picture.bend(curve);
        }
        shown.ditherer.follow(&shown.picture);
        shown.is_dithered = false;
        Ok(true)
    }

    /// The dots for the last good look. They change only when the grey picture does.
    pub fn dither(&mut self) -> &Bitmap {
        if let Some(shown) = self.shown.as_mut().filter(|shown| !shown.is_dithered) {
            self.dots = shown.ditherer.run(&shown.picture).to_bitmap(self.dots.size(), shown.place);
            if self.options.invert {
                self.dots.invert();
            }
            shown.is_dithered = true;
        }
        &self.dots
    }

    /// How many dots have each level, after gamma. The bars that `Fit` adds are not counted.
    pub fn histogram(&self) -> [u32; 256] {
        self.shown.as_ref().map_or([0; 256], |shown| shown.picture.histogram())
    }

    /// The threshold in force, which `auto` moves with the picture.
    pub fn threshold(&self) -> u8 {
        match (self.options.threshold, &self.shown) {
            (Threshold::Level(level), _) => level,
            (Threshold::Auto, Some(shown)) => shown.ditherer.threshold(),
            (Threshold::Auto, None) => MIDDLE,
        }
    }
}

impl Plan {
    fn new(layout: &Layout, panel: Size, options: &Options) -> Result<Self, FrameError> {
        let placement = Placement::new(layout.size(), options.crop, options.fit, options.rotate.turn(panel))?;
        Ok(Self {
            layout: layout.clone(),
            scaler: Scaler::new(layout, placement, options.scale),
            place: placement.on_panel(panel, options.rotate),
            upright: vec![0; placement.dots.size.area()],
        })
    }
}

impl Shown {
    fn new(place: Rect, options: &Options) -> Self {
        Self {
            place,
            upright: vec![0; place.size.area()],
            picture: Grey::black(place.size),
            ditherer: Ditherer::new(place.size, options),
            is_dithered: false,
        }
    }
}

fn gamma_curve(gamma: f32) -> Option<Curve> {
    let bent = |level| ((level as f32 / 255.0).powf(gamma) * 255.0).round() as u8;
    (gamma != 1.0).then(|| std::array::from_fn(bent))
}
