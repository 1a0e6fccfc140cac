//! The board, and the pins and ports that the module needs of it.

use std::path::Path;

use super::finding::Finding;
use super::finding::Verdict::{Failure, Fine, Warning};
use super::i2c;
use crate::bus::board::{GpioLine, Hardware, NoPwm, SpiDevice, board_name, is_raspberry_pi};
use crate::bus::wiring::{Pin, Signal};
use crate::bus::{BusError, Protocol, Wiring};
use crate::settings::{Output, Settings};

/// The sound card that plays through a Pi's PWM.
const ANALOGUE_AUDIO: &str = "/proc/asound/Headphones";

/// Whether these settings are meant for real pins. The service drives them whatever `OUTPUT` says.
pub(super) fn is_expected(settings: &Settings) -> bool {
    let fits_any_board = settings.panel.named.is_some() && !settings.wiring().needs_a_pi();
    settings.output == Output::Gpio || fits_any_board || is_raspberry_pi()
}

/// `daemon` is the pid that may hold the pins.
pub(super) fn check(settings: &Settings, daemon: Option<u32>) -> Vec<Finding> {
    if !is_expected(settings) {
        let text = match settings.panel.named.and_then(|_| Hardware::open(&settings.wiring()).err()) {
            Some(error) => format!("no pin or port is checked, since {error}"),
            None => "this is not a Raspberry Pi, and no panel is named, so no pin or port is checked\n  the \
                     simulator works here: try `fbglass demo`"
                .into(),
        };
        return vec![Warning.on("board", text)];
    }
    let wiring = settings.wiring();
    let hardware = Hardware::open(&wiring);
    if let Err(error @ BusError::NotAPi { .. }) = hardware {
        return vec![Failure.on("board", error)];
    }
    let mut findings =
        vec![Fine.on("board", board_name().unwrap_or("a Linux machine with no model name".into()))];
    let Some(module) = settings.panel.named else {
        let file = settings.raw.file();
        let text =
            format!("none is named\n  set FBGLASS_PANEL in {} to one of `fbglass panels`", file.display());
        findings.push(Failure.on("panel", text));
        findings.extend(hardware.err().map(|error| Failure.on("GPIO", error)));
        return findings;
    };
    findings.push(Fine.on("panel", format!("{} on the {} bus", module.part, wiring.protocol.name())));
    match hardware {
        Ok(hardware) => {
            findings.extend(pins(&hardware, daemon));
            findings.extend(pwm(&hardware, &wiring));
        }
        Err(error) => findings.push(Failure.on("GPIO", error)),
    }
    match wiring.protocol {
        Protocol::Spi => findings.push(match SpiDevice::open(wiring.spi, wiring.spi_hz) {
            Ok(_) => Fine.on("SPI", wiring.spi.path()),
            Err(error) => Failure.on("SPI", error),
        }),
        Protocol::I2c => findings.extend(i2c::check(&wiring, daemon)),
        Protocol::M6800 | Protocol::I8080 => {}
    }
    findings
}

fn pins(hardware: &Hardware, daemon: Option<u32>) -> Vec<Finding> {
    let lines = match hardware.lines() {
        Ok(lines) if lines.is_empty() => return Vec::new(),
        Ok(lines) => lines,
        Err(error @ (BusError::Permission { .. } | BusError::Gpio(_))) => {
            return vec![Failure.on("GPIO", error)];
        }
        Err(error) => return vec![Failure.on("pins", error)],
    };
    let mut findings =
        vec![Fine.on("GPIO", format!("this user may drive the pins, through {}", hardware.interface()))];
    for line in &lines {
        match hardware.check_free(line) {
            Err(BusError::Taken { pid, .. }) if u32::try_from(pid).ok() == daemon => {}
            // It has the other pins too, most likely.
            Err(error @ BusError::Taken { .. }) => {
                findings.push(Failure.on("pins", error));
                break;
            }
            Err(error) => findings.push(Failure.on("pins", error)),
            Ok(()) => findings.extend(given_to_a_peripheral(hardware, line)),
        }
    }
    if findings.len() == 1 {
        findings.push(Fine.on("pins", "nothing else claims them"));
    }
    findings
}

fn given_to_a_peripheral(hardware: &Hardware, line: &GpioLine) -> Option<Finding> {
    let function = hardware.alternate_function(line).filter(|_| matches!(line.signal, Signal::Line(_)))?;
    let text = format!(
        "{} ({}) is given to a peripheral (Alt{function})\n  take its line out of config.txt, or give the \
         module another pin",
        line.pin,
        line.signal.setting()
    );
    Some(Failure.on("pins", text))
}

fn pwm(hardware: &Hardware, wiring: &Wiring) -> Vec<Finding> {
    let mut findings = Vec::new();
    match (hardware.clock(), hardware.clock_warning()) {
        (Err(error), _) => findings.push(Failure.on("clock", error)),
        (Ok(_), Some(warning)) => findings.push(Warning.on("clock", warning)),
        (Ok(channel), None) => {
            findings.extend(channel.map(|it| Fine.on("clock", format!("it comes from {it}"))))
        }
    }
    let backlight_pin = wiring.pin(Signal::Backlight);
    findings.extend(backlight_pin.map(|pin| backlight(hardware, pin)));

    let dims = backlight_pin.is_some_and(|pin| matches!(hardware.backlight(pin), Ok(Ok(_))));
    if Path::new(ANALOGUE_AUDIO).exists() && (wiring.has_clock() || dims) {
        let verdict = if wiring.has_clock() { Failure } else { Warning };
        let text = "analogue audio is on, and takes the PWM whenever it plays\n  \
                    change dtparam=audio=on to off in config.txt and reboot";
        findings.push(verdict.on("PWM", text));
    }
    findings
}

fn backlight(hardware: &Hardware, pin: &Pin) -> Finding {
    let fix = hardware.how_to_get_pwm(pin);
    match hardware.backlight(pin) {
        Ok(Ok(channel)) => Fine.on("backlight", format!("{channel} dims it")),
        Ok(Err(cause)) if pin.pwm_channel().is_some() => {
            Failure.on("backlight", format!("{pin} cannot light it, since {cause}\n  {fix}"))
        }
        Ok(Err(cause @ (NoPwm::NotAPwmPin | NoPwm::SharedWithClock))) => {
            Fine.on("backlight", format!("it is only on or off on {pin}, since {cause}"))
        }
        Ok(Err(cause)) => Warning
            .on("backlight", format!("it is only on or off on {pin}, since {cause}\n  to dim it, {fix}")),
        Err(error) => Failure.on("backlight", error),
    }
}
