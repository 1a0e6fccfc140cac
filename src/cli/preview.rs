//! Keeps the daemon's glass at the top of the terminal, while other output scrolls beneath it.

use std::io::{self, IsTerminal, Write};
use std::thread::JoinHandle;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use crossterm::cursor::{MoveTo, RestorePosition, SavePosition};
use crossterm::queue;
use crossterm::style::Print;

use super::terminal::{self, Cells, Painter};
use crate::client::Client;
use crate::os::thread::spawn;
use crate::protocol::Snapshot;
use crate::settings::{RawSettings, Settings};

const MOST_FPS: u32 = 30;
/// For the logs, and for a program's own output.
const ROWS_BENEATH: u16 = 3;

/// Dropping it draws the glass once more and gives the terminal back. With no terminal, that last
/// picture is all that is printed.
pub(super) struct Preview {
    stop: Option<Sender<()>>,
    thread: Option<JoinHandle<()>>,
}

impl Preview {
    pub(super) fn start(settings: &Settings) -> anyhow::Result<Self> {
        let (stop, stopped) = crossbeam_channel::bounded(0);
        let (raw, period) = (settings.raw.clone(), Duration::from_secs(1) / settings.fps.min(MOST_FPS));
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let mut window = (io::stdout().is_terminal() && !is_dumb).then(PreviewLoop::default);
        // Before anything else is printed, which would otherwise be scrolled away.
        if let Some(window) = &mut window {
            window.update(&raw)?;
        }
        let thread = spawn("preview", move || {
            let shown = match window {
                Some(window) => window.follow(&raw, period, &stopped),
                None => print_at_end(&raw, &stopped),
            };
            shown.unwrap_or_else(|error| log::debug!("the preview has ended: {error:#}"));
        })?;
        Ok(Self { stop: Some(stop), thread: Some(thread) })
    }
}

impl Drop for Preview {
    fn drop(&mut self) {
        self.stop = None;
        self.thread.take().map(JoinHandle::join);
    }
}

/// A connection for each picture holds no place among the clients, and outlasts a restart.
fn snapshot(raw: &RawSettings) -> Option<Snapshot> {
    Client::connect(raw).and_then(|mut client| client.snapshot()).ok()
}

fn print_at_end(raw: &RawSettings, stopped: &Receiver<()>) -> anyhow::Result<()> {
    let _ = stopped.recv();
    let Some(snapshot) = snapshot(raw) else { return Ok(()) };
    for row in Cells::Braille.rows(&snapshot.glass()?) {
        writeln!(io::stdout(), "{}", String::from_iter(row))?;
    }
    Ok(())
}

#[derive(Default)]
struct PreviewLoop {
    /// With the terminal's size that it was made for.
    painter: Option<(Painter, (u16, u16))>,
}

impl PreviewLoop {
    fn follow(mut self, raw: &RawSettings, period: Duration, stopped: &Receiver<()>) -> anyhow::Result<()> {
        while stopped.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
            self.update(raw)?;
        }
        self.update(raw)
    }

    fn update(&mut self, raw: &RawSettings) -> anyhow::Result<()> {
        let Some(snapshot) = snapshot(raw) else { return Ok(()) };
        let size @ (columns, rows) = terminal::size();
        let (mut picture, mut out) = (Vec::new(), Vec::new());
        if let Some((painter, _)) = self.painter.as_mut().filter(|(_, made_for)| *made_for == size) {
            painter.paint(&mut picture, &snapshot)?;
            if !picture.is_empty() {
                queue!(out, SavePosition, Print(String::from_utf8_lossy(&picture)), RestorePosition)?;
            }
        } else {
            let (painter, _) =
                self.painter.insert((Painter::new(columns, rows.saturating_sub(ROWS_BENEATH)), size));
            painter.paint(&mut picture, &snapshot)?;
            // What was on the screen goes into the scrollback, rather than being erased.
            queue!(
                out,
                SavePosition,
                Print(WHOLE_SCREEN_SCROLLS),
                RestorePosition,
                Print("\n".repeat(rows.into()))
            )?;
            queue!(out, Print(String::from_utf8_lossy(&picture)))?;
            queue!(
                out,
                Print(format_args!("\x1b[{};{rows}r", painter.height() + 1)),
                MoveTo(0, painter.height())
            )?;
        }
        Ok(write_whole(&out)?)
    }
}

const WHOLE_SCREEN_SCROLLS: &str = "\x1b[r";

/// In one write, so that no other output lands between a move of the cursor and its return.
fn write_whole(bytes: &[u8]) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush())
}

impl Drop for PreviewLoop {
    fn drop(&mut self) {
        let mut out = Vec::new();
        if self.painter.is_some()
            && queue!(out, SavePosition, Print(WHOLE_SCREEN_SCROLLS), RestorePosition).is_ok()
        {
            let _ = write_whole(&out);
        }
    }
}
