//! The choices that shape the picture.

use super::{Rect, Size};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dither {
    #[default]
    Auto,
    Threshold,
    Ordered,
    Diffusion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threshold {
    /// A dot is light when its level is at least this.
    Level(u8),
    Auto,
}

/// Clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    #[default]
    None,
    Quarter,
    Half,
    ThreeQuarters,
}

impl Rotation {
    /// The size that a picture of `size` has before, or after, it is turned.
    pub fn turn(self, size: Size) -> Size {
        match self {
            Self::None | Self::Half => size,
            Self::Quarter | Self::ThreeQuarters => Size::new(size.height, size.width),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fit {
    #[default]
    Contain,
    Cover,
    Stretch,
    None,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Area,
    Fast,
}

/// What lies behind the transparent parts of a picture file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Background {
    #[default]
    Auto,
    Black,
    White,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Options {
    pub dither: Dither,
    pub threshold: Threshold,
    pub gamma: f32,
    /// How strongly `Dither::Auto` stretches and sharpens photos, in percent. 0 keeps true tones.
    pub detail: u8,
    pub invert: bool,
    pub rotate: Rotation,
    pub crop: Option<Rect>,
    pub fit: Fit,
    pub scale: Scale,
    /// It acts when a file is decoded, before the pipeline.
    pub background: Background,
    /// Whether the panel shows 16 greys. `Dither::Threshold` gives black and white even then.
    pub has_greys: bool,
}

impl Options {
    pub const MAX_DETAIL: u8 = 200;
}

impl Default for Options {
    fn default() -> Self {
        Self {
            dither: Dither::default(),
            threshold: Threshold::Level(128),
            gamma: 1.0,
            detail: 100,
            invert: false,
            rotate: Rotation::default(),
            crop: None,
            fit: Fit::default(),
            scale: Scale::default(),
            background: Background::default(),
            has_greys: false,
        }
    }
}
