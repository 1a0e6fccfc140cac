//! From grey to one bit a dot.
//!
//! `auto` is three steps. `graphics` finds text and flat areas and makes them solid, `detail`
//! stretches and sharpens the photos that are left, and `diffusion` turns those into dots.

mod detail;
mod diffusion;
mod graphics;
mod motion;
mod ordered;
mod threshold;

use super::grey::{Curve, Grey};
use super::mask::Mask;
use super::{Dither, Options, Size, Threshold};
use detail::Detail;
use diffusion::{Diffusion, Effort};
use graphics::Graphics;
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
}

/// The three steps of `DITHER=auto`.
struct Auto {
    graphics: Graphics,
    /// `None` keeps true tones.
    detail: Option<Detail>,
    diffusion: Diffusion,
}

impl Ditherer {
    pub(super) fn new(size: Size, options: &Options) -> Self {
        let method = match options.dither {
            Dither::Threshold => DitherMethod::Threshold,
            Dither::Ordered => DitherMethod::Ordered,
            Dither::Diffusion => DitherMethod::Diffusion(Box::new(Diffusion::new(size, Effort::TRUE_TONES))),
            Dither::Auto => DitherMethod::Auto(Box::new(Auto {
                graphics: Graphics::new(size),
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

    /// The light dots.
    pub(super) fn run(&mut self, picture: &Grey) -> Mask {
        let Self { method, threshold, auto_threshold, wanted } = self;
        match method {
            DitherMethod::Threshold => picture.at_least(*threshold),
            DitherMethod::Ordered => ordered::run(with_middle_at(*threshold, picture, wanted)),
            DitherMethod::Diffusion(diffusion) => diffusion.run(with_middle_at(*threshold, picture, wanted)),
            DitherMethod::Auto(auto) => auto.run(picture, *threshold, auto_threshold.is_some(), wanted),
        }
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
        if photos.is_empty() {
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
