//! The fonts that are part of the program. `fonts/make.py` writes them, and `LICENSE-FONTS` credits them.

use std::ops::Deref;
use std::sync::OnceLock;

use super::Font;
use crate::picture::Size;

/// A font that is unpacked when it is first drawn with.
pub struct BuiltIn {
    size: Size,
    psf: &'static [u8],
    font: OnceLock<Font>,
}

macro_rules! built_in {
    ($($name:ident: $width:literal x $height:literal),*) => {
        $(pub static $name: BuiltIn = BuiltIn {
            size: Size::new($width, $height),
            psf: include_bytes!(concat!("../../../fonts/", $width, "x", $height, ".psf.gz")),
            font: OnceLock::new(),
        };)*

        /// From the smallest to the largest.
        pub static BUILT_IN: &[&BuiltIn] = &[$(&$name),*];
    };
}

built_in! {
    FONT_4X6: 4 x 6, FONT_5X8: 5 x 8, FONT_6X10: 6 x 10, FONT_8X13: 8 x 13, FONT_9X15: 9 x 15,
    FONT_10X20: 10 x 20, FONT_12X24: 12 x 24, FONT_16X32: 16 x 32, FONT_20X40: 20 x 40,
    FONT_24X48: 24 x 48, FONT_32X64: 32 x 64
}

impl BuiltIn {
    /// The dots that each character takes, which are also the font's name. It unpacks nothing.
    pub fn size(&self) -> Size {
        self.size
    }

    pub(super) fn named(name: &str) -> Option<&'static Self> {
        BUILT_IN.iter().copied().find(|font| font.size.to_string().eq_ignore_ascii_case(name))
    }

    pub(super) fn unpack(&self) -> Font {
        Font::parse(self.psf).expect("a test reads each built-in font")
    }
}

impl Deref for BuiltIn {
    type Target = Font;

    fn deref(&self) -> &Font {
        self.font.get_or_init(|| self.unpack())
    }
}
