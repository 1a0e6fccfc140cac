//! From grey to one bit a dot.
//!
//! `auto` is two steps: `crisp` turns text and flat areas to pure black and white, and `diffusion`,
//! which never touches a pure dot, does the rest.

mod crisp;
mod diffusion;
mod ordered;
mod threshold;

use super::grey::{Curve, Grey};
use super::mask::Mask;
use super::{Dither, Options, Size, Threshold};
use crisp::Crisp;
use diffusion::Diffusion;
use threshold::AutoThreshold;

/// The level that lights half of the dots.
pub(super) const MIDDLE: u8 = 128;

pub(super) struct Ditherer {
    method: Method,
    threshold: u8,
    auto_threshold: Option<AutoThreshold>,
    /// The share of light that each dot should give.
    wanted: Grey,
}

enum Method {
    Threshold,
    Ordered,
    Diffusion(Diffusion),
    Auto(Box<Crisp>, Diffusion),
}

impl Ditherer {
    pub fn new(size: Size, options: &Options) -> Self {
        let method = match options.dither {
            Dither::Threshold => Method::Threshold,
            Dither::Ordered => Method::Ordered,
            Dither::Diffusion => Method::Diffusion(Diffusion::new()),
            Dither::Auto => Method::Auto(Box::new(Crisp::new()), Diffusion::new()),
        };
        let (threshold, auto_threshold) = match options.threshold {
            Threshold::Level(level) => (level, None),
            Threshold::Auto => (MIDDLE, Some(AutoThreshold::default())),
        };
        Self { method, threshold, auto_threshold, wanted: Grey::black(size) }
    }

    /// Lets an automatic threshold see a changed picture.
    pub fn follow(&mut self, picture: &Grey) {
        if let Some(auto) = &mut self.auto_threshold {
            self.threshold = auto.follow(&picture.histogram());
        }
    }

    pub fn threshold(&self) -> u8 {
        self.threshold
    }

    /// The light dots.
    pub fn run(&mut self, picture: &Grey) -> Mask {
        let Self { method, threshold, wanted, .. } = self;
        wanted.copy_from(picture);
        if *threshold != MIDDLE && !matches!(method, Method::Threshold) {
            wanted.bend(&moved_middle(*threshold));
        }
        match method {
            Method::Threshold => picture.at_least(*threshold),
            Method::Ordered => ordered::run(wanted),
            Method::Diffusion(diffusion) => diffusion.run(wanted),
            Method::Auto(crisp, diffusion) => {
                crisp.run(picture, *threshold, wanted);
                diffusion.run(wanted)
            }
        }
    }
}

/// Two straight lines that take `threshold` to the middle and leave black and white alone.
fn moved_middle(threshold: u8) -> Curve {
    let (knee, middle) = (usize::from(threshold), usize::from(MIDDLE));
    std::array::from_fn(|level| match level {
        0 | 255 => level,
        _ if level < knee => level * middle / knee,
        _ => middle + (level - knee) * (255 - middle) / (255 - knee),
    } as u8)
}
