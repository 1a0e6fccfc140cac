//! A US keyboard, for programs that ask the console for key codes in place of text. Pure.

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

/// What each key types, by key code, without and with Shift.
const TYPED: [&[u8; 58]; 2] = [
    b"\0\x1b1234567890-=\x7f\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 ",
    b"\0\x1b!@#$%^&*()_+\x7f\tQWERTYUIOP{}\r\0ASDFGHJKL:\"~\0|ZXCVBNM<>?\0\0\0 ",
];

const ENTER: u8 = 28;
const CONTROL: u8 = 29;
const SHIFT: u8 = 42;
const RELEASED: u8 = 0x80;

/// A key that terminals send as an escape sequence.
struct Special {
    /// What follows `ESC [` or `ESC O`.
    endings: &'static [&'static str],
    code: u8,
    /// The code that follows 0xE0 on a PC keyboard, for keys that the first PC lacked.
    extended: Option<u8>,
    /// The kernel's name for it, from linux/keyboard.h.
    symbol: u16,
}

const fn moving(endings: &'static [&'static str], code: u8, extended: u8, symbol: u16) -> Special {
    Special { endings, code, extended: Some(extended), symbol }
}

const fn function(endings: &'static [&'static str], number: u8) -> Special {
    let code = if number <= 10 { 58 + number } else { 76 + number };
    Special { endings, code, extended: None, symbol: 0x0100 + number as u16 - 1 }
}

const SPECIALS: &[Special] = &[
    moving(&["A"], 103, 0x48, 0x0603),             // Up
    moving(&["B"], 108, 0x50, 0x0600),             // Down
    moving(&["C"], 106, 0x4D, 0x0602),             // Right
    moving(&["D"], 105, 0x4B, 0x0601),             // Left
    moving(&["H", "1~", "7~"], 102, 0x47, 0x0114), // Home
    moving(&["2~"], 110, 0x52, 0x0115),            // Insert
    moving(&["3~"], 111, 0x53, 0x0116),            // Delete
    moving(&["F", "4~", "8~"], 107, 0x4F, 0x0117), // End
    moving(&["5~"], 104, 0x49, 0x0118),            // Page Up
    moving(&["6~"], 109, 0x51, 0x0119),            // Page Down
    function(&["P", "[A"], 1),
    function(&["Q", "[B"], 2),
    function(&["R", "[C"], 3),
    function(&["S", "[D"], 4),
    function(&["15~", "[E"], 5),
    function(&["17~"], 6),
    function(&["18~"], 7),
    function(&["19~"], 8),
    function(&["20~"], 9),
    function(&["21~"], 10),
    function(&["23~"], 11),
    function(&["24~"], 12),
];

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
        (_, None | Some(0)) => SPECIALS.iter().find(|key| key.code == code).map_or(HOLE, |key| key.symbol),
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
    while mode != KeyMode::Off && !typed.is_empty() {
        let (chord, length) = match typed {
            [0x1B, b'[' | b'O', rest @ ..] if !rest.is_empty() => {
                let last = rest.iter().position(|byte| byte.is_ascii_alphabetic() || *byte == b'~');
                let ending = last.map_or(rest, |last| &rest[..=last]);
                (special_chord(mode, ending), 2 + ending.len())
            }
            _ => (plain_chord(typed[0]), 1),
        };
        input.extend(chord);
        typed = &typed[length..];
    }
}

fn special_chord(mode: KeyMode, ending: &[u8]) -> Vec<u8> {
    match SPECIALS.iter().find(|key| key.endings.iter().any(|known| known.as_bytes() == ending)) {
        Some(&Special { extended: Some(code), .. }) if mode == KeyMode::ScanCodes => {
            vec![0xE0, code, 0xE0, code | RELEASED]
        }
        Some(key) => vec![key.code, key.code | RELEASED],
        None => Vec::new(),
    }
}

fn plain_chord(typed: u8) -> Vec<u8> {
    let find =
        |row: usize, typed| TYPED[row].iter().position(|&it| it == typed && it != 0).map(|code| code as u8);
    let with = |modifier, code| vec![modifier, code, code | RELEASED, modifier | RELEASED];
    let alone = find(0, if typed == b'\n' { b'\r' } else { typed }).map(|code| vec![code, code | RELEASED]);
    alone
        .or_else(|| find(1, typed).map(|code| with(SHIFT, code)))
        .or_else(|| {
            find(0, typed | 0x60).filter(|_| (1..=26).contains(&typed)).map(|code| with(CONTROL, code))
        })
        .unwrap_or_default()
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
            let (table, code) = match plain_chord(character)[..] {
                [SHIFT, code, ..] => (1, code),
                [code, ..] => (0, code),
                [] => panic!("no key types {character}"),
            };
            assert_eq!(symbol(table, code) as u8, character);
        }
    }
}
