//! The commands, each in a file or folder of its own.

mod clear;
mod config;
mod demo;
mod doctor;
mod mirror;
mod panels;
mod render;
mod restore_consoles;
mod run;
mod set;
mod show;
mod snapshot;
mod status;
mod switch_off;
mod test_card;
mod text;
mod tune;
mod wiring;

use std::process::ExitCode;

use clap::Subcommand;

use crate::client::Client;
use crate::message::Key;
use crate::settings::{Origin, Output, RawSettings, Settings, SettingsError};

#[derive(Subcommand)]
pub(super) enum Command {
    /// Show a framebuffer, a picture file or the console until stopped
    Mirror(mirror::Args),
    /// Run a program with a screen of its own, and show that
    Run(run::Args),
    /// Show a picture, an animation or a stream of frames
    Show(show::Args),
    /// Show words, or standard input as it arrives
    Text(text::Args),
    /// Leave a black picture
    Clear,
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
    /// Switch off an OLED, or a panel whose clock will stop, at shutdown
    SwitchOff,
    /// Give back the console sizes that a daemon could not
    #[command(hide = true)]
    RestoreConsoles,
}

impl Command {
    pub(super) fn run(self, raw: RawSettings) -> anyhow::Result<ExitCode> {
        let checked = || {
            let settings = Settings::new(raw.clone())?;
            settings.warnings().iter().for_each(|warning| log::warn!("{warning}"));
            anyhow::Ok(settings)
        };
        match self {
            Self::Mirror(args) => mirror::run(args, checked()?),
            Self::Demo(args) => demo::run(args, checked_for_client(raw)?),
            Self::TestCard(args) => test_card::run(args, checked_for_client(raw)?),
            // These only talk to the daemon, which a mistake in the file must not put out of reach.
            Self::Snapshot(args) => snapshot::run(args, &raw),
            Self::Status(args) => status::run(args, &raw),
            Self::Set(args) => set::run(args, &raw),
            Self::Tune => tune::run(&raw),
            Self::RestoreConsoles => restore_consoles::run(&raw),
            Self::Run(args) => run::run(args, checked_for_client(raw)?),
            Self::Render(args) => render::run(args, checked()?),
            Self::Show(args) => show::run(args, checked_for_client(raw)?),
            Self::Text(args) => text::run(args, checked_for_client(raw)?),
            Self::Clear => clear::run(checked_for_client(raw)?),
            Self::SwitchOff => switch_off::run(checked()?),
            Self::Config => config::run(checked()?),
            Self::Panels => panels::run(),
            Self::Wiring => wiring::run(checked()?),
            Self::Doctor => doctor::run(checked()?),
        }
    }
}

/// The settings of a command that draws on a daemon's panel. Warnings about the panel are left to the daemon,
/// if the command starts one, since one that runs already may have another.
fn checked_for_client(mut raw: RawSettings) -> Result<Settings, SettingsError> {
    let mut checked = Settings::new(raw.clone());
    // What the default panel refuses may suit the daemon's.
    if checked.is_err()
        && raw.value(Key::Panel).is_none()
        && let Some(module) = Client::running_module(&raw)
    {
        raw.add(Key::Panel, module.name, Origin::Default);
        // Pins are never driven for a panel that nobody has named.
        checked = match Settings::new(raw) {
            Ok(settings) if settings.output == Output::Gpio => checked,
            again => again,
        };
    }
    checked
        .inspect(|settings| settings.overridden_warnings().iter().for_each(|warning| log::warn!("{warning}")))
}
