//! Writes the built-in fonts that are smaller than the kernel's 8x8 as console fonts, for packagers.
//!
//!     cargo run --example console_fonts -- /usr/share/consolefonts

use std::fs;
use std::path::PathBuf;

use anyhow::Context;
use fbglass::picture::Size;
use fbglass::text::font::{FONT_4X6, FONT_5X8, Font};

const PSF2_MAGIC: u32 = 0x864A_B572;
const HEADER_BYTES: u32 = 32;
const HAS_UNICODE_TABLE: u32 = 1;
const END_OF_ENTRY: u8 = 0xFF;

fn main() -> anyhow::Result<()> {
    let folder = PathBuf::from(std::env::args_os().nth(1).context("usage: console_fonts FOLDER")?);
    fs::create_dir_all(&folder)?;
    for font in [&FONT_4X6, &FONT_5X8] {
        fs::write(folder.join(format!("fbglass-{}.psf", font.size())), psf2(font))?;
    }
    Ok(())
}

/// The font in the PC Screen Font 2 format, with its 256 glyphs in Latin-1 order.
fn psf2(font: &Font) -> Vec<u8> {
    let Size { width, height } = font.size();
    let latin1 = '\0'..='\u{FF}';
    let (version, glyphs, rows, columns) = (0, 256, height as u32, width as u32);

    // A row takes one byte.
    let header = [PSF2_MAGIC, version, HEADER_BYTES, HAS_UNICODE_TABLE, glyphs, rows, rows, columns];
    let mut file: Vec<u8> = header.into_iter().flat_map(u32::to_le_bytes).collect();
    for glyph in latin1.clone().map(|character| font.glyph(character)) {
        let row = |y| (0..width).filter(|&x| glyph.is_ink(x, y)).fold(0u8, |row, x| row | 0x80 >> x);
        file.extend((0..height).map(row));
    }
    for character in latin1 {
        file.extend(character.to_string().bytes().chain([END_OF_ENTRY]));
    }
    file
}
