//! The public-domain X11 "misc-fixed" fonts, by way of embedded-graphics.

use std::collections::BTreeMap;

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::mapping::{self, StrGlyphMapping};
use embedded_graphics::mono_font::{self, MonoFont};
use embedded_graphics::prelude::{OriginDimensions, Point};

use super::{Font, Glyph};
use crate::picture::Size;

/// embedded-graphics cuts each font into character sets of 192 glyphs.
type CharacterSet = (&'static MonoFont<'static>, &'static StrGlyphMapping<'static>);

/// The sets that hold Europe's Latin alphabets, Cyrillic and Greek.
macro_rules! character_sets {
    ($font:ident) => {
        &[
            (&mono_font::iso_8859_1::$font, &mapping::ISO_8859_1),
            (&mono_font::iso_8859_2::$font, &mapping::ISO_8859_2),
            (&mono_font::iso_8859_3::$font, &mapping::ISO_8859_3),
            (&mono_font::iso_8859_5::$font, &mapping::ISO_8859_5),
            (&mono_font::iso_8859_7::$font, &mapping::ISO_8859_7),
            (&mono_font::iso_8859_13::$font, &mapping::ISO_8859_13),
            (&mono_font::iso_8859_16::$font, &mapping::ISO_8859_16),
        ]
    };
}

const FONTS: [(&str, &[CharacterSet]); 4] = [
    ("4x6", character_sets!(FONT_4X6)),
    ("5x8", character_sets!(FONT_5X8)),
    ("6x10", character_sets!(FONT_6X10)),
    ("8x13", character_sets!(FONT_8X13)),
];

pub(super) fn names() -> [&'static str; FONTS.len()] {
    FONTS.map(|(name, _)| name)
}

pub(super) fn find(name: &str) -> Option<Font> {
    let (_, sets) = FONTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
    let dots = sets[0].0.character_size;
    let size = Size::new(dots.width as usize, dots.height as usize);
    let mut font = Font { size, rows: Vec::new(), index: BTreeMap::new() };
    for (set, characters) in *sets {
        for (place, character) in characters.chars().enumerate() {
            if !font.index.contains_key(&character) {
                font.index.insert(character, font.index.len());
                font.rows.extend(&cut_out(set, place, size).rows[..size.height]);
            }
        }
    }
    Some(font)
}

/// A set is one picture, with its glyphs in rows.
fn cut_out(set: &MonoFont, place: usize, size: Size) -> Glyph {
    let across = set.image.size().width as usize / size.width;
    let (left, top) = (place % across * size.width, place / across * size.height);
    Glyph::from_fn(size, |x, y| {
        set.image.pixel(Point::new((left + x) as i32, (top + y) as i32)).is_some_and(|dot| dot.is_on())
    })
}
