//! `fbglass tune`: the live picture and its histogram, with keys that change how it is made.

mod knobs;
mod screen;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::ensure;
use crossterm::event::{self, Event, KeyCode, KeyModifiers};

use self::knobs::Knobs;
use self::screen::Screen;
use super::signals::{Signals, Wake};
use crate::daemon::client::Client;
use crate::daemon::protocol::{Done, Levels, Request};
use crate::settings::RawSettings;

const PERIOD: Duration = Duration::from_millis(80);

pub fn run(raw: &RawSettings) -> anyhow::Result<ExitCode> {
    ensure!(
        io::stdin().is_terminal() && io::stderr().is_terminal(),
        "tune needs a terminal\n  over SSH use `ssh -t`; in a script use `fbglass set`"
    );
    let mut knobs = Knobs::of(&Client::connect(raw)?.status()?);
    let tuned = interact(raw, &mut knobs);
    // Even if the daemon has gone, what was found is not lost.
    let _ = writeln!(io::stderr(), "To keep this picture, put these lines in the settings file:");
    write!(io::stdout(), "{}", knobs.lines())?;
    tuned.map(|()| ExitCode::SUCCESS)
}

fn interact(raw: &RawSettings, knobs: &mut Knobs) -> anyhow::Result<()> {
    let (signals, at_start) = (Signals::catch()?, knobs.clone());
    let mut screen = Screen::enter()?;
    while signals.wait(None, Some(Instant::now()))? == Wake::Deadline {
        let mut client = Client::connect(raw)?;
        *knobs = Knobs::of(&client.status()?);
        let levels: Levels = client.ask(&Request::Levels)?;
        screen.draw(&client.snapshot()?, &levels, knobs)?;
        if !event::poll(PERIOD)? {
            continue;
        }
        let Event::Key(key) = event::read()? else { continue };
        let settings = match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char('c' | 'd'), true) | (KeyCode::Char('q') | KeyCode::Esc | KeyCode::Enter, _) => {
                break;
            }
            (KeyCode::Char('r'), _) => at_start.assignments(),
            (code, _) => knobs.turn(code, levels.threshold),
        };
        if !settings.is_empty() {
            let Done {} = client.ask(&Request::Set { settings })?;
        }
    }
    Ok(())
}
