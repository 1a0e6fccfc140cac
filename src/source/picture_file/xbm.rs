//! XBM, which is C source: two `#define`s for the size, and an array in which a set bit is a light dot.
//!
//! It takes what people make of such a file for u8g2 too: comments, include guards, `PROGMEM` and other types.

use std::io::{self, BufRead, ErrorKind};

use super::PictureFormat::Xbm;
use super::{Picture, PictureError, checked_layout, reserve};

/// What the C source before an array's first number says.
#[derive(Default)]
pub(super) struct Header {
    width: Option<u32>,
    height: Option<u32>,
    /// Other programs write arrays with the leftmost dot in the highest bit, but do not call them `bits`.
    has_bits: bool,
    /// The array is of 16-bit words, as X10 had it.
    has_words: bool,
}

impl Header {
    /// Reads up to the opening brace of the first array.
    pub(super) fn read(input: &mut impl BufRead) -> io::Result<Self> {
        let (mut header, mut last) = (Self::default(), Token::default());
        loop {
            let token = Token::read(input)?;
            match (last.text(), token.text()) {
                (_, b"(") => continue,
                (b"=", b"{") => return Ok(header),
                (name, _) if name.ends_with(b"width") => header.width = token.number().or(header.width),
                (name, _) if name.ends_with(b"height") => header.height = token.number().or(header.height),
                (name, b"[") => header.has_bits = name.ends_with(b"bits"),
                (_, b"short" | b"uint16_t") => header.has_words = true,
                _ => {}
            }
            last = token;
        }
    }

    /// `None` if the array is not an XBM's.
    pub(super) fn size(&self) -> Option<(u32, u32)> {
        self.width.zip(self.height).filter(|_| self.has_bits)
    }
}

/// Decodes the first picture in `input`.
pub fn decode(mut input: impl BufRead) -> Result<Picture, PictureError> {
    let explain = |error| PictureError::from_io(Xbm, error);
    let header = Header::read(&mut input).map_err(explain)?;
    let layout = checked_layout(Xbm, header.size().ok_or(PictureError::C_ARRAY)?)?;
    let (size, bits) = (layout.size(), if header.has_words { 16 } else { 8 });
    let mismatch =
        |amount| PictureError::damaged(Xbm, format_args!("it has too {amount} numbers for {size}"));
    let mut levels = reserve(size, 1)?;
    loop {
        let token = Token::read(&mut input).map_err(explain)?;
        match (token.text(), token.number().filter(|number| number >> bits == 0)) {
            (b",", _) => {}
            (b"}", _) if levels.len() < size.area() => return Err(mismatch("few")),
            (b"}", _) => return Ok(Picture { layout, levels }),
            (_, Some(_)) if levels.len() == size.area() => return Err(mismatch("many")),
            (_, Some(number)) => {
                // Each row starts with a number of its own.
                let count = (size.width - levels.len() % size.width).min(bits);
                levels.extend((0..count).map(|bit| if number >> bit & 1 == 1 { u8::MAX } else { 0 }));
            }
            // The end of the file may have cut it in two.
            _ if input.fill_buf().map_err(explain)?.is_empty() => return Err(PictureError::CutShort(Xbm)),
            (text, None) => {
                let cause = format_args!("its array holds \"{}\", which is no byte", text.escape_ascii());
                return Err(PictureError::damaged(Xbm, cause));
            }
        }
    }
}

/// A word, a number or a single other character. Of a long one it keeps the end.
#[derive(Default)]
struct Token {
    bytes: [u8; 24],
    len: usize,
}

impl Token {
    /// Skips white space and comments.
    fn read(input: &mut impl BufRead) -> io::Result<Self> {
        let mut token = Self::default();
        let is_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        loop {
            let byte = next_byte(input)?;
            match (byte, peek(input)?) {
                (b'/', Some(b'/')) => while next_text_byte(input)? != b'\n' {},
                (b'/', Some(b'*')) => {
                    input.consume(1);
                    while next_text_byte(input)? != b'*' || peek(input)? != Some(b'/') {}
                    input.consume(1);
                }
                // Bytes past ASCII are a byte-order mark, or a name in another alphabet.
                (b' ' | b'\t'..=b'\r' | 0x80.., _) => {}
                (..b' ', _) => return Err(not_text()),
                (_, next) => {
                    token.push(byte);
                    if !is_word(byte) || !next.is_some_and(is_word) {
                        return Ok(token);
                    }
                }
            }
        }
    }

    fn push(&mut self, byte: u8) {
        if self.len == self.bytes.len() {
            self.bytes.rotate_left(1);
            self.len -= 1;
        }
        self.bytes[self.len] = byte;
        self.len += 1;
    }

    fn text(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    fn number(&self) -> Option<u32> {
        let (digits, radix) = match self.text() {
            _ if self.len == self.bytes.len() => return None,
            [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
            [b'0', b'b' | b'B', digits @ ..] => (digits, 2),
            digits => (digits, 10),
        };
        u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok()
    }
}

fn peek(input: &mut impl BufRead) -> io::Result<Option<u8>> {
    Ok(input.fill_buf()?.first().copied())
}

fn next_byte(input: &mut impl BufRead) -> io::Result<u8> {
    let byte = peek(input)?.ok_or(ErrorKind::UnexpectedEof)?;
    input.consume(1);
    Ok(byte)
}

fn next_text_byte(input: &mut impl BufRead) -> io::Result<u8> {
    match next_byte(input)? {
        ..b'\t' => Err(not_text()),
        byte => Ok(byte),
    }
}

fn not_text() -> io::Error {
    io::Error::new(ErrorKind::InvalidData, "it is not all text")
}
