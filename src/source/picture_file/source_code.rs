//! Tells the pictures that are source code, and so have no fixed first bytes: XBM, other C arrays, and SVG.

use std::io::{BufRead, BufReader, Read, Seek};

use super::xbm::Header;
use super::{Input, PictureError, PictureFormat};

/// How such a file may begin, after a byte-order mark and white space.
const C_STARTS: &[&str] = &[
    "#define",
    "#if",
    "#include",
    "#pragma",
    "/* ",
    "/**",
    "/*\n",
    "/*\r",
    "const ",
    "static ",
    "unsigned ",
    "uint8_t ",
    "PROGMEM ",
];
const XML_STARTS: &[&str] = &["<svg", "<?xml", "<!--", "<!DOCTYPE svg"];
const MOST_INDENT: u64 = 16;
/// The array or the `svg` element must begin within this many bytes, which leaves room for a licence.
const LONGEST_PREAMBLE: u64 = 16 << 10;

/// `None` if `input` is none of these. A pipe is read only while it looks like one.
pub(super) fn identify(input: &mut Input) -> Result<Option<PictureFormat>, PictureError> {
    let mut byte_at = |at| {
        let mut byte = [0];
        (input.read_at(&mut byte, at).ok()? == 1).then_some(byte[0])
    };
    let is_indent = |byte: u8| byte.is_ascii_whitespace() || b"\xef\xbb\xbf".contains(&byte);
    let Some(start) = (0..MOST_INDENT).find(|&at| !byte_at(at).is_some_and(is_indent)) else {
        return Ok(None);
    };
    let mut starts_with =
        |text: &str| text.bytes().zip(start..).all(|(wanted, at)| byte_at(at) == Some(wanted));
    let (is_define, is_xpm) = (starts_with("#define "), starts_with("/* XPM"));
    // A run of slashes is a dark grey in raw pixels.
    let is_comment = starts_with("//") && !starts_with("////");
    let is_c = is_comment || !is_xpm && C_STARTS.iter().any(|text| starts_with(text));
    if !is_c && !XML_STARTS.iter().any(|text| starts_with(text)) {
        return Ok(None);
    }
    let mut preamble = BufReader::new(input.by_ref().take(LONGEST_PREAMBLE));
    let found = match is_c.then(|| Header::read(&mut preamble)) {
        Some(Ok(header)) => header.size().map(|_| Some(PictureFormat::Xbm)).ok_or(PictureError::C_ARRAY),
        // No raw pixels begin with so long a word by chance, so the decoder may say what is wrong.
        Some(Err(_)) => Ok(is_define.then_some(PictureFormat::Xbm)),
        None if has_svg_element(preamble) => Err(PictureError::SVG),
        None => Ok(None),
    };
    input.rewind()?;
    found
}

fn has_svg_element(text: impl BufRead) -> bool {
    let mut last = [0; 4];
    text.bytes().map_while(Result::ok).take_while(|&byte| byte >= b'\t').any(|byte| {
        last = [last[1], last[2], last[3], byte];
        &last == b"<svg"
    })
}
