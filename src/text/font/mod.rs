//! Fonts whose characters all have one size: the built-in ones, and PSF files.

mod built_in;
mod graphics;
mod psf;
mod stand_in;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::os::unix::fs::OpenOptionsExt;

pub use built_in::*;
use flate2::read::GzDecoder;

use crate::message::one_of;
use crate::picture::Size;

/// A row of a glyph is one `u32`.
const MAX_GLYPH: Size = Size::new(32, 64);
/// Before unpacking and after. The largest of Debian's console fonts takes 35 KiB.
const MAX_FILE_BYTES: usize = 4 << 20;
const GZIP_MAGIC: &[u8] = &[0x1F, 0x8B];

/// Each message continues a sentence that starts with the font's name.
#[derive(Debug, thiserror::Error)]
pub enum FontError {
    #[error("is neither a file nor a built-in font: use {}, or the path of a PSF file", built_in_names())]
    Missing,
    #[error("cannot be read: {0}; name a PSF file that this user may read")]
    Unreadable(io::Error),
    #[error(
        "is not a PSF font: use {}, or a file such as those in /usr/share/consolefonts",
        built_in_names()
    )]
    NotPsf,
    #[error("is damaged ({0}): install it again, or use {names}", names = built_in_names())]
    Damaged(&'static str),
    #[error("is past the limit of {} MiB for a font: use a smaller one", MAX_FILE_BYTES >> 20)]
    FileTooLarge,
    #[error("has characters of {found} dots, and at most {limit} fit: use a smaller font")]
    GlyphsTooLarge { found: Size, limit: Size },
}

fn built_in_names() -> String {
    let names: Vec<_> = BUILT_IN.iter().map(|font| font.size().to_string()).collect();
    one_of(names.iter().map(String::as_str))
}

/// The dots of one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glyph {
    /// The leftmost dot is the top bit.
    rows: [u32; MAX_GLYPH.height],
}

impl Glyph {
    fn from_fn(size: Size, is_ink: impl Fn(usize, usize) -> bool) -> Self {
        let mut rows = [0; MAX_GLYPH.height];
        for (y, row) in rows[..size.height].iter_mut().enumerate() {
            *row = (0..size.width).filter(|&x| is_ink(x, y)).fold(0, |row, x| row | 1 << (31 - x));
        }
        Self { rows }
    }

    pub fn is_ink(&self, x: usize, y: usize) -> bool {
        self.rows[y] << x >> 31 == 1
    }

    /// From the first row that has ink to the last. `None` for a space.
    pub(super) fn ink_rows(&self) -> Option<Range<usize>> {
        let has_ink = |row: &u32| *row != 0;
        Some(self.rows.iter().position(has_ink)?..self.rows.iter().rposition(has_ink)? + 1)
    }
}

#[derive(Debug)]
pub struct Font {
    size: Size,
    /// The rows of all glyphs, one glyph after another.
    rows: Vec<u32>,
    /// Which glyph each character has.
    index: BTreeMap<char, usize>,
}

impl Font {
    /// `name` is that of a built-in font, or else a path.
    pub(crate) fn load(name: &str) -> Result<Self, FontError> {
        BuiltIn::named(name).map_or_else(|| Self::parse(&read_file(name)?), |font| Ok(font.unpack()))
    }

    /// Reads the bytes of a PSF file, gzipped or not.
    pub fn parse(bytes: &[u8]) -> Result<Self, FontError> {
        if !bytes.starts_with(GZIP_MAGIC) {
            return psf::parse(bytes);
        }
        psf::parse(&read_limited(GzDecoder::new(bytes), |_| FontError::Damaged("it cannot be unpacked"))?)
    }

    /// The dots that each character takes.
    pub fn size(&self) -> Size {
        self.size
    }

    /// The dots across that `text` takes.
    pub fn width_of(&self, text: &str) -> i32 {
        (text.chars().count() * self.size.width) as i32
    }

    /// Refuses a font of which not one character fits in `limit`.
    pub(crate) fn check_fits(&self, limit: Size) -> Result<(), FontError> {
        check_fits(self.size, limit)
    }

    /// The font's own glyph, else a line or block that we draw, else a character that looks alike,
    /// else a question mark.
    pub fn glyph(&self, character: char) -> Glyph {
        let exact = |character| self.own_glyph(character).or_else(|| graphics::draw(character, self.size));
        exact(character)
            .or_else(|| exact(stand_in::find(character)?))
            .or_else(|| exact('?'))
            .unwrap_or_else(|| Glyph::from_fn(self.size, |_, _| true))
    }

    fn own_glyph(&self, character: char) -> Option<Glyph> {
        let (mut rows, height) = ([0; MAX_GLYPH.height], self.size.height);
        rows[..height].copy_from_slice(&self.rows[self.index.get(&character)? * height..][..height]);
        Some(Glyph { rows })
    }
}

fn check_fits(found: Size, limit: Size) -> Result<(), FontError> {
    if found.width > limit.width || found.height > limit.height {
        return Err(FontError::GlyphsTooLarge { found, limit });
    }
    Ok(())
}

fn read_file(path: &str) -> Result<Vec<u8>, FontError> {
    // Opening a pipe would otherwise wait for a writer.
    let file = match File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Err(FontError::Missing),
        opened => opened.map_err(FontError::Unreadable)?,
    };
    if !file.metadata().map_err(FontError::Unreadable)?.is_file() {
        return Err(FontError::NotPsf);
    }
    read_limited(file, FontError::Unreadable)
}

fn read_limited(reader: impl Read, on_error: fn(io::Error) -> FontError) -> Result<Vec<u8>, FontError> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(on_error)?;
    if bytes.len() > MAX_FILE_BYTES { Err(FontError::FileTooLarge) } else { Ok(bytes) }
}
