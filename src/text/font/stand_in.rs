//! What is shown for a character that the font lacks.

use unicode_normalization::char::decompose_canonical;

/// Each stand-in, and the characters that it stands for.
#[rustfmt::skip]
const STAND_INS: &[(char, &str)] = &[
    // The kernel puts a space of no width in the second cell of a wide character.
    (' ', "\0\u{a0}\u{2002}\u{2003}\u{2007}\u{2009}\u{200b}\u{202f}\u{3000}\u{fe0f}"),
    ('■', "●◆♦▪◼⬤•∙▬"), ('o', "○◦◇□°"), ('*', "★☆✱∗☼"), ('.', "·…"), ('-', "‐‑‒–—―−\u{ad}"),
    ('\'', "‘’‚′´"), ('"', "“”„″"), ('<', "←◄◀‹«≤❮"), ('>', "→►▶›»≥❯➜"), ('^', "↑▲"), ('v', "↓▼✓✔√"),
    ('x', "×✗✘✕╳"), ('#', "≠"), ('~', "≈"), ('=', "≡"), ('|', "¦↕"), ('/', "⁄÷"), ('+', "±"), ('!', "¡‼⚠"),
    ('A', "Æ"), ('a', "æ"), ('C', "©℃"), ('c', "¢"), ('D', "ÐĐ"), ('d', "ðđ"), ('E', "€"), ('F', "℉"), ('H', "Ħ"),
    ('h', "ħ"), ('i', "ı"), ('k', "ĸ"), ('L', "ĿŁ£"), ('l', "ŀł"), ('N', "Ŋ"), ('n', "ŋ"), ('O', "ØŒ"), ('o', "øœ"),
    ('R', "®"), ('S', "ẞ"), ('s', "ß"), ('T', "Ŧ"), ('t', "ŧ"), ('u', "µ"), ('Y', "¥"), ('♥', "❤"),
];

pub(super) fn find(character: char) -> Option<char> {
    let listed = STAND_INS.iter().find(|(_, characters)| characters.contains(character));
    listed.map(|(stand_in, _)| *stand_in).or_else(|| without_accents(character))
}

fn without_accents(character: char) -> Option<char> {
    let mut letter = None;
    decompose_canonical(character, |part| letter = letter.or(Some(part)));
    letter
}
