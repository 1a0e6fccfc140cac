//! From grey to one bit a dot, or to the 16 `greys` of a panel that has them.
//!
//! `auto` is three steps. `graphics` finds text and flat areas and makes them solid, `detail`
//! stretches and sharpens the photos that are left, and `diffusion` turns those into dots.

mod detail;
mod diffusion;
mod graphics;
mod greys;
mod motion;
mod ordered;
mod threshold;

use super::grey::{Curve, Grey};
use super::mask::Mask;
use super::{Bitmap, Dither, Options, Rect, Size, Threshold};
use detail::{AutoStretch, Detail};
use diffusion::{Diffusion, Effort};
use graphics::Graphics;
use greys::Greys;
use threshold::AutoThreshold;

/// The level that lights half of the dots.
pub(super) const MIDDLE: u8 = 128;

/// Turns a series of pictures of one size into dots.
pub(super) struct Ditherer {
    method: DitherMethod,
    threshold: u8,
    auto_threshold: Option<AutoThreshold>,
    /// The share of light that each dot should give.
    wanted: Grey,
}

enum DitherMethod {
    Threshold,
    Ordered,
    Diffusion(Box<Diffusion>),
    Auto(Box<Auto>),
    Greys(Greys),
}

/// The three steps of `DITHER=auto`.
struct Auto {
    graphics: Graphics,
    /// Whether the last picture had any.
    has_photos: bool,
    /// `None` keeps true tones.
    detail: Option<Detail>,
    diffusion: Diffusion,
}

impl Ditherer {
    pub(super) fn new(size: Size, options: &Options) -> Self {
        let method = match options.dither {
            Dither::Threshold => DitherMethod::Threshold,
            _ if options.has_greys => DitherMethod::Greys(Greys::new(size)),
            Dither::Ordered => DitherMethod::Ordered,
            Dither::Diffusion => DitherMethod::Diffusion(Box::new(Diffusion::new(size, Effort::TRUE_TONES))),
            Dither::Auto => DitherMethod::Auto(Box::new(Auto {
                graphics: Graphics::new(size),
                has_photos: false,
                detail: (options.detail > 0).then(|| Detail::new(size, options.detail)),
                diffusion: Diffusion::new(
                    size,
                    if options.detail > 0 { Effort::SHARPENED } else { Effort::TRUE_TONES },
                ),
            })),
        };
        let (threshold, auto_threshold) = match options.threshold {
            Threshold::Level(level) => (level, None),
            Threshold::Auto => (MIDDLE, Some(AutoThreshold::default())),
        };
        Self { method, threshold, auto_threshold, wanted: Grey::black(size) }
    }

    /// Lets an automatic threshold see a changed picture.
    pub(super) fn follow(&mut self, picture: &Grey) {
        if let Some(auto) = &mut self.auto_threshold {
            self.threshold = auto.follow(&picture.histogram());
        }
    }

    pub(super) fn threshold(&self) -> u8 {
        self.threshold
    }

    /// Whether the dots stay as they are for as long as the picture does.
    pub(super) fn is_settled(&self) -> bool {
        match &self.method {
            DitherMethod::Auto(auto) if auto.has_photos => {
                auto.detail.as_ref().is_none_or(|it| it.stretch.is_settled())
            }
            _ => true,
        }
    }

    /// Counts a frame in which the picture did not change, and tells whether its dots have to.
    pub(super) fn wait(&mut self) -> bool {
        self.unsettled_stretch().is_some_and(AutoStretch::wait)
    }

    /// Skips the rest of the settling, and tells whether the dots have to change.
    pub(super) fn settle(&mut self) -> bool {
        self.unsettled_stretch().map(AutoStretch::settle).is_some()
    }

    fn unsettled_stretch(&mut self) -> Option<&mut AutoStretch> {
        match (self.is_settled(), &mut self.method) {
            (false, DitherMethod::Auto(auto)) => auto.detail.as_mut().map(|detail| &mut detail.stretch),
            _ => None,
        }
    }

    /// The dots of a panel that shows `picture` at `place`.
    pub(super) fn run(&mut self, picture: &Grey, panel: Size, place: Rect) -> Bitmap {
        let Self { method, threshold, auto_threshold, wanted } = self;
        let light = match method {
            DitherMethod::Threshold => picture.at_least(*threshold),
            DitherMethod::Ordered => ordered::run(with_middle_at(*threshold, picture, wanted)),
            DitherMethod::Diffusion(diffusion) => diffusion.run(with_middle_at(*threshold, picture, wanted)),
            DitherMethod::Auto(auto) => auto.run(picture, *threshold, auto_threshold.is_some(), wanted),
            DitherMethod::Greys(greys) => {
                return greys.run(with_middle_at(*threshold, picture, wanted), panel, place);
            }
        };
        light.to_bitmap(panel, place)
    }
}

impl Auto {
    fn run(
        &mut self,
        picture: &Grey,
        threshold: u8,
        is_threshold_automatic: bool,
        wanted: &mut Grey,
    ) -> Mask {
        let graphics::Split { photos, light } = self.graphics.run(picture, threshold);
        self.has_photos = !photos.is_empty();
        if !self.has_photos {
            return light;
        }
        let mut middle = threshold;
        if let Some(detail) = &mut self.detail {
            if detail.run(picture, &photos, wanted) {
                self.diffusion.restart();
            }
            if is_threshold_automatic {
                // It was chosen among the levels as they were before the stretch.
                middle = detail.stretched(threshold);
            }
        } else {
            wanted.copy_from(picture);
        }
        move_middle(middle, wanted);
        // Diffusion leaves pure dots alone, and spreads no error across them.
        (!photos).for_each(|dot| wanted.levels[dot] = 0);
        self.diffusion.run(wanted) | light
    }
}

/// `picture` with `threshold` moved to the middle level. The copy, if it takes one, is made in `spare`.
fn with_middle_at<'a>(threshold: u8, picture: &'a Grey, spare: &'a mut Grey) -> &'a Grey {
    if threshold == MIDDLE {
        return picture;
    }
    spare.copy_from(picture);
    move_middle(threshold, spare);
    spare
}

/// Remaps the levels so that `threshold` becomes [`MIDDLE`]. The curve is two straight lines, and keeps black
/// and white.
fn move_middle(threshold: u8, picture: &mut Grey) {
    if threshold == MIDDLE {
        return;
    }
    let (knee, middle) = (usize::from(threshold), usize::from(MIDDLE));
    let curve: Curve = std::array::from_fn(|level| match level {
        0 | 255 => level,
        _ if level < knee => level * middle / knee,
        _ => middle + (level - knee) * (255 - middle) / (255 - knee),
    } as u8);
    picture.apply_curve(&curve);
}
