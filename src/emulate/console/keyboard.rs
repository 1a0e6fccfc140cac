//! A US keyboard, for programs that ask the console for key codes in place of text. Pure.

use crate::emulate::keys::layout::{ALT, CONTROL, ENTER, SHIFT, Special, TYPED};
use crate::emulate::keys::sequence::take_key;

/// `K_RAW` to `K_OFF` of linux/kd.h, in their order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeyMode {
    ScanCodes,
    Text,
    KeyCodes,
    Unicode,
    Off,
}

impl KeyMode {
    pub(super) const ALL: [Self; 5] = [Self::ScanCodes, Self::Text, Self::KeyCodes, Self::Unicode, Self::Off];

    pub(super) fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Unicode)
    }
}

const RELEASED: u8 = 0x80;

/// `KDGKBENT`: what a key means while the modifiers numbered `table` are down.
pub(super) fn symbol(table: u8, code: u8) -> u16 {
    const HOLE: u16 = 0x0200;
    const NO_SUCH_MAP: u16 = 0x027F;
    const LETTER: u16 = 0x0B00;
    const WITH_CONTROL: u8 = 4;
    if !matches!(table, 0 | 1 | WITH_CONTROL) {
        return if code == 0 { NO_SUCH_MAP } else { HOLE };
    }
    match (code, TYPED[usize::from(table & 1)].get(usize::from(code))) {
        (ENTER, _) => 0x0201,
        (SHIFT, _) => 0x0700,
        (CONTROL, _) => 0x0702,
        (ALT, _) => 0x0703,
        (_, None | Some(0)) => Special::with_code(code).map_or(HOLE, |key| key.symbol),
        (_, Some(&typed)) if !typed.is_ascii_alphabetic() => typed.into(),
        (_, Some(&letter)) if table == WITH_CONTROL => (letter & 0x1F).into(),
        (_, Some(&letter)) => LETTER | u16::from(letter),
    }
}

/// Adds to `input` what a console in `mode` would give for the keys that a terminal sent as `typed`.
/// A terminal does not say when a key is let go, so each is released at once.
pub(super) fn translate(mode: KeyMode, mut typed: &[u8], input: &mut Vec<u8>) {
    if mode.is_text() {
        return input.extend(typed);
    }
    let mut send = |code: u8, released: u8| match Special::with_code(code).and_then(|key| key.extended) {
        Some(code) if mode == KeyMode::ScanCodes => input.extend([0xE0, code | released]),
        _ => input.push(code | released),
    };
    while let Some(typed) = take_key(&mut typed, false).filter(|_| mode != KeyMode::Off) {
        let Some(key) = typed.key else { continue };
        key.codes().for_each(|code| send(code, 0));
        key.codes().rev().for_each(|code| send(code, RELEASED));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn input(mode: KeyMode, typed: &str) -> Vec<u8> {
        let mut input = Vec::new();
        translate(mode, typed.as_bytes(), &mut input);
        input
    }

    #[test]
    fn text_passes_untouched_and_a_keyboard_that_is_off_gives_nothing() {
        assert_eq!(input(KeyMode::Unicode, "é\x1b[A"), "é\x1b[A".as_bytes());
        assert_eq!(input(KeyMode::Off, "a"), b"");
    }

    #[test]
    fn a_key_is_pressed_and_released_inside_its_modifier() {
        assert_eq!(input(KeyMode::KeyCodes, "a"), [30, 158]);
        assert_eq!(input(KeyMode::KeyCodes, "A"), [42, 30, 158, 170]);
        assert_eq!(input(KeyMode::KeyCodes, "\x01"), [29, 30, 158, 157]);
    }

    #[test]
    fn an_escape_sequence_is_one_key_and_an_unknown_one_is_none() {
        assert_eq!(input(KeyMode::KeyCodes, "\x1b[A\x1b[99;5~\x1b[24~\x1b"), [103, 231, 88, 216, 1, 129]);
        assert_eq!(input(KeyMode::ScanCodes, "\x1bOA"), [0xE0, 0x48, 0xE0, 0xC8]);
    }

    #[test]
    fn the_keymap_turns_every_printable_key_back_into_its_character() {
        for character in b' '..=b'~' {
            let (table, code) = match input(KeyMode::KeyCodes, &char::from(character).to_string())[..] {
                [SHIFT, code, ..] => (1, code),
                [code, ..] => (0, code),
                [] => panic!("no key types {character}"),
            };
            assert_eq!(symbol(table, code) as u8, character);
        }
    }
}
