//! `fbglass tune`: the live picture and its histogram, with keys that change how it is made.

mod values;
mod view;

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::ensure;
use crossterm::event::{self, Event, KeyCode, KeyModifiers};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use self::values::Values;
use self::view::TuneView;
use crate::cli::signals::{Signals, Wake};
use crate::client::Client;
use crate::protocol::{Done, Levels, Request};
use crate::settings::RawSettings;

const PERIOD: Duration = Duration::from_millis(80);

pub fn run(raw: &RawSettings) -> anyhow::Result<ExitCode> {
    ensure!(
        io::stdin().is_terminal() && io::stderr().is_terminal(),
        "tune needs a terminal\n  over SSH use `ssh -t`; in a script use `fbglass set`"
    );
    let mut values = Values::of(&Client::connect(raw)?.status()?);
    let tuned = interact(raw, &mut values);
    // Even if the daemon has gone, what was found is not lost.
    let _ = writeln!(io::stderr(), "To keep this picture, put these lines in the settings file:");
    write!(io::stdout(), "{}", values.lines())?;
    tuned.map(|()| ExitCode::SUCCESS)
}

fn interact(raw: &RawSettings, values: &mut Values) -> anyhow::Result<()> {
    let (signals, at_start) = (Signals::catch()?, values.clone());
    let mut view = TuneView::enter()?;
    while signals.wait(None, Some(Instant::now()))? == Wake::Deadline {
        let mut client = Client::connect(raw)?;
        *values = Values::of(&client.status()?);
        let levels: Levels = client.ask(&Request::Levels)?;
        view.draw(&client.snapshot()?, &levels, values)?;
        if !event::poll(PERIOD)? {
            continue;
        }
        let Event::Key(key) = event::read()? else { continue };
        let settings = match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            (KeyCode::Char('c' | 'd'), true) | (KeyCode::Char('q') | KeyCode::Esc | KeyCode::Enter, _) => {
                break;
            }
            (KeyCode::Char('z'), true) => {
                // The terminal is raw, so the signal is ours to send, once the terminal is as it was.
                drop((view, client));
                kill(Pid::from_raw(0), Signal::SIGTSTP)?;
                view = TuneView::enter()?;
                continue;
            }
            (KeyCode::Char('r'), _) => at_start.assignments(),
            (code, _) => values.change_for(code, levels.threshold),
        };
        if !settings.is_empty() {
            let Done {} = client.ask(&Request::Set { settings })?;
        }
    }
    Ok(())
}
