//! Keys as the bytes that terminals send for them. Pure.

use super::Keystroke;
use super::layout::{self, Special};

const ESCAPE: u8 = 0x1B;
/// No key's sequence is longer, so nothing longer is waited for.
const LONGEST: usize = 32;

/// The bytes of one key.
#[derive(Debug, PartialEq, Eq)]
pub struct TypedKey<'a> {
    pub bytes: &'a [u8],
    /// `None` if a US keyboard has no such key.
    pub key: Option<Keystroke>,
}

/// Takes the first key off `typed`. If `more_may_come`, the start of a sequence is left there.
pub fn take_key<'a>(typed: &mut &'a [u8], more_may_come: bool) -> Option<TypedKey<'a>> {
    let (key, length) = match **typed {
        [] => return None,
        [ESCAPE] | [ESCAPE, b'[' | b'O'] if more_may_come => return None,
        [ESCAPE, b'[' | b'O', ref rest @ ..] if !rest.is_empty() => {
            // The Linux console sends F1 as ESC [ [ A.
            let is_final =
                |&(index, &byte): &(usize, &u8)| !matches!((index, byte), (0, b'[') | (_, b' '..=b'?'));
            match rest.iter().enumerate().take(LONGEST).find(is_final) {
                Some((last, b'@'..=b'~')) => (special_key(&rest[..=last]), 3 + last),
                Some((stray, _)) => (None, 2 + stray),
                None if more_may_come && rest.len() < LONGEST => return None,
                None => (None, 2 + rest.len().min(LONGEST)),
            }
        }
        [ESCAPE, character @ b' '..=b'~', ..] => {
            (layout::keystroke_for(character).map(|key| Keystroke { alt: true, ..key }), 2)
        }
        [character, ..] => (layout::keystroke_for(character), 1),
    };
    Some(TypedKey { bytes: typed.split_off(..length)?, key })
}

/// Modifiers are a second parameter: Ctrl-Up ends in `1;5A`, and Ctrl-Delete in `3;5~`.
fn special_key(ending: &[u8]) -> Option<Keystroke> {
    let ending = str::from_utf8(ending).ok()?;
    if ending == "Z" {
        return Some(Keystroke { shift: true, ..Keystroke::plain(layout::TAB) });
    }
    let Some((number, rest)) = ending.split_once(';') else {
        return Some(Keystroke::plain(Special::with_ending(ending)?.code));
    };
    let (modifiers, last) = rest.split_at_checked(rest.len().checked_sub(1)?)?;
    let code = Special::with_ending(&format!("{}{last}", if last == "~" { number } else { "" }))?.code;
    let bits = modifiers.parse::<u8>().ok()?.checked_sub(1)?;
    Some(Keystroke { code, shift: bits & 1 != 0, alt: bits & 2 != 0, control: bits & 4 != 0 })
}

/// What xterm sends for `key`. A program that asks for `application_cursor` keys knows no others.
pub fn xterm_bytes(key: Keystroke, application_cursor: bool) -> Vec<u8> {
    let Some(special) = Special::with_code(key.code) else {
        return match layout::character_of(key) {
            Some(b'\t') if key.shift => b"\x1b[Z".into(),
            Some(character) if key.alt => vec![ESCAPE, character],
            character => character.into_iter().collect(),
        };
    };
    let ending = special.endings[0];
    let modifiers = 1 + u8::from(key.shift) + 2 * u8::from(key.alt) + 4 * u8::from(key.control);
    match (ending.strip_suffix('~'), modifiers) {
        (None, 1) if application_cursor || special.extended.is_none() => format!("\x1bO{ending}"),
        (_, 1) => format!("\x1b[{ending}"),
        (Some(number), _) => format!("\x1b[{number};{modifiers}~"),
        (None, _) => format!("\x1b[1;{modifiers}{ending}"),
    }
    .into()
}

impl TypedKey<'_> {
    /// The same key as xterm sends it. Terminals differ only in the special keys.
    pub fn as_from_xterm(&self, application_cursor: bool) -> Vec<u8> {
        match self.key.filter(|key| Special::with_code(key.code).is_some()) {
            Some(key) => xterm_bytes(key, application_cursor),
            None => self.bytes.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::iter;

    use proptest::prelude::*;

    use super::*;

    fn as_from_xterm(mut typed: &[u8], application_cursor: bool) -> Vec<u8> {
        iter::from_fn(|| take_key(&mut typed, false))
            .flat_map(|it| it.as_from_xterm(application_cursor))
            .collect()
    }

    #[test]
    fn cursor_keys_take_the_form_that_the_program_asked_for() {
        assert_eq!(as_from_xterm(b"\x1b[A\x1bOB\x1b[1~", true), b"\x1bOA\x1bOB\x1bOH");
        assert_eq!(as_from_xterm(b"\x1b[A\x1bOB\x1b[8~", false), b"\x1b[A\x1b[B\x1b[F");
        assert_eq!(as_from_xterm(b"\x1b[[A\x1b[[E\x1b[11~", false), b"\x1bOP\x1b[15~\x1bOP");
    }

    #[test]
    fn all_else_passes_as_it_is() {
        let typed = "é\n\x08\x03\x1bx\x1b[1;5A\x1b[3;2~\x1b[Z\x1b[200~\x1b[<0;3;4M\x1b[1\x03\x1b".as_bytes();
        assert_eq!(as_from_xterm(typed, true), typed);
    }

    #[test]
    fn a_sequence_that_is_cut_waits_for_its_end() {
        for cut in [&b"\x1b"[..], b"\x1b[", b"\x1bO", b"\x1b[1;5", b"\x1b[["] {
            assert_eq!(take_key(&mut { cut }, true), None);
            assert_eq!(take_key(&mut { cut }, false).unwrap().bytes, cut);
        }
        assert!(take_key(&mut &[&b"\x1b["[..], &[b'1'; LONGEST]].concat()[..], true).is_some());
    }

    #[test]
    fn a_devices_keys_become_text() {
        let (c, keypad_7) = (Keystroke::plain(46), Keystroke::plain(71));
        let keys = [
            c,
            Keystroke { shift: true, ..c },
            Keystroke { control: true, ..c },
            Keystroke { alt: true, ..c },
        ];
        assert_eq!(keys.map(|key| xterm_bytes(key, false)).concat(), b"cC\x03\x1bc");
        assert_eq!(xterm_bytes(keypad_7, false), b"7");
        assert_eq!(xterm_bytes(Keystroke::plain(layout::SHIFT), false), b"");
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn no_byte_is_lost(typed in prop::collection::vec(prop::sample::select(&b"\x1b[O1;5~A\xC3\x03"[..]), 0..60)) {
            let mut rest = &typed[..];
            let taken: Vec<u8> = iter::from_fn(|| take_key(&mut rest, false)).flat_map(|it| it.bytes).copied().collect();
            prop_assert_eq!(taken, typed);
        }
    }
}
