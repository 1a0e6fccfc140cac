//! Which cells of a terminal in colour are light on the glass.

use avt::{Color, Pen, Rgb};

use crate::picture::level_of;

/// Whether a cell is dark ink on a light ground. As on the console, it is if its ground is the lighter colour.
pub(super) fn is_reversed(pen: &Pen) -> bool {
    let ground = pen.background().map_or(0, level);
    let ink = match pen.foreground() {
        Some(Color::Indexed(index @ ..8)) if pen.is_bold() => level(Color::Indexed(index + 8)),
        Some(colour) => level(colour),
        // Whoever colours only the ground wants that to be seen, as in the blocks of a clock or a game.
        None if ground > 0 && !pen.is_inverse() => 0,
        None => level(Color::Indexed(7)),
    };
    let (ink, ground) = if pen.is_inverse() { (ground, ink) } else { (ink, ground) };
    ground > 0 && ground >= ink
}

/// The first 16 colours are the console's, and the rest xterm's.
fn level(colour: Color) -> u8 {
    level_of(match colour {
        Color::Indexed(3) => [170, 85, 0],
        Color::Indexed(index @ ..16) => [0, 1, 2].map(|bit| 170 * (index >> bit & 1) + 85 * (index >> 3)),
        Color::Indexed(index @ ..232) => {
            [36, 6, 1].map(|place| [0, 95, 135, 175, 215, 255][usize::from((index - 16) / place % 6)])
        }
        Color::Indexed(index) => [8 + 10 * (index - 232); 3],
        Color::RGB(Rgb { r, g, b }) => [r, g, b],
    })
}

#[cfg(test)]
mod tests {
    fn is_reversed(attributes: &str) -> bool {
        let mut terminal = avt::Terminal::new(2, 1).unwrap();
        terminal.feed(format!("\x1b[{attributes}mx"));
        super::is_reversed(terminal.screen().row(0).unwrap().cells()[0].pen())
    }

    #[test]
    fn text_is_light_in_any_colour_that_is_lighter_than_its_ground() {
        for attributes in ["0", "34", "30", "1;30", "40", "37;44", "1;37;42", "7;30;47", "38;5;15;48;5;236"] {
            assert!(!is_reversed(attributes), "{attributes}");
        }
    }

    #[test]
    fn reverse_video_a_selected_row_and_a_block_of_colour_are_light() {
        for attributes in ["7", "7;34", "7;44", "30;46", "42", "44", "31;41", "30;48;5;226", "48;2;200;0;0"] {
            assert!(is_reversed(attributes), "{attributes}");
        }
    }
}
