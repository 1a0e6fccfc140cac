//! `fbglass switch-off`: switches off a module whose clock is about to stop.
//!
//! A halted board stops its PWM but keeps its 5 V, and a display that is on with no clock is ruined. The package
//! runs this at every shutdown, so wherever there is nothing to do it drives no pin and succeeds.

use std::process::ExitCode;

use crate::bus::board::Hardware;
use crate::bus::{BoardPins, BusError};
use crate::panel::Driver;
use crate::settings::{Output, Settings};

#[derive(clap::Args)]
pub(super) struct Args {}

pub fn run(_args: Args, settings: Settings) -> anyhow::Result<ExitCode> {
    let wiring = settings.wiring();
    let Some(module) = settings.panel else { return leave_alone("no panel is named") };
    // The service drives the pins whatever the file says about the output.
    let is_output_given =
        settings.raw.value("OUTPUT").is_some() && settings.raw.is_for_this_command("OUTPUT");
    if is_output_given && settings.output == Output::Sim {
        return leave_alone("the output is the simulator");
    }
    if !wiring.has_clock() {
        return leave_alone(&format!("the {} takes no clock from this board", module.name));
    }
    let is_clock_running = match Hardware::open(&wiring) {
        Err(BusError::NotAPi { .. }) => false,
        hardware => hardware?.is_clock_running(),
    };
    if !is_clock_running {
        return leave_alone("the clock has not been started");
    }
    let pins = match BoardPins::open(&wiring) {
        Err(BusError::Taken { pid, .. }) => {
            return leave_alone(&format!("the daemon with pid {pid} has the pins"));
        }
        pins => pins?,
    };
    Driver::new(pins, settings.setup(), settings.appearance()).switch_off()?;
    log::info!("the {} is switched off", module.name);
    Ok(ExitCode::SUCCESS)
}

fn leave_alone(reason: &str) -> anyhow::Result<ExitCode> {
    log::info!("nothing is switched off, since {reason}");
    Ok(ExitCode::SUCCESS)
}
