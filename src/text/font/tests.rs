use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

/// `text` in one line, with `#` for ink.
fn print(font: &Font, text: &str) -> Vec<String> {
    let row = |y| {
        let dots = |character| (0..font.size.width).map(move |x| font.glyph(character).is_ink(x, y));
        text.chars().flat_map(dots).map(|is_ink| if is_ink { '#' } else { '.' }).collect()
    };
    (0..font.size.height).map(row).collect()
}

/// Two glyphs of 9x2: the first for `a` and `é`, the second for `?` and for a sequence that holds `z`.
fn psf2() -> Vec<u8> {
    let header = [0x864A_B572, 0, 32, 1, 2, 4, 2, 9].into_iter().flat_map(u32::to_le_bytes);
    header.chain([0x80, 0x80, 0x40, 0, 0xFF, 0x80, 0, 0]).chain(*b"a\xC3\xA9\xFF?\xFEz\xCC\x81\xFF").collect()
}

/// Glyphs of 8x1, each of which shows its own number.
fn psf1(mode: u8, glyphs: usize, table: &[u16]) -> Vec<u8> {
    let table = table.iter().copied().flat_map(u16::to_le_bytes);
    [0x36, 0x04, mode, 1].into_iter().chain((0..glyphs).map(|glyph| glyph as u8)).chain(table).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn refusal(bytes: &[u8]) -> String {
    Font::parse(bytes).unwrap_err().to_string()
}

#[test]
fn each_built_in_font_has_the_size_in_its_name_and_its_own_accents() {
    for name in BUILT_IN.iter().map(|font| font.size().to_string()) {
        let font = Font::load(&name).unwrap();
        assert_eq!(font.size().to_string(), name);
        for character in "éñüßøłčőğșāœ€Жλ".chars() {
            assert!(
                font.own_glyph(character).is_some_and(|own| own != font.glyph('?')),
                "{name} {character}"
            );
        }
    }
}

#[test]
fn no_two_ascii_characters_look_the_same() {
    for font in BUILT_IN {
        for (a, b) in (' '..='~').flat_map(|a| (' '..a).map(move |b| (a, b))) {
            assert!(font.glyph(a) != font.glyph(b), "{a} and {b} in {}", font.size());
        }
    }
}

#[test]
fn a_full_stop_and_a_colon_are_solid_dots_and_no_crosses() {
    for font in BUILT_IN {
        for mark in [".", ":"] {
            let mut inked = print(font, mark);
            inked.retain(|row| row.contains('#'));
            inked.dedup();
            assert_eq!(inked.len(), 1, "{mark} in {}: {inked:?}", font.size());
        }
    }
}

#[test]
fn lines_join_and_doubles_keep_their_gap() {
    #[rustfmt::skip]
    assert_eq!(print(&Font::load("5x8").unwrap(), "┌─┼┘╔═╬╤╟╕"), [
        "............#....#.............#.#.......#.#......",
        "............#....#.............#.#.......#.#......",
        "............#....#...###########.#######.#.#.###..",
        "..################...#...................#.##..#..",
        "..#.........#........#.#########.#######.#.#.###..",
        "..#.........#........#.#.......#.#...#...#.#...#..",
        "..#.........#........#.#.......#.#...#...#.#...#..",
        "..#.........#........#.#.......#.#...#...#.#...#..",
    ]);
}

#[test]
fn blocks_and_braille_fill_their_share_of_a_cell() {
    #[rustfmt::skip]
    assert_eq!(print(&Font::load("4x6").unwrap(), "▀▄▌▚▒▁⢁"), [
        "####....##..##..#.#.....##..",
        "####....##..##...#.#....##..",
        "####....##..##..#.#.........",
        "....######....##.#.#........",
        "....######....###.#.........",
        "....######....##.#.#####..##",
    ]);
}

#[test]
fn every_line_and_block_has_ink_and_is_no_question_mark() {
    for font in BUILT_IN {
        for character in '─'..='▟' {
            assert!(![font.glyph('?'), font.glyph(' ')].contains(&font.glyph(character)), "{character}");
        }
    }
}

#[test]
fn a_character_that_the_font_lacks_gets_a_stand_in() {
    let font = Font::load("5x8").unwrap();
    assert_eq!(print(&font, "➜‑ệ\u{200b}漢"), print(&font, ">-e ?"));
}

#[test]
fn psf2_is_read_with_its_table_gzipped_or_not() {
    for bytes in [psf2(), gzip(&psf2())] {
        let font = Font::parse(&bytes).unwrap();
        assert_eq!(print(&font, "éz"), ["#.......##########", ".#................"]);
        assert_eq!(print(&font, "à"), print(&font, "a"));
    }
}

#[test]
fn psf1_is_read_with_a_table_or_as_ascii() {
    assert_eq!(print(&Font::parse(&psf1(0, 256, &[])).unwrap(), "Aé"), [".#.....#.##..#.#"]);
    let mut table = vec![0xFFFF; 512];
    table.insert(259, 'Ж' as u16);
    assert_eq!(print(&Font::parse(&psf1(3, 512, &table)).unwrap(), "Ж A"), ["......##........########"]);
}

#[test]
fn a_font_that_is_cut_short_anywhere_is_refused() {
    for whole in [psf2(), gzip(&psf2()), psf1(2, 256, &[0xFFFF; 256])] {
        for len in 4..whole.len() {
            assert!(refusal(&whole[..len]).starts_with("is damaged"), "{len} of {}", whole.len());
        }
    }
}

#[test]
fn a_header_cannot_ask_for_more_than_the_file_holds() {
    let with = |fields: &[(usize, u32)]| {
        let mut bytes = psf2();
        for (field, value) in fields {
            bytes[4 * field..][..4].copy_from_slice(&value.to_le_bytes());
        }
        refusal(&bytes)
    };
    let (len, count, glyph_bytes, height, width) = (2, 4, 5, 6, 7);
    assert!(with(&[(count, u32::MAX)]).contains("glyphs are cut short"));
    assert!(with(&[(len, u32::MAX)]).contains("glyphs are cut short"));
    assert!(with(&[(width, u32::MAX), (height, u32::MAX)]).contains("contradicts"));
    assert!(with(&[(width, 0), (glyph_bytes, 0)]).contains("no glyphs"));
    assert!(with(&[(width, 33), (glyph_bytes, 10)]).contains("33x2 dots, and at most 32x64"));
}

#[test]
fn a_small_file_cannot_unpack_into_a_huge_one() {
    let mut padded = psf2();
    padded.resize(MAX_FILE_BYTES + 1, 0);
    assert!(refusal(&gzip(&padded)).contains("limit of 4 MiB"));
}
