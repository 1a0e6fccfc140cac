//! Draws the glass in a frame at the top of the terminal, and afterwards only what has changed.

use std::env;
use std::io::{self, Write};

use crossterm::cursor::MoveTo;
use crossterm::queue;
use crossterm::style::{Color, Colors, Print, ResetColor, SetColors};
use crossterm::terminal::{Clear, ClearType};

use super::Cells;
use crate::panel::{Module, modules};
use crate::picture::Size;
use crate::protocol::Snapshot;

pub struct Painter {
    /// In characters, with the frame.
    room: Size,
    painted: Vec<Vec<char>>,
    colours: Option<Colors>,
}

impl Painter {
    /// Whatever does not fit `columns` by `rows` is cut off.
    pub(crate) fn new(columns: u16, rows: u16) -> Self {
        Self { room: Size::new(columns.into(), rows.into()), painted: Vec::new(), colours: None }
    }

    /// The rows in use, with the frame.
    pub(crate) fn height(&self) -> u16 {
        self.painted.len() as u16 + 2
    }

    /// The columns inside the frame.
    fn width(&self) -> usize {
        self.painted.first().map_or(0, Vec::len)
    }

    /// Leaves the cursor anywhere.
    pub(crate) fn paint(&mut self, out: &mut impl Write, snapshot: &Snapshot) -> anyhow::Result<()> {
        let glass = snapshot.glass()?;
        let module = Module::named(&snapshot.panel).unwrap_or(&modules::G1206T2);
        let inside = Size::new(self.room.width.saturating_sub(2), self.room.height.saturating_sub(2));
        let mut rows = Cells::fitting(glass.size(), inside).rows(&glass);
        rows.truncate(inside.height);
        rows.iter_mut().for_each(|row| row.truncate(inside.width));

        let [dark, light] = module.colours.map(|colour| terminal_colour(lit(colour, snapshot.backlight)));
        let colours = Colors::new(light, dark);
        let has_new_shape =
            (rows.len(), rows.first().map_or(0, Vec::len)) != (self.painted.len(), self.width());
        if self.colours.replace(colours) != Some(colours) || has_new_shape {
            self.painted = rows.iter().map(|row| vec!['\0'; row.len()]).collect();
            self.draw_frame(out, module.part)?;
        }
        if rows != self.painted {
            queue!(out, SetColors(colours))?;
            for (y, (new, old)) in (1..).zip(rows.iter().zip(&self.painted)) {
                draw_changes(out, y, new, old)?;
            }
            queue!(out, ResetColor)?;
            self.painted = rows;
        }
        Ok(())
    }

    fn draw_frame(&self, out: &mut impl Write, title: &str) -> io::Result<()> {
        let (width, bottom) = (self.width(), self.height() - 1);
        for y in 0..=bottom {
            let line = match y {
                0 => format!("┌{:─<width$.width$}┐", format!("─ {title} ")),
                _ if y == bottom => format!("└{:─<width$}┘", ""),
                _ => format!("│{:width$}│", ""),
            };
            queue!(out, MoveTo(0, y), Clear(ClearType::CurrentLine), Print(line))?;
        }
        Ok(())
    }
}

fn draw_changes(out: &mut impl Write, y: u16, new: &[char], old: &[char]) -> io::Result<()> {
    let mut cursor = None;
    for (x, (new, _)) in (1..).zip(new.iter().zip(old)).filter(|(_, (new, old))| new != old) {
        if cursor.replace(x + 1) != Some(x) {
            queue!(out, MoveTo(x, y))?;
        }
        queue!(out, Print(new))?;
    }
    Ok(())
}

/// With the backlight off, the room's light still shows the picture.
fn lit(colour: [u8; 3], backlight: u8) -> [u8; 3] {
    colour.map(|level| (u32::from(level) * (100 + u32::from(backlight.min(100))) / 200) as u8)
}

fn terminal_colour([r, g, b]: [u8; 3]) -> Color {
    if env::var("COLORTERM").is_ok_and(|kind| kind == "truecolor" || kind == "24bit") {
        return Color::Rgb { r, g, b };
    }
    // The levels of the 6x6x6 cube are 0, 95, 135, 175, 215 and 255.
    let step = |level: u8| if level < 48 { 0 } else { ((level - 35) / 40).max(1) };
    Color::AnsiValue(16 + 36 * step(r) + 6 * step(g) + step(b))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::picture::Bitmap;

    fn paint(painter: &mut Painter, glass: &Bitmap) -> String {
        let mut out = Vec::new();
        painter.paint(&mut out, &Snapshot::new("g1206t2", 100, glass)).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn only_the_characters_that_changed_are_drawn_again() {
        let (mut painter, mut glass) = (Painter::new(80, 24), Bitmap::dark(Size::new(128, 64)));
        assert_eq!(paint(&mut painter, &glass).matches('⠀').count(), 64 * 16);
        assert_eq!(paint(&mut painter, &glass), "");
        glass.set(4, 8, true);
        let update = paint(&mut painter, &glass);
        assert!(update.contains("\x1b[4;4H⠁") && !update.contains('⠀'), "{update:?}");
    }

    #[test]
    fn a_terminal_of_any_size_is_kept_to() {
        for (columns, rows) in [(0, 0), (1, 1), (3, 3), (20, 10), (80, 24), (130, 34)] {
            let mut painter = Painter::new(columns, rows);
            paint(&mut painter, &Bitmap::dark(Size::new(128, 64)));
            assert!(painter.width() + 2 <= columns.max(2).into() && painter.height() <= rows.max(2));
        }
    }
}
