//! Writes console fonts smaller than the kernel's 8x8, for packagers.
//!
//!     cargo run --example console_fonts -- /usr/share/consolefonts
//!
//! The glyphs are the public-domain X11 "misc-fixed" fonts, by way of embedded-graphics.

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::{MonoFont, iso_8859_1};
use embedded_graphics::prelude::*;

const PSF2_MAGIC: u32 = 0x864A_B572;
const HEADER_BYTES: u32 = 32;
const HAS_UNICODE_TABLE: u32 = 1;
const END_OF_ENTRY: u8 = 0xFF;

fn main() -> anyhow::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).context("usage: console_fonts FOLDER")?);
    fs::create_dir_all(&folder)?;
    for font in [iso_8859_1::FONT_4X6, iso_8859_1::FONT_5X8] {
        let Size { width, height } = font.character_size;
        fs::write(folder.join(format!("fbglass-{width}x{height}.psf")), psf2(&font))?;
    }
    Ok(())
}

/// The font in the PC Screen Font 2 format, with its 256 glyphs in Latin-1 order.
fn psf2(font: &MonoFont) -> Vec<u8> {
    let Size { width, height } = font.character_size;
    let latin1 = '\0'..='\u{FF}';
    let (version, glyphs, glyph_bytes) = (0, 256, height);

    let header = [PSF2_MAGIC, version, HEADER_BYTES, HAS_UNICODE_TABLE, glyphs, glyph_bytes, height, width];
    let mut file: Vec<u8> = header.into_iter().flat_map(u32::to_le_bytes).collect();
    for character in latin1.clone() {
        file.extend((0..height).map(|y| glyph_row(font, character, y)));
    }
    for character in latin1 {
        file.extend(character.to_string().bytes().chain([END_OF_ENTRY]));
    }
    file
}

/// One row of a glyph, its leftmost dot in the top bit.
fn glyph_row(font: &MonoFont, character: char, y: u32) -> u8 {
    let Size { width, height } = font.character_size;
    let index = font.glyph_mapping.index(character) as u32;
    let across = font.image.size().width / width;
    let (left, top) = (index % across * width, index / across * height);
    (0..width)
        .filter(|x| {
            let dot = font.image.pixel(Point::new((left + x) as i32, (top + y) as i32));
            dot.is_some_and(|dot| dot.is_on())
        })
        .fold(0, |row, x| row | 0x80 >> x)
}
