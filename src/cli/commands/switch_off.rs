//! `fbglass switch-off`: switches off a module that would come to harm on a halted board.
//!
//! A halted board keeps its supply. An OLED that is left lit wears out, and an LCD whose clock has stopped is
//! ruined. The package runs this at every shutdown, so wherever there is nothing to do it succeeds.

use std::process::ExitCode;

use crate::bus::board::Hardware;
use crate::bus::{BoardPins, BusError, Wiring};
use crate::message::Key;
use crate::panel::{Driver, Glass, OnExit};
use crate::settings::{Output, Settings};

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    let wiring = settings.wiring();
    let Some(module) = settings.panel.named else { return leave_alone("no panel is named") };
    // Only a flag or a variable counts, since the service drives the pins whatever the file says.
    let is_output_given =
        settings.raw.value(Key::Output).is_some() && settings.raw.is_for_this_command(Key::Output);
    if is_output_given && settings.output == Output::Sim {
        return leave_alone("the output is the simulator");
    }
    let is_oled = module.glass == Glass::Oled;
    if is_oled {
        if settings.on_exit == Some(OnExit::Keep) {
            return leave_alone(&format!("{} is keep", Key::OnExit));
        }
    } else if !wiring.has_clock() {
        return leave_alone(&format!("the {} takes no clock from this board", module.name));
    } else if !is_clock_running(&wiring)? {
        return leave_alone("the clock has not been started");
    }
    let switched_off = BoardPins::open(&wiring)
        .and_then(|pins| Driver::new(pins, settings.setup(), settings.panel.appearance()).switch_off());
    match switched_off {
        Err(BusError::Taken { pid, .. }) => {
            return leave_alone(&format!("the daemon with pid {pid} has the pins"));
        }
        // An OLED that cannot be reached is not there, or was never lit by fbglass.
        Err(error) if is_oled && !matches!(error, BusError::Permission { .. }) => {
            return leave_alone(error.to_string().lines().next().unwrap_or_default());
        }
        result => result?,
    }
    log::info!("the {} is switched off", module.name);
    Ok(ExitCode::SUCCESS)
}

fn is_clock_running(wiring: &Wiring) -> Result<bool, BusError> {
    match Hardware::open(wiring) {
        Err(BusError::NotAPi { .. }) => Ok(false),
        hardware => Ok(hardware?.is_clock_running()),
    }
}

fn leave_alone(reason: &str) -> anyhow::Result<ExitCode> {
    log::info!("nothing is switched off, since {reason}");
    Ok(ExitCode::SUCCESS)
}
