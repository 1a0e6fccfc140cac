use super::*;
use crate::text::Lines;
use crate::text::font::{FONT_4X6, FONT_6X10, FONT_9X15, FONT_16X32, FONT_24X48};

const GLASS: Size = Size::new(128, 64);

fn draw_moving(glass: Size, text: &str, style: Style) -> (Canvas, bool) {
    let (mut lines, mut canvas) = (Lines::default(), Canvas::black(glass));
    lines.feed(text.as_bytes());
    let moves = canvas.draw_lines(&lines.to_vec(), style);
    (canvas, moves)
}

fn draw(glass: Size, text: &str, style: Style) -> Canvas {
    draw_moving(glass, text, style).0
}

fn in_font(font: &Font) -> Style<'_> {
    Style { font: Some(font), ..Style::default() }
}

/// The dark dots to the left of the ink, to its right, above it and below it.
fn margins(canvas: &Canvas) -> [usize; 4] {
    let rows = canvas.rows();
    let is_dark = |row: &&String| !row.contains('#');
    [
        rows.iter().filter_map(|row| row.find('#')).min().unwrap(),
        rows.iter().filter_map(|row| Some(row.len() - 1 - row.rfind('#')?)).min().unwrap(),
        rows.iter().take_while(is_dark).count(),
        rows.iter().rev().take_while(is_dark).count(),
    ]
}

#[test]
fn a_clock_is_large_and_centred_even_where_its_cells_are_higher_than_the_glass() {
    for glass in [GLASS, Size::new(128, 32)] {
        let [left, right, top, bottom] = margins(&draw(glass, " 12:34\n", Style::default()));
        assert!(glass.height - top - bottom >= 24, "{glass}");
        assert!(left.abs_diff(right) <= 2 && top.abs_diff(bottom) <= 1, "{left} {right} {top} {bottom}");
    }
}

#[test]
fn the_font_is_the_largest_that_needs_no_word_cut_and_no_row_lost() {
    for (glass, text, font) in [
        (GLASS, "Hello", &FONT_24X48),
        (GLASS, "Hello world", &FONT_16X32),
        (GLASS, "192.168.100.20", &FONT_9X15),
        (GLASS, "1\n2\n3\n4\n5\n6", &FONT_6X10),
        (GLASS, "1\n2\n3\n4\n5\n6\n7", &FONT_5X8),
        (Size::new(64, 32), "incomprehensibilities", &FONT_5X8),
        (Size::new(128, 32), "Ågy", &FONT_16X32),
    ] {
        assert_eq!(draw(glass, text, Style::default()), draw(glass, text, in_font(font)), "{text:?}");
    }
}

#[test]
fn more_lines_start_at_the_top_left_and_the_first_are_lost() {
    #[rustfmt::skip]
    assert_eq!(draw(Size::new(9, 13), "lost\nTT L\n", in_font(&FONT_4X6)).rows(), [
        "###.###..",
        ".#...#...",
        ".#...#...",
        ".#...#...",
        ".#...#...",
        ".........",
        "#........",
        "#........",
        "#........",
        "#........",
        "###......",
        ".........",
        ".........",
    ]);
}

#[test]
fn each_row_is_aligned() {
    let aligned = |align| {
        let style = Style { align: Some(align), ..in_font(&FONT_4X6) };
        let rows = draw(Size::new(12, 12), "T\nTT", style).rows();
        [rows[0].clone(), rows[6].clone()]
    };
    assert_eq!(aligned(Align::Left), ["###.........", "###.###....."]);
    assert_eq!(aligned(Align::Center), ["....###.....", "..###.###..."]);
    assert_eq!(aligned(Align::Right), ["........###.", "....###.###."]);
}

#[test]
fn a_marquee_moves_only_the_line_that_is_too_wide_and_comes_round() {
    let moved = |dots| {
        let style = Style { marquee_offset: Some(dots), ..in_font(&FONT_4X6) };
        let (canvas, moves) = draw_moving(Size::new(8, 12), "T\nTLT", style);
        assert!(moves);
        [canvas.rows()[0].clone(), canvas.rows()[6].clone()]
    };
    assert_eq!(moved(0), ["###.....", "###.#..."]);
    assert_eq!(moved(3), ["###.....", ".#...###"]);
    assert_eq!(moved(26), ["###.....", "..###.#."]);
    assert_eq!(moved(28), moved(0));
}

#[test]
fn a_marquee_is_at_most_16_dots_high_and_a_line_that_fits_is_none() {
    let marquee = Style { marquee_offset: Some(7), ..Style::default() };
    let title = "A title that is too wide";
    assert_eq!(draw(GLASS, title, marquee), draw(GLASS, title, Style { font: Some(&FONT_9X15), ..marquee }));
    assert_eq!(draw_moving(GLASS, "Short", marquee), (draw(GLASS, "Short", Style::default()), false));
}

#[test]
fn nothing_but_spaces_is_a_black_picture() {
    for text in ["", "\n", "   ", "\n\n\n"] {
        assert_eq!(draw(GLASS, text, Style::default()), Canvas::black(GLASS));
    }
}
