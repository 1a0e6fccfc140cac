//! Lines, blocks and braille, drawn to fill a cell of any size so that neighbours join.

use super::Glyph;
use crate::picture::Size;

/// The arms that reach from the middle of a cell to its edges.
const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
const UPRIGHT: u8 = UP | DOWN;
const LEVEL: u8 = LEFT | RIGHT;

/// The arms of each shape, and its characters. Heavy, dashed and rounded lines are drawn plain.
/// The last three of each have the level arms double, the upright arms double, and all double.
const SHAPES: [(u8, &str, [char; 3]); 9] = [
    (DOWN | RIGHT, "┌┍┎┏╭", ['╒', '╓', '╔']),
    (DOWN | LEFT, "┐┑┒┓╮", ['╕', '╖', '╗']),
    (UP | RIGHT, "└┕┖┗╰", ['╘', '╙', '╚']),
    (UP | LEFT, "┘┙┚┛╯", ['╛', '╜', '╝']),
    (UPRIGHT | RIGHT, "├┝┞┟┠┡┢┣", ['╞', '╟', '╠']),
    (UPRIGHT | LEFT, "┤┥┦┧┨┩┪┫", ['╡', '╢', '╣']),
    (LEVEL | DOWN, "┬┭┮┯┰┱┲┳", ['╤', '╥', '╦']),
    (LEVEL | UP, "┴┵┶┷┸┹┺┻", ['╧', '╨', '╩']),
    (LEVEL | UPRIGHT, "┼┽┾┿╀╁╂╃╄╅╆╇╈╉╊╋", ['╪', '╫', '╬']),
];

/// The quarters that `▖` to `▟` fill: top left is 1, top right 2, bottom left 4 and bottom right 8.
const QUARTERS: [u8; 10] = [4, 8, 1, 13, 9, 7, 11, 2, 6, 14];
/// The bit of a braille pattern for each of its four rows and two columns.
const BRAILLE_BITS: [[u8; 2]; 4] = [[0, 3], [1, 4], [2, 5], [6, 7]];

pub(super) fn draw(character: char, size: Size) -> Option<Glyph> {
    let Size { width, height } = size;
    let glyph = |is_ink: &dyn Fn(usize, usize) -> bool| Some(Glyph::from_fn(size, is_ink));
    let after = |first: char| character as usize - first as usize;
    let eighths = |count: usize, of: usize| (count * of).div_ceil(8);
    match character {
        ' ' => glyph(&|_, _| false),
        '╱' => glyph(&|x, y| x == (height - 1 - y) * width / height),
        '╲' => glyph(&|x, y| x == y * width / height),
        '─'..='╿' => LineArms::of(character).and_then(|lines| glyph(&|x, y| lines.is_ink(x, y, size))),
        '⎺' | '⎻' => glyph(&|_, y| y == after('⎺') * height / 4),
        '⎼' | '⎽' => glyph(&|_, y| y == (after('⎼') + 3) * (height - 1) / 4),
        '▀' => glyph(&|_, y| y < height - eighths(4, height)),
        '▁'..='█' => glyph(&|_, y| y >= height - eighths(after('▁') + 1, height)),
        '▉'..='▏' => glyph(&|x, _| x < eighths(7 - after('▉'), width)),
        '▐' => glyph(&|x, _| x >= eighths(4, width)),
        '░' => glyph(&|x, y| x % 2 == 0 && y % 2 == 0),
        '▒' => glyph(&|x, y| (x + y) % 2 == 0),
        '▓' => glyph(&|x, y| x % 2 == 0 || y % 2 == 0),
        '▔' => glyph(&|_, y| y < eighths(1, height)),
        '▕' => glyph(&|x, _| x >= width - eighths(1, width)),
        '▖'..='▟' => glyph(&|x, y| {
            let (is_right, is_low) = (x >= eighths(4, width), y >= height - eighths(4, height));
            QUARTERS[after('▖')] >> (2 * u8::from(is_low) + u8::from(is_right)) & 1 == 1
        }),
        '■' => glyph(&|x, y| x + 1 < width && (height / 4..height - height / 4).contains(&y)),
        '⠀'..='⣿' => glyph(&|x, y| after('⠀') >> BRAILLE_BITS[4 * y / height][2 * x / width] & 1 == 1),
        _ => None,
    }
}

/// A line-drawing character, as its single arms and its double arms.
#[derive(Clone, Copy)]
struct LineArms {
    single: u8,
    double: u8,
}

impl LineArms {
    fn of(character: char) -> Option<Self> {
        let (arms, doubled) = match character {
            '─' | '━' | '┄' | '┅' | '┈' | '┉' | '╌' | '╍' | '╼' | '╾' => (LEVEL, 0),
            '│' | '┃' | '┆' | '┇' | '┊' | '┋' | '╎' | '╏' | '╽' | '╿' => (UPRIGHT, 0),
            '═' => (LEVEL, LEVEL),
            '║' => (UPRIGHT, UPRIGHT),
            '╴' | '╸' => (LEFT, 0),
            '╵' | '╹' => (UP, 0),
            '╶' | '╺' => (RIGHT, 0),
            '╷' | '╻' => (DOWN, 0),
            _ => SHAPES.iter().find_map(|(arms, plain, doubles)| {
                let double = doubles.iter().position(|&double| double == character);
                let doubled = double.map(|which| [LEVEL, UPRIGHT, LEVEL | UPRIGHT][which]);
                Some((*arms, doubled.or(plain.contains(character).then_some(0))?))
            })?,
        };
        Some(Self { single: arms & !doubled, double: arms & doubled })
    }

    /// A double line is a band three dots wide, with its middle taken out.
    fn is_ink(self, x: usize, y: usize, size: Size) -> bool {
        let from_middle = |at: usize, len: usize| at as isize - (len as isize - 1) / 2;
        let (x, y) = (from_middle(x, size.width), from_middle(y, size.height));
        let (mut single, mut band, mut gap) = (false, false, false);
        for (arm, axis, along, across) in
            [(UP, UPRIGHT, -y, x), (DOWN, UPRIGHT, y, x), (LEFT, LEVEL, -x, y), (RIGHT, LEVEL, x, y)]
        {
            let crossing = self.double & !axis;
            // An arm reaches the far line of a double that it meets. A single one stops at the near
            // line, if the double runs on and it does not.
            let start = match crossing {
                0 => 0,
                UPRIGHT | LEVEL if self.single & axis == arm => 1,
                _ => -1,
            };
            single |= self.single & arm != 0 && along >= start && across == 0;
            band |= self.double & arm != 0 && along >= start && across.abs() <= 1;
            gap |= self.double & arm != 0 && along >= 0 && across == 0;
        }
        single || (band && !gap)
    }
}
