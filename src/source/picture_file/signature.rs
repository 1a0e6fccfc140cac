//! Tells a picture file from raw pixels, which have no header but may happen to begin like one.
//!
//! A signature and a well-formed header after it make a picture. A signature alone is either a
//! damaged picture or chance, and then the length of the file decides.

use std::fmt;
use std::path::Path;

use self::FileContent::{Icon, Other, Readable, Video};
use super::{Input, PictureError, source_code};
use crate::picture::Layout;

/// The formats of picture file that fbglass reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureFormat {
    Png,
    Jpeg,
    Gif,
    Bmp,
    Pnm,
    WebP,
    Xbm,
}

impl PictureFormat {
    pub(super) fn article(self) -> &'static str {
        if self == Self::Xbm { "an" } else { "a" }
    }
}

impl fmt::Display for PictureFormat {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Gif => "GIF",
            Self::Bmp => "BMP",
            Self::Pnm => "PNM",
            Self::WebP => "WebP",
            Self::Xbm => "XBM",
        })
    }
}

/// The first bytes of a format. A `?` stands for any byte.
struct Signature {
    start: &'static [u8],
    /// Whether the header goes on as it should. `None` is no.
    check: fn(&mut HeaderBytes) -> Option<bool>,
    content: FileContent,
}

/// A format that we read, or the name of one that we do not.
#[derive(Clone, Copy)]
enum FileContent {
    Readable(PictureFormat),
    Other(&'static str),
    Icon,
    Video(&'static str),
}

const SIGNATURES: &[Signature] = &[
    readable(b"\x89PNG", is_png, PictureFormat::Png),
    readable(b"\xff\xd8\xff", is_jpeg, PictureFormat::Jpeg),
    readable(b"GIF8?a", is_gif, PictureFormat::Gif),
    readable(b"BM", is_bmp, PictureFormat::Bmp),
    readable(b"P1", is_pnm, PictureFormat::Pnm),
    readable(b"P2", is_pnm, PictureFormat::Pnm),
    readable(b"P3", is_pnm, PictureFormat::Pnm),
    readable(b"P4", is_pnm, PictureFormat::Pnm),
    readable(b"P5", is_pnm, PictureFormat::Pnm),
    readable(b"P6", is_pnm, PictureFormat::Pnm),
    readable(b"P7", is_pam, PictureFormat::Pnm),
    readable(b"RIFF????WEBP", |header| Some(header.has(12, b"VP8")), PictureFormat::WebP),
    Signature { start: b"\0\0\x01\0?\0", check: is_ico, content: Icon },
    Signature {
        start: b"II*\0",
        check: |header| is_tiff(header, u32::from_le_bytes),
        content: Other("a TIFF"),
    },
    Signature {
        start: b"MM\0*",
        check: |header| is_tiff(header, u32::from_be_bytes),
        content: Other("a TIFF"),
    },
    Signature { start: b"\xef\xbb\xbfP", check: |_| None, content: Other("a PNM with a byte-order mark") },
    Signature { start: b"\xff\xfeP\0", check: |_| None, content: Other("a PNM in UTF-16") },
    other(b"\0\0\0?ftypavi", "an AVIF"),
    other(b"\0\0\0?ftyphei", "a HEIC"),
    video(b"\0\0\0?ftyp", "an MP4 or HEIF file"),
    other(b"\0\0\0\x0cJXL \r\n", "a JPEG XL"),
    other(b"\0\0\0\x0cjP  \r\n", "a JPEG 2000"),
    other(b"qoif\0\0??\0\0", "a QOI"),
    other(b"8BPS\0\x01\0\0", "a Photoshop file"),
    other(b"gimp xcf ", "a GIMP file"),
    other(b"/* XPM */", "an XPM"),
    other(b"%PDF-?.", "a PDF"),
    other(b"<?xml version", "an XML file"),
    other(b"<!DOCTYPE ", "a web page"),
    other(b"<!doctype ", "a web page"),
    video(b"RIFF????AVI LIST", "an AVI video"),
    video(b"\x1a\x45\xdf\xa3?\x42\x86", "a Matroska or WebM video"),
];

const fn readable(
    start: &'static [u8],
    check: fn(&mut HeaderBytes) -> Option<bool>,
    format: PictureFormat,
) -> Signature {
    Signature { start, check, content: Readable(format) }
}

/// A signature that is too long to be chance.
const fn other(start: &'static [u8], name: &'static str) -> Signature {
    Signature { start, check: |_| Some(true), content: Other(name) }
}

const fn video(start: &'static [u8], name: &'static str) -> Signature {
    Signature { content: Video(name), ..other(start, name) }
}

const PICTURE_EXTENSIONS: &[&str] = &[
    "png", "jpg", "jpeg", "gif", "bmp", "pnm", "pbm", "pgm", "ppm", "pam", "webp", "tif", "tiff", "tga",
    "ico", "pcx", "svg", "heic", "avif", "jxl", "xbm",
];

/// Whether `path` is named like a picture file, of any format.
pub fn has_picture_name(path: &Path) -> bool {
    path.extension().is_some_and(|end| PICTURE_EXTENSIONS.iter().any(|known| end.eq_ignore_ascii_case(known)))
}

/// The format of the picture in `input`, or `None` for raw frames, which would have the layout `raw`.
///
/// It waits for no more of a pipe than it needs, which for nearly all raw frames is a few bytes.
pub fn identify(input: &mut Input, path: &Path, raw: &Layout) -> Result<Option<PictureFormat>, PictureError> {
    let (frame, needed) = (raw.frame_bytes() as u64, raw.needed_bytes() as u64);
    let is_odd_length = input.file_len().is_some_and(|len| (1..needed).contains(&(len % frame)));
    if let Some(format) = source_code::identify(input)? {
        return Ok(Some(format));
    }
    let mut header = HeaderBytes { input, bytes: [0; 256], start: 0, len: 0 };
    let Some(signature) = SIGNATURES.iter().find(|signature| header.has(0, signature.start)) else {
        return match has_picture_name(path) {
            true if header.byte(0).is_none() => Err(PictureError::Empty),
            true if is_odd_length => Err(PictureError::Misnamed),
            _ => Ok(None),
        };
    };
    // Two bytes match by chance too often, and a file of raw pixels may be longer than its frames.
    let is_picture = (signature.check)(&mut header) == Some(true)
        || is_odd_length && (signature.start.len() > 2 || has_picture_name(path))
        || header.byte(needed - 1).is_none();
    match signature.content {
        _ if !is_picture => Ok(None),
        // Dark raw pixels often begin as an ICO does.
        Icon => {
            if is_ico(&mut header) == Some(true) {
                Err(PictureError::ICO)
            } else {
                Ok(None)
            }
        }
        Readable(format) => Ok(Some(format)),
        Other(name) => Err(PictureError::OtherFormat(name)),
        Video(name) => Err(PictureError::Video(name)),
    }
}

/// The bytes of an input, read as they are asked for.
struct HeaderBytes<'a> {
    input: &'a mut Input,
    bytes: [u8; 256],
    /// Where in the input `bytes` lie, and how many they are.
    start: u64,
    len: u64,
}

impl HeaderBytes<'_> {
    /// `None` past the end. An error counts as the end, since the next reader will meet it too.
    fn byte(&mut self, at: u64) -> Option<u8> {
        if !(self.start..self.start + self.len).contains(&at) {
            (self.start, self.len) = (at, self.input.read_at(&mut self.bytes, at).unwrap_or(0) as u64);
        }
        self.bytes[..self.len as usize].get((at - self.start) as usize).copied()
    }

    fn array<const N: usize>(&mut self, at: u64) -> Option<[u8; N]> {
        let mut bytes = [0; N];
        for (byte, at) in bytes.iter_mut().zip(at..) {
            *byte = self.byte(at)?;
        }
        Some(bytes)
    }

    fn has(&mut self, at: u64, pattern: &[u8]) -> bool {
        let matches = |(&wanted, at)| self.byte(at).is_some_and(|byte| byte == wanted || wanted == b'?');
        pattern.iter().zip(at..).all(matches)
    }
}

fn is_png(header: &mut HeaderBytes) -> Option<bool> {
    Some(header.has(4, b"\r\n\x1a\n\0\0\0\x0dIHDR"))
}

/// Two segments must each lead to another marker.
fn is_jpeg(header: &mut HeaderBytes) -> Option<bool> {
    let is_marker = |bytes: [u8; 2]| matches!(bytes, [0xff, 0xc0..=0xcf | 0xda..=0xfe]);
    let mut at = 2;
    for _ in 0..2 {
        is_marker(header.array(at)?).then_some(())?;
        at += 2 + u64::from(u16::from_be_bytes(header.array(at + 2)?));
    }
    Some(is_marker(header.array(at)?))
}

/// The palette must be followed by an extension, or by a frame near the top left corner.
fn is_gif(header: &mut HeaderBytes) -> Option<bool> {
    let flags = header.byte(10)?;
    let palette = if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) };
    let block = header.array::<5>(13 + palette)?;
    Some(matches!(block, [b'!', 0xf9, 4, ..] | [b'!', 0xff, 11, ..] | [b'!', 0xfe, ..] | [b',', _, 0, _, 0]))
}

/// The second header must have one of its known lengths, and one plane.
fn is_bmp(header: &mut HeaderBytes) -> Option<bool> {
    let planes_at = match u32::from_le_bytes(header.array(14)?) {
        12 => 22,
        40 | 52 | 56 | 64 | 108 | 124 => 26,
        _ => return None,
    };
    Some(header.has(planes_at, &[1, 0]))
}

/// The width and height, and in all but a PBM the highest level, must follow as text.
fn is_pnm(header: &mut HeaderBytes) -> Option<bool> {
    const LONGEST_HEADER: u64 = 1 << 16;
    let mut numbers_left = if matches!(header.byte(1)?, b'1' | b'4') { 2 } else { 3 };
    let (mut is_in_number, mut is_in_comment) = (false, false);
    for at in 2..LONGEST_HEADER {
        let byte = header.byte(at)?;
        match byte {
            b'\n' | b'\r' => is_in_comment = false,
            b'\t' | b' '.. if is_in_comment => continue,
            b'#' => is_in_comment = true,
            b'\t' | b' ' => {}
            b'0'..=b'9' if at > 2 => {}
            _ => return None,
        }
        numbers_left -= u32::from(is_in_number && !byte.is_ascii_digit());
        is_in_number = byte.is_ascii_digit();
        if numbers_left == 0 {
            return Some(true);
        }
    }
    None
}

fn is_pam(header: &mut HeaderBytes) -> Option<bool> {
    let first_lines = ["\nWIDTH ", "\nHEIGHT ", "\nDEPTH ", "\nMAXVAL ", "\nTUPLTYPE ", "\n# "];
    Some(first_lines.iter().any(|line| header.has(2, line.as_bytes())))
}

/// The first picture must follow the directory, which has an entry for each.
fn is_ico(header: &mut HeaderBytes) -> Option<bool> {
    let count = u32::from(header.byte(4)?);
    Some(count > 0 && u32::from_le_bytes(header.array(18)?) == 6 + 16 * count)
}

/// The first directory must begin with the kind of picture or its width.
fn is_tiff(header: &mut HeaderBytes, number: fn([u8; 4]) -> u32) -> Option<bool> {
    let directory = u64::from(number(header.array(4)?));
    // Looking further ahead than this would hold up a pipe of raw frames for too long.
    (directory % 2 == 0 && directory < 1 << 20).then_some(())?;
    let tag_and_type = header.array(directory + 2)?;
    Some(matches!(tag_and_type, [0xfe, 0, 4, 0] | [0, 1, 3 | 4, 0] | [0, 0xfe, 0, 4] | [1, 0, 0, 3 | 4]))
}
