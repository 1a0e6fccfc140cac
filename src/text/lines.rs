//! Turns what tools print into plain lines, in bounded memory.

use std::collections::VecDeque;
use std::mem::take;

use avt::Parser;
use avt::ansi::{EdScope, ElScope, Function};
use unicode_normalization::char::compose;
use unicode_width::UnicodeWidthChar;

use super::Utf8Decoder;
use super::wrap::trim_end;

/// More rows than any glass has in the smallest font.
const MAX_LINES: usize = 64;
/// A longer line loses its first half. The other half still fills any glass.
const MAX_LINE: usize = 4096;
const TAB_STOP: usize = 8;
const FORM_FEED: char = '\x0C';

/// The last lines of a stream of bytes. They hold only characters that take one cell.
#[derive(Default)]
pub struct Lines {
    decoder: Utf8Decoder,
    parser: Parser,
    text: Text,
}

#[derive(Default)]
struct Text {
    ended: VecDeque<Vec<char>>,
    current: Vec<char>,
    /// After a carriage return, the line stays until something replaces it.
    has_returned: bool,
    /// Whether the last thing printed sent the cursor to the top left.
    is_home: bool,
}

impl Lines {
    /// `bytes` may end anywhere, even inside a character or an escape sequence.
    pub fn feed(&mut self, bytes: &[u8]) {
        for piece in self.decoder.decode(bytes).split_inclusive(['\n', FORM_FEED]) {
            let body = piece.trim_end_matches(['\n', FORM_FEED]);
            self.parser.feed(body).for_each(|function| self.text.apply(&function));
            match piece[body.len()..].chars().next() {
                Some(FORM_FEED) => self.text = Text::default(),
                Some(_) => self.text.end_line(),
                None => continue,
            }
            // A sequence that is never ended would swallow all that follows.
            self.parser = Parser::new();
        }
    }

    /// The lines so far, without the spaces at their ends and the blank lines after the last.
    pub fn to_vec(&self) -> Vec<Vec<char>> {
        let all = self.text.ended.iter().chain([&self.text.current]);
        let mut lines: Vec<_> = all.map(|line| trim_end(line).to_vec()).collect();
        while lines.pop_if(|line| line.is_empty()).is_some() {}
        lines
    }
}

impl Text {
    fn apply(&mut self, function: &Function) {
        let was_home = take(&mut self.is_home);
        match function {
            Function::Print(text) => text.chars().for_each(|character| self.print(character)),
            Function::Lf | Function::Nel => self.end_line(),
            Function::Cr | Function::Cha(0 | 1) => self.has_returned = true,
            Function::El(ElScope::All) => self.current.clear(),
            Function::El(ElScope::ToRight) if self.has_returned => self.current.clear(),
            // Manuals make a letter bold by printing it, a backspace, and the letter again.
            Function::Bs => drop(self.current.pop()),
            Function::Ht => {
                self.print(' ');
                self.current.resize(self.current.len().next_multiple_of(TAB_STOP), ' ');
            }
            // What `clear` prints depends on TERM.
            Function::Cup(0 | 1, 0 | 1) => self.is_home = true,
            Function::Ed(EdScope::Below) if was_home => *self = Self::default(),
            Function::Ed(EdScope::All) | Function::Ris => *self = Self::default(),
            _ => {}
        }
    }

    fn print(&mut self, character: char) {
        if take(&mut self.has_returned) {
            self.current.clear();
        }
        if self.current.len() >= MAX_LINE {
            self.current.drain(..MAX_LINE / 2);
        }
        if character.is_whitespace() {
            self.current.push(' ');
        } else if character.width().is_some_and(|width| width > 0) {
            self.current.push(character);
        } else if let Some(letter) = self.current.last_mut() {
            // An accent may follow its letter, as in the names of a Mac's files.
            *letter = compose(*letter, character).unwrap_or(*letter);
        }
    }

    fn end_line(&mut self) {
        let oldest = if self.ended.len() == MAX_LINES { self.ended.pop_front() } else { None };
        self.ended.push_back(std::mem::replace(&mut self.current, oldest.unwrap_or_default()));
        self.current.clear();
        (self.has_returned, self.is_home) = (false, false);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> Vec<String> {
        let mut lines = Lines::default();
        pieces.into_iter().for_each(|piece| lines.feed(piece));
        lines.to_vec().into_iter().map(String::from_iter).collect()
    }

    #[test]
    fn text_reads_alike_however_it_is_printed_and_wherever_it_is_cut() {
        for printed in [
            "café 1\nb",
            "café 1\nb\n",
            "café 1\nb\n\n  \n",
            "café 1  \r\nb\r\n",
            "\u{feff}cafe\u{301}\u{a0}1\nb",
            "\x1b[1;31mcafé\x1b(B\x1b[m\u{202f}1\x1b[K\nb\x07\0",
            "\x1b]0;title\x07café \x1b]8;;file:///\x1b\\1\x1b]8;;\x1b\\\nb",
            "c\x08ca\x08a_\x08fé 1\nb",
            "working\x1b[1Gcafé 1\nworking\x1b[2Kb",
            "a longer line\rcafé 1\nb\r",
            "café 1\nb\nworking\r\x1b[K",
            "café 1\x1b]never ended\nb",
            "old\nlines\x0ccafé 1\nb",
            "old\n\x1b[H\x1b[2J\x1b[3Jcafé 1\nb",
            "old\n\x1b[H\x1b[Jcafé 1\nb",
            "old\n\x1bccafé 1\nb",
        ] {
            assert_eq!(read([printed.as_bytes()]), ["café 1", "b"], "{printed:?}");
            assert_eq!(read(printed.as_bytes().chunks(1)), ["café 1", "b"], "{printed:?} in bytes");
        }
    }

    #[test]
    fn erasing_below_a_line_does_not_start_afresh() {
        assert_eq!(read([&b"\x1b[Ha\n\x1b[Jb"[..]]), ["a", "b"]);
    }

    #[test]
    fn a_blank_line_before_text_and_tab_stops_are_kept() {
        assert_eq!(read([&b"\na\tb\n\n"[..]]), ["", "a       b"]);
    }

    #[test]
    fn bytes_that_are_no_utf_8_are_marked() {
        assert_eq!(read([&b"caf\xE9 \xFF!"[..]]), ["caf\u{fffd} \u{fffd}!"]);
    }

    #[test]
    fn a_flood_and_an_endless_line_keep_only_their_ends() {
        let flood: String = (0..10_000).map(|number| format!("{number}\n")).collect();
        let kept = read([flood.as_bytes()]);
        assert_eq!((kept.len(), kept[MAX_LINES - 1].as_str()), (MAX_LINES, "9999"));
        for filler in ["x", "\t", "é\u{301}"] {
            let kept = read([filler.repeat(100_000).as_bytes(), b"end"]);
            assert!(kept[0].chars().count() <= MAX_LINE && kept[0].ends_with("end"), "{filler:?}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(256))]
        #[test]
        fn no_bytes_leave_a_control_character(bytes in prop::collection::vec(any::<u8>(), 0..400)) {
            let whole = read([&bytes[..]]);
            prop_assert!(!whole.concat().contains(char::is_control));
            prop_assert_eq!(whole, read(bytes.chunks(3)));
        }
    }
}
