//! The board, and the pins and ports that the module needs of it.

use std::path::Path;

use super::finding::Finding;
use super::finding::Verdict::{Failure, Fine, Warning};
use super::kernel_claims::KernelClaims;
use crate::bus::board::{Board, pin_holder};
use crate::bus::{BusError, Protocol, Wiring};
use crate::cli::wiring::config_txt;
use crate::settings::{Output, Settings};

/// The sound card that plays through the PWM.
const ANALOGUE_AUDIO: &str = "/proc/asound/Headphones";

/// On a Pi this ignores `OUTPUT`, as the service does. `daemon` is the pid that may hold the pins.
pub fn check(settings: &Settings, daemon: Option<u32>) -> Vec<Finding> {
    let mut findings = match Board::model() {
        Ok(model) => vec![Fine.on("board", model)],
        Err(error) if settings.output == Output::Gpio => return vec![Failure.on("board", error)],
        Err(_) => {
            let text = "this is not a Raspberry Pi, so GPIO, PWM and SPI are not checked\n  \
                        the simulator works here: try `fbglass demo`";
            return vec![Warning.on("board", text)];
        }
    };
    let wiring = settings.wiring();
    findings.push(match settings.panel {
        Some(module) => Fine.on("panel", format!("{} on the {} bus", module.part, wiring.protocol.name())),
        None => Failure.on(
            "panel",
            "none is named\n  set FBGLASS_PANEL in /etc/default/fbglass to one of `fbglass panels`",
        ),
    });
    match Board::open() {
        Err(error) => findings.push(Failure.on("GPIO", error)),
        Ok(board) => {
            findings.push(Fine.on("GPIO", "this user may drive the pins"));
            if settings.panel.is_some() {
                findings.extend(pins(&board, &wiring, daemon));
                findings.extend(ports(&board, &wiring));
            }
        }
    }
    findings
}

fn pins(board: &Board, wiring: &Wiring, daemon: Option<u32>) -> Vec<Finding> {
    let stranger = |pin| pin_holder(pin).filter(|&pid| u32::try_from(pid).ok() != daemon);
    if let Some(taken) = wiring.pins().find_map(|pin| Some(BusError::Taken { pin, pid: stranger(pin)? })) {
        return vec![Failure.on("pins", taken)];
    }

    let claims = KernelClaims::open();
    let rival = |pin| {
        if let Some(holder) = claims.as_ref().and_then(|claims| claims.holder(pin)) {
            return Some(format!("is in use by \"{holder}\""));
        }
        let is_for_pwm = [wiring.clock, wiring.backlight].contains(&Some(pin));
        let function = board.peripheral_function(pin).ok()?.filter(|_| !is_for_pwm)?;
        Some(format!("is given to a peripheral ({function})"))
    };
    let fix = "stop that program or take its line out of config.txt, or give the module another pin";
    // The SPI port's own pins belong to its driver.
    let ours = wiring.lines.into_iter().chain([wiring.clock, wiring.backlight]).flatten();
    let mut findings: Vec<_> = ours
        .filter_map(|pin| Some(Failure.on("pins", format!("GPIO {pin} {}\n  {fix}", rival(pin)?))))
        .collect();
    if findings.is_empty() {
        findings.push(match claims {
            Some(_) => Fine.on("pins", "nothing else claims them"),
            None => Fine.on("pins", "no peripheral or other fbglass has them; the kernel could not be asked"),
        });
    }
    findings
}

fn ports(board: &Board, wiring: &Wiring) -> Vec<Finding> {
    let mut findings = Vec::new();
    findings.extend(wiring.clock.map(|pin| match board.pwm(pin) {
        Ok(channel) => {
            Fine.on("clock", format!("GPIO {pin} is channel {} of pwmchip{}", channel.index, channel.chip))
        }
        Err(error) => Failure.on("clock", error),
    }));
    findings.extend(wiring.backlight.map(|pin| backlight(board, wiring, pin)));

    let uses_pwm = |pin: Option<u8>| pin.is_some_and(|pin| board.pwm(pin).is_ok());
    if Path::new(ANALOGUE_AUDIO).exists() && (wiring.clock.is_some() || uses_pwm(wiring.backlight)) {
        let verdict = if wiring.clock.is_some() { Failure } else { Warning };
        let text = "analogue audio is on, and takes the PWM whenever it plays\n  \
                    change dtparam=audio=on to off in config.txt and reboot";
        findings.push(verdict.on("PWM", text));
    }
    if wiring.protocol == Protocol::Spi {
        findings.push(match board.check_spi(wiring.spi, wiring.spi_hz) {
            Ok(()) => Fine.on("SPI", format!("/dev/spidev{}", wiring.spi)),
            Err(error) => Failure.on("SPI", error),
        });
    }
    findings
}

fn backlight(board: &Board, wiring: &Wiring, pin: u8) -> Finding {
    let on_or_off = |cause: &str| format!("it is only on or off, since {cause}");
    let clock_channel = wiring.clock.and_then(|pin| board.pwm(pin).ok()).map(|channel| channel.index);
    match board.pwm(pin) {
        Ok(channel) if Some(channel.index) == clock_channel => {
            Fine.on("backlight", on_or_off(&format!("GPIO {pin} shares the clock's PWM channel")))
        }
        Ok(_) => Fine.on("backlight", format!("GPIO {pin} dims it by PWM")),
        Err(BusError::NotAPwmPin(_)) => Fine.on("backlight", on_or_off(&format!("GPIO {pin} has no PWM"))),
        Err(BusError::NoClock { cause, overlay, .. }) => {
            let line = config_txt::pwm(wiring).unwrap_or(overlay);
            let text = format!("{}\n  to dim it, add \"{line}\" to config.txt and reboot", on_or_off(cause));
            Warning.on("backlight", text)
        }
        Err(error) => Failure.on("backlight", error),
    }
}
