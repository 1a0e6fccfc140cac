//! The terminal while `tune` has it. It draws on standard error, so that standard output can go to a file.

use std::io::{self, Write};

use crossterm::cursor::{Hide, MoveTo, Show};
use crossterm::style::Print;
use crossterm::terminal::{self as modes, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{execute, queue};

use super::values::{KEYS, Values};
use crate::cli::terminal::{self, Painter};
use crate::protocol::{Levels, Snapshot};

const HISTOGRAM_ROWS: usize = 3;
const BARS: usize = 64;
/// The histogram, its marker, the values and the keys.
const TEXT_ROWS: u16 = HISTOGRAM_ROWS as u16 + 3;

/// The picture, its histogram and the values. Dropping it puts the terminal back as it was.
pub(super) struct TuneView {
    size: (u16, u16),
    painter: Painter,
    text: Vec<String>,
}

impl TuneView {
    pub(super) fn enter() -> io::Result<Self> {
        modes::enable_raw_mode()?;
        let view = Self { size: (0, 0), painter: Painter::new(0, 0), text: Vec::new() };
        execute!(io::stderr(), EnterAlternateScreen, Hide)?;
        Ok(view)
    }

    pub(super) fn draw(
        &mut self,
        snapshot: &Snapshot,
        levels: &Levels,
        values: &Values,
    ) -> anyhow::Result<()> {
        let mut out = Vec::new();
        let size @ (columns, rows) = terminal::size();
        if size != self.size {
            (self.size, self.painter, self.text) =
                (size, Painter::new(columns, rows.saturating_sub(TEXT_ROWS)), Vec::new());
            queue!(out, Clear(ClearType::All))?;
        }
        self.painter.paint(&mut out, snapshot)?;
        let mut text = histogram(levels);
        text.extend([values.summary(levels.threshold), KEYS.into()]);
        for (row, line) in text.iter().enumerate().filter(|&(row, line)| self.text.get(row) != Some(line)) {
            let line: String = line.chars().take(usize::from(columns).saturating_sub(1)).collect();
            queue!(
                out,
                MoveTo(0, self.painter.height() + row as u16),
                Clear(ClearType::CurrentLine),
                Print(" "),
                Print(line)
            )?;
        }
        self.text = text;
        Ok(io::stderr().write_all(&out)?)
    }
}

impl Drop for TuneView {
    fn drop(&mut self) {
        let _ = execute!(io::stderr(), Show, LeaveAlternateScreen);
        let _ = modes::disable_raw_mode();
    }
}

/// Black is on the left. Heights go by the square root, or the background would flatten all else.
fn histogram(levels: &Levels) -> Vec<String> {
    const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let bar = |counts: &[u32]| counts.iter().map(|&count| f64::from(count)).sum::<f64>().sqrt();
    let bars: Vec<_> = levels.histogram.chunks(256 / BARS).map(bar).collect();
    let scale = (HISTOGRAM_ROWS * 8) as f64 / bars.iter().copied().fold(1.0, f64::max);
    let row = |row: usize| {
        bars.iter()
            .map(|bar| EIGHTHS[((bar * scale).ceil() as usize).saturating_sub(8 * row).min(8)])
            .collect()
    };
    let marker = format!("{:>1$}", '▲', usize::from(levels.threshold) / (256 / BARS) + 1);
    (0..HISTOGRAM_ROWS).rev().map(row).chain([marker]).collect()
}
