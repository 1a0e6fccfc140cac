//! Any bytes as a font: no panic, and either a refusal or a font that has a glyph for every character.

#![no_main]

use fbglass::text::Font;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(font) = Font::parse(bytes) else { return };
    let size = font.size();
    assert!(size.area() > 0);
    // Its own glyphs, lines, blocks, braille and stand-ins, each at this font's size.
    for character in "\0 ?Aaé╱╬╤▁▏▚■⎽⣿→漢".chars().chain(String::from_utf8_lossy(bytes).chars().rev().take(8))
    {
        std::hint::black_box(font.glyph(character).is_ink(size.width - 1, size.height - 1));
    }
});
