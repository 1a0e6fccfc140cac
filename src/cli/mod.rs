//! The command line: one thin file per command, and the terminal view.

mod canvas_buffer;
mod config;
mod demo;
mod doctor;
mod flags;
mod help;
mod logging;
mod mirror;
mod panels;
mod picture_file;
mod preview;
mod render;
mod run;
mod set;
mod show;
mod signals;
mod snapshot;
mod status;
mod switch_off;
mod terminal;
mod test_card;
mod tune;
mod wiring;

use std::env;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::bus::BusError;
use crate::settings::{RawSettings, Settings, SettingsError};
use crate::text::escape_lines;

/// `EX_CONFIG` of sysexits.h, on which the service is not restarted.
const WRONG_SETTINGS: u8 = 78;

/// Shows a Linux framebuffer on a small monochrome display.
#[derive(Parser)]
#[command(name = "fbglass", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Show a framebuffer, a picture file or the console until stopped
    Mirror(mirror::Args),
    /// Run a program with a screen of its own, and show that
    Run(run::Args),
    /// Show a picture, an animation or a stream of frames
    Show(show::Args),
    /// Play a short show, on the simulator if there is no panel
    Demo(demo::Args),
    /// Show a picture that gives wiring faults away
    TestCard(test_card::Args),
    /// Turn a picture or raw frames into dots, with no panel
    Render(render::Args),
    /// Save what the running daemon's glass shows
    Snapshot(snapshot::Args),
    /// Print the running daemon's state, settings and counters
    Status(status::Args),
    /// Change settings of the running daemon, all or none
    Set(set::Args),
    /// Adjust the running daemon's picture with keys
    Tune,
    /// Check the settings, and print each with where it came from
    Config,
    /// List the panels that fbglass can drive
    Panels,
    /// Show how to wire the panel to the board
    Wiring,
    /// Check the board, devices and permissions, without driving a pin
    Doctor,
    /// Switch off a panel whose clock will stop at shutdown
    SwitchOff(switch_off::Args),
}

/// The command line as its help, its manual pages and its completions show it.
pub fn command() -> clap::Command {
    help::add_to(Cli::command())
}

pub fn main() -> ExitCode {
    let matches = flags::accept_all(command()).get_matches_from(flags::join_switch_values(env::args_os()));
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    dispatch(cli.command, flags::raw(&matches)).unwrap_or_else(|error| {
        // A reader that has seen enough, as `head` does, is no failure.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
            && error.chain().count() == 1
        {
            return ExitCode::SUCCESS;
        }
        let _ = writeln!(io::stderr(), "error: {}", escape_lines(&format!("{error:#}")));
        let is_wrong =
            error.is::<SettingsError>() || error.downcast_ref().is_some_and(BusError::is_wrong_setting);
        if is_wrong { ExitCode::from(WRONG_SETTINGS) } else { ExitCode::FAILURE }
    })
}

fn dispatch(command: Command, mut raw: RawSettings) -> anyhow::Result<ExitCode> {
    let mut warnings = raw.add_environment(env::vars_os())?;
    warnings.extend(raw.read_file());
    logging::start(&raw);
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    let checked = || {
        let settings = Settings::new(raw.clone())?;
        settings.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        anyhow::Ok(settings)
    };
    match command {
        Command::Mirror(args) => mirror::run(args, checked()?),
        Command::Demo(args) => demo::run(args, checked()?),
        Command::TestCard(args) => test_card::run(args, checked()?),
        // These only talk to the daemon, which a mistake in the file must not put out of reach.
        Command::Snapshot(args) => snapshot::run(args, &raw),
        Command::Status(args) => status::run(args, &raw),
        Command::Set(args) => set::run(args, &raw),
        Command::Tune => tune::run(&raw),
        Command::Run(args) => run::run(args, checked()?),
        Command::Render(args) => render::run(args, checked()?),
        Command::Show(args) => show::run(args, checked()?),
        Command::SwitchOff(args) => switch_off::run(args, checked()?),
        Command::Config => config::run(checked()?),
        Command::Panels => panels::run(),
        Command::Wiring => wiring::run(checked()?),
        Command::Doctor => doctor::run(checked()?),
    }
}
