//! The keys of a US keyboard.

use super::Keystroke;

pub const TAB: u8 = 15;
pub const ENTER: u8 = 28;
pub const CONTROL: u8 = 29;
pub const SHIFT: u8 = 42;
pub const ALT: u8 = 56;

/// What each key types, by key code, without and with Shift.
pub const TYPED: [&[u8; 58]; 2] = [
    b"\0\x1b1234567890-=\x7f\tqwertyuiop[]\r\0asdfghjkl;'`\0\\zxcvbnm,./\0\0\0 ",
    b"\0\x1b!@#$%^&*()_+\x7f\tQWERTYUIOP{}\r\0ASDFGHJKL:\"~\0|ZXCVBNM<>?\0\0\0 ",
];

/// A key that terminals send as an escape sequence.
pub struct Special {
    /// What follows `ESC [` or `ESC O`. The first is xterm's.
    pub endings: &'static [&'static str],
    pub code: u8,
    /// The code that follows 0xE0 on a PC keyboard, for keys that the first PC lacked.
    pub extended: Option<u8>,
    /// The kernel's name for it, from linux/keyboard.h.
    pub symbol: u16,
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
    function(&["P", "[A", "11~"], 1),
    function(&["Q", "[B", "12~"], 2),
    function(&["R", "[C", "13~"], 3),
    function(&["S", "[D", "14~"], 4),
    function(&["15~", "[E"], 5),
    function(&["17~"], 6),
    function(&["18~"], 7),
    function(&["19~"], 8),
    function(&["20~"], 9),
    function(&["21~"], 10),
    function(&["23~"], 11),
    function(&["24~"], 12),
];

impl Special {
    pub fn with_code(code: u8) -> Option<&'static Self> {
        SPECIALS.iter().find(|key| key.code == code)
    }

    pub fn with_ending(ending: &str) -> Option<&'static Self> {
        SPECIALS.iter().find(|key| key.endings.contains(&ending))
    }
}

/// The keys that type `character`.
pub fn keystroke_for(character: u8) -> Option<Keystroke> {
    let find = |row: usize, character| {
        let code = TYPED[row].iter().position(|&it| it == character && it != 0)?;
        Some(Keystroke { shift: row == 1, ..Keystroke::plain(code as u8) })
    };
    find(0, if character == b'\n' { b'\r' } else { character }).or_else(|| find(1, character)).or_else(|| {
        let letter = find(0, character | 0x60).filter(|_| (1..=26).contains(&character))?;
        Some(Keystroke { control: true, ..letter })
    })
}

/// The character that a key types. Alt makes no difference to it.
pub fn character_of(key: Keystroke) -> Option<u8> {
    let character = match key.code {
        // The number pad.
        55 => b'*',
        71..=83 => b"789-456+1230."[usize::from(key.code - 71)],
        96 => b'\r',
        98 => b'/',
        code => *TYPED[usize::from(key.shift)].get(usize::from(code)).filter(|&&it| it != 0)?,
    };
    Some(if key.control && matches!(character, b' ' | b'@'..=b'~') { character & 0x1F } else { character })
}
