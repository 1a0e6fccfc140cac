//! The PC Screen Font format of the Linux console, in its versions 1 and 2.
//!
//! A header is followed by the glyphs, with each row padded to whole bytes. A table may then list
//! the characters of each glyph in turn.

use std::collections::BTreeMap;

use super::{Font, FontError, MAX_GLYPH, check_fits};
use crate::picture::Size;

const PSF1_MAGIC: &[u8] = &[0x36, 0x04];
const PSF1_HAS_512_GLYPHS: u8 = 0b001;
const PSF1_HAS_TABLE: u8 = 0b110;
const PSF1_SEQUENCES: u16 = 0xFFFE;
const PSF1_END_OF_ENTRY: u16 = 0xFFFF;

const PSF2_MAGIC: &[u8] = &[0x72, 0xB5, 0x4A, 0x86];
const PSF2_HEADER_BYTES: usize = 32;
const PSF2_HAS_TABLE: usize = 1;
const PSF2_SEQUENCES: u8 = 0xFE;
const PSF2_END_OF_ENTRY: u8 = 0xFF;

const SHORT_HEADER: FontError = FontError::Damaged("its header is cut short");
const SHORT_TABLE: FontError = FontError::Damaged("its table of characters is cut short");

type Index = BTreeMap<char, usize>;
/// Reads the entries of so many glyphs.
type TableParser = fn(&[u8], usize) -> Result<Index, FontError>;

struct PsfHeader {
    len: usize,
    glyph_count: usize,
    size: Size,
    parse_table: Option<TableParser>,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Font, FontError> {
    let PsfHeader { len, glyph_count, size, parse_table } = match bytes {
        _ if bytes.starts_with(PSF1_MAGIC) => psf1_header(bytes)?,
        _ if bytes.starts_with(PSF2_MAGIC) => psf2_header(bytes)?,
        _ => return Err(FontError::NotPsf),
    };
    check_fits(size, MAX_GLYPH)?;
    if glyph_count == 0 || size.area() == 0 {
        return Err(FontError::Damaged("it has no glyphs"));
    }
    let row_bytes = size.width.div_ceil(8);
    let split = || bytes.get(len..)?.split_at_checked(glyph_count.checked_mul(row_bytes * size.height)?);
    let (glyphs, table) = split().ok_or(FontError::Damaged("its glyphs are cut short"))?;
    let index = match parse_table {
        Some(parse_table) => parse_table(table, glyph_count)?,
        // Every code page agrees on ASCII, and nothing says which one the rest is in.
        None => (' '..='~')
            .map(|ascii| (ascii, ascii as usize))
            .filter(|(_, glyph)| *glyph < glyph_count)
            .collect(),
    };
    let row = |bytes: &[u8]| u32::from_be_bytes(std::array::from_fn(|at| *bytes.get(at).unwrap_or(&0)));
    Ok(Font { size, rows: glyphs.chunks(row_bytes).map(row).collect(), index })
}

fn psf1_header(bytes: &[u8]) -> Result<PsfHeader, FontError> {
    let &[_, _, mode, height] = bytes.first_chunk().ok_or(SHORT_HEADER)?;
    Ok(PsfHeader {
        len: 4,
        glyph_count: if mode & PSF1_HAS_512_GLYPHS == 0 { 256 } else { 512 },
        size: Size::new(8, height.into()),
        parse_table: (mode & PSF1_HAS_TABLE != 0).then_some(psf1_table),
    })
}

fn psf2_header(bytes: &[u8]) -> Result<PsfHeader, FontError> {
    let fields = bytes.get(..PSF2_HEADER_BYTES).ok_or(SHORT_HEADER)?.as_chunks().0;
    let [_magic, version, len, flags, glyph_count, glyph_bytes, height, width] =
        std::array::from_fn(|at| u32::from_le_bytes(fields[at]) as usize);
    if version != 0 || len < PSF2_HEADER_BYTES || width.div_ceil(8).checked_mul(height) != Some(glyph_bytes) {
        return Err(FontError::Damaged("its header contradicts itself"));
    }
    let parse_table = (flags & PSF2_HAS_TABLE != 0).then_some(psf2_table as TableParser);
    Ok(PsfHeader { len, glyph_count, size: Size::new(width, height), parse_table })
}

/// Entries are in UCS-2.
fn psf1_table(table: &[u8], glyph_count: usize) -> Result<Index, FontError> {
    let units: Vec<u16> = table.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
    index_of(&units, glyph_count, [PSF1_SEQUENCES, PSF1_END_OF_ENTRY], |units| {
        Ok(units.iter().filter_map(|&unit| char::from_u32(unit.into())).collect())
    })
}

/// Entries are in UTF-8.
fn psf2_table(table: &[u8], glyph_count: usize) -> Result<Index, FontError> {
    index_of(table, glyph_count, [PSF2_SEQUENCES, PSF2_END_OF_ENTRY], |bytes| {
        String::from_utf8(bytes.into()).or(Err(FontError::Damaged("its table of characters is not UTF-8")))
    })
}

/// An entry may end in sequences of several characters. Those are skipped, as a cell holds only one.
fn index_of<Unit: PartialEq>(
    table: &[Unit],
    glyph_count: usize,
    [sequences, end_of_entry]: [Unit; 2],
    decode: fn(&[Unit]) -> Result<String, FontError>,
) -> Result<Index, FontError> {
    let mut entries = table.split_inclusive(|unit| *unit == end_of_entry);
    let mut index = Index::new();
    for glyph in 0..glyph_count {
        let entry = entries.next().filter(|entry| entry.last() == Some(&end_of_entry)).ok_or(SHORT_TABLE)?;
        let single = entry.iter().take_while(|&unit| *unit != sequences && *unit != end_of_entry).count();
        for character in decode(&entry[..single])?.chars() {
            index.entry(character).or_insert(glyph);
        }
    }
    Ok(index)
}
