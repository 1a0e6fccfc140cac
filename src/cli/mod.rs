//! The command line: the commands, and beside them what they share.

mod canvas_buffer;
mod commands;
mod flags;
mod help;
mod logging;
mod on_demand;
mod picture_file;
mod preview;
mod screen;
mod signals;
mod terminal;

use std::env;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser};

use self::commands::Command;
use crate::bus::BusError;
use crate::client::ON_DEMAND;
use crate::message::escape_lines;
use crate::settings::SettingsError;

/// `EX_CONFIG` of sysexits.h, on which the service is not restarted.
const WRONG_SETTINGS: u8 = 78;

/// Shows a Linux framebuffer on a small monochrome display.
#[derive(Parser)]
#[command(name = "fbglass", version, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

/// The command line as its help, its manual pages and its completions show it.
pub fn command() -> clap::Command {
    help::add_to(Cli::command())
}

pub fn main() -> ExitCode {
    let outcome = if env::args_os().skip(1).eq([ON_DEMAND]) { on_demand::run() } else { run_command() };
    outcome.unwrap_or_else(|error| {
        // A reader that has seen enough, as `head` does, is no failure.
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
            && error.chain().count() == 1
        {
            return ExitCode::SUCCESS;
        }
        let _ = writeln!(io::stderr(), "error: {}", escape_lines(&format!("{error:#}")));
        if is_wrong_setting(&error) { ExitCode::from(WRONG_SETTINGS) } else { ExitCode::FAILURE }
    })
}

fn is_wrong_setting(error: &anyhow::Error) -> bool {
    error.is::<SettingsError>() || error.downcast_ref().is_some_and(BusError::is_wrong_setting)
}

fn run_command() -> anyhow::Result<ExitCode> {
    let parser = flags::accept_all(command());
    let words = flags::join_switch_values(&parser, env::args_os());
    let matches = parser.get_matches_from(words);
    let Cli { command } = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let mut raw = flags::raw(&matches);
    drop(matches);
    let mut warnings = raw.add_environment(env::vars_os())?;
    raw.check_name()?;
    warnings.extend(raw.read_file());
    logging::start(&raw);
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    command.run(raw)
}
