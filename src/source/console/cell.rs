//! How the kernel encodes one character on the console.

use crate::picture::level_of;
use crate::text::{Cell, vt100_graphic};

/// The glyphs of the kernel's own font that are not ASCII: 0 to 31, and 127 to 255 (code page 437).
const LOW_GLYPHS: &str = " ☺☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼";
const HIGH_GLYPHS: &str = "⌂ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
                           └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■ ";

/// The kernel's default palette, in the order of a cell's colour bits.
#[rustfmt::skip]
const PALETTE: [[u8; 3]; 16] = [
    [0, 0, 0],    [0, 0, 170],   [0, 170, 0],   [0, 170, 170],
    [170, 0, 0],  [170, 0, 170], [170, 85, 0],  [170, 170, 170],
    [85, 85, 85], [85, 85, 255], [85, 255, 85], [85, 255, 255],
    [255, 85, 85], [255, 85, 255], [255, 255, 85], [255, 255, 255],
];

/// `word` is from `/dev/vcsa`: a glyph's index in its low byte, and colours above. `code_point`
/// is from `/dev/vcsu`, which has none outside UTF-8 mode.
pub(super) fn decode(word: u16, code_point: Option<u32>, high_glyph_bit: u16) -> Cell {
    let [glyph, colours] = (word & !high_glyph_bit).to_le_bytes();
    // A framebuffer console moves the colours up to make room for the bit. A VGA console does not.
    let colours = usize::from(if high_glyph_bit == 0x100 { colours >> 1 } else { colours });
    let (ink, ground) = (PALETTE[colours & 15], PALETTE[colours >> 4 & 7]);
    let character = match code_point.map(char::from_u32) {
        // In line-drawing mode the kernel keeps the letter that was sent, and only the glyph tells.
        Some(Some(letter)) if !is_ascii_glyph(glyph) => vt100_graphic(letter).unwrap_or(letter),
        Some(character) => character.unwrap_or(char::REPLACEMENT_CHARACTER),
        None => character_of(glyph),
    };
    Cell { character, is_reversed: level_of(ground) > level_of(ink) }
}

fn is_ascii_glyph(glyph: u8) -> bool {
    (b' '..=b'~').contains(&glyph)
}

fn character_of(glyph: u8) -> char {
    let character = match glyph {
        ..b' ' => LOW_GLYPHS.chars().nth(glyph.into()),
        b' '..=b'~' => Some(glyph.into()),
        0x7F.. => HIGH_GLYPHS.chars().nth(usize::from(glyph - 0x7F)),
    };
    character.unwrap_or(char::REPLACEMENT_CHARACTER)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_reversed(colours: u16) -> bool {
        decode(colours << 8 | 0x41, Some(0x41), 0).is_reversed
    }

    #[test]
    fn ink_is_light_unless_the_ground_is_the_lighter_colour() {
        let (grey_on_black, blue_on_black, white_on_blue, green_on_red) = (0x07, 0x01, 0x1F, 0x42);
        assert_eq!([grey_on_black, blue_on_black, white_on_blue, green_on_red].map(is_reversed), [false; 4]);
        let (black_on_grey, blue_on_green, dark_grey_on_cyan, blue_on_red) = (0x70, 0x21, 0x38, 0x41);
        assert_eq!(
            [black_on_grey, blue_on_green, dark_grey_on_cyan, blue_on_red].map(is_reversed),
            [true; 4]
        );
        let blinking_blue_on_black = 0x81;
        assert!(!is_reversed(blinking_blue_on_black));
    }

    #[test]
    fn the_ninth_bit_of_a_glyph_is_not_taken_for_a_colour() {
        let grey_on_red_moved_up: u16 = 0x47 << 9;
        assert!(!decode(grey_on_red_moved_up | 0x141, None, 0x100).is_reversed);
        let black_on_blue_moved_up: u16 = 0x10 << 9;
        assert!(decode(black_on_blue_moved_up | 0x141, None, 0x100).is_reversed);
        assert!(!decode(0x12 << 9 | 0x41, None, 0x100).is_reversed, "green on blue");
        assert!(decode(0x1841, None, 0x800).is_reversed, "black on blue, on VGA");
    }

    #[test]
    fn without_code_points_the_glyph_is_read_as_code_page_437() {
        let read = |glyph: u16| decode(0x0700 | glyph, None, 0).character;
        let glyphs = [0x00, 0x1F, 0x41, 0x7F, 0x82, 0xB3, 0xC4, 0xDA, 0xDB, 0xFE, 0xFF];
        assert_eq!(String::from_iter(glyphs.map(read)), " ▼A⌂é│─┌█■ ");
    }

    #[test]
    fn a_letter_is_a_line_only_if_its_glyph_says_so() {
        let read = |glyph: u16, letter: char| decode(0x0700 | glyph, Some(letter.into()), 0).character;
        assert_eq!(
            [read(0xC4, 'q'), read(0x71, 'q'), read(0xDA, 'l'), read(0x82, 'é')],
            ['─', 'q', '┌', 'é']
        );
        assert_eq!([read(0xB3, 'x'), read(0xFA, '~')], ['│', '·']);
    }

    #[test]
    fn a_number_that_is_no_character_is_replaced() {
        assert_eq!(decode(0x0741, Some(0xD800), 0).character, char::REPLACEMENT_CHARACTER);
    }
}
