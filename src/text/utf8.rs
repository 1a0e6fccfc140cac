//! UTF-8 that arrives in pieces.

/// Keeps the start of a character until its other bytes come.
#[derive(Default)]
pub struct Utf8Decoder {
    unfinished: Vec<u8>,
}

impl Utf8Decoder {
    /// Bytes that can be part of no character become U+FFFD.
    pub fn decode(&mut self, bytes: &[u8]) -> String {
        self.unfinished.extend(bytes);
        let last_invalid = self.unfinished.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
        let is_cut = str::from_utf8(last_invalid).is_err_and(|error| error.error_len().is_none());
        let end = self.unfinished.len() - if is_cut { last_invalid.len() } else { 0 };
        String::from_utf8_lossy(self.unfinished.drain(..end).as_slice()).into_owned()
    }
}
