//! `fbglass wiring`: how to join one module to the board, with the user's own pins.

mod config_txt;
mod header;
mod keys;
mod warnings;
mod wires;

use std::io::{self, Write};
use std::process::ExitCode;

use self::wires::{End, Wire};
use crate::bus::board::{board_name, is_raspberry_pi};
use crate::bus::wiring::Signal;
use crate::bus::{Protocol, Wiring};
use crate::panel::{ConnectorStyle, Setup};
use crate::settings::Settings;

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    let setup = settings.setup();
    let (module, is_pi) = (setup.module, is_for_a_pi(&setup.wiring));
    let wires = wires::list(&setup, is_pi);

    let mut out = io::stdout().lock();
    writeln!(out, "{} on the {} bus", module.part, setup.wiring.protocol.name())?;
    if settings.panel.named.is_none() {
        writeln!(out, "No panel is named, so this is only an example. Name yours with --panel.")?;
    }
    for warning in warnings::list(&setup, is_pi) {
        writeln!(out, "\nWARNING: {warning}")?;
    }
    match module.connector.style {
        ConnectorStyle::Numbered => {}
        ConnectorStyle::Labelled => {
            writeln!(out, "\nGo by the labels, as makers put the pins in any order.")?
        }
        ConnectorStyle::Hat => {
            writeln!(out, "\nPlug it onto the header with the power off. It uses these pins:")?
        }
    }

    writeln!(out, "\nmodule      {}", if is_pi { "Pi       header" } else { "board" })?;
    for wire in &wires {
        writeln!(out, "{}", row(wire, is_pi).trim_end())?;
    }
    for note in notes(&setup) {
        writeln!(out, "\n{note}")?;
    }
    match is_pi {
        true => write_for_a_pi(&mut out, &settings, &wires)?,
        false => write_for_another_board(&mut out, &setup.wiring)?,
    }
    Ok(ExitCode::SUCCESS)
}

/// The pins tell. With none, the answer is a Pi unless this machine is some other board.
fn is_for_a_pi(wiring: &Wiring) -> bool {
    match wiring.signals().next() {
        Some(_) => wiring.needs_a_pi(),
        None => is_raspberry_pi() || board_name().is_none(),
    }
}

fn row(Wire { number, name, end, remark }: &Wire, is_pi: bool) -> String {
    let number = number.map(|number| number.to_string()).unwrap_or_default();
    let end = match end {
        End::Header(pin) if is_pi => format!("{pin:<8} pin {:<3} ", pin.position()),
        End::Header(pin) => format!("{pin:<16} "),
        End::Board(pin) => format!("{pin:<16} "),
        End::Elsewhere => String::new(),
    };
    format!("{number:>2} {name:<8} {end}{remark}")
}

fn notes(setup: &Setup) -> Vec<String> {
    let (connector, wiring) = (&setup.module.connector, &setup.wiring);
    let mut notes: Vec<String> = connector.notes.iter().map(|&note| note.into()).collect();
    if wiring.pin(Signal::Backlight).is_some() && !connector.has_backlight() {
        notes.push("The backlight is not on this connector. Give it a resistor and a transistor.".into());
    }
    if wiring.protocol == Protocol::I2c {
        notes.push(format!("The display must be at {}. `fbglass doctor` looks for it.", wiring.i2c));
    }
    notes
}

fn write_for_a_pi(out: &mut impl Write, settings: &Settings, wires: &[Wire]) -> io::Result<()> {
    let used = wires.iter().filter_map(|wire| match wire.end {
        End::Header(pin) => Some((pin, wire.name)),
        _ => None,
    });
    let header = header::draw(&used.collect::<Vec<_>>());
    writeln!(out, "\nThe header from above, with pin 1 at the SD card's end:\n\n{header}")?;

    let (mut lines, buttons) = (config_txt::lines(&settings.wiring()), keys::overlay(settings));
    if buttons.is_some() {
        writeln!(
            out,
            "\nThe last line below makes the buttons a keyboard. Leave it out if a program reads their GPIOs."
        )?;
    }
    lines.extend(buttons);
    if !lines.is_empty() {
        writeln!(out, "\nAdd to /boot/firmware/config.txt, and reboot:\n\n  {}", lines.join("\n  "))?;
    }
    Ok(())
}

fn write_for_another_board(out: &mut impl Write, wiring: &Wiring) -> io::Result<()> {
    writeln!(out, "\nYour board's pinout says where each line is, and `gpioinfo` lists their names.")?;
    let mut devices = match wiring.protocol {
        Protocol::Spi => vec![wiring.spi.path()],
        Protocol::I2c => vec![wiring.i2c.path()],
        Protocol::M6800 | Protocol::I8080 => Vec::new(),
    };
    let chips = wiring.signals().filter_map(|(_, pin)| pin.pwm_channel()).map(|channel| channel.chip);
    devices.extend(chips.map(|chip| format!("/sys/class/pwm/pwmchip{chip}")));
    devices.dedup();
    if !devices.is_empty() {
        writeln!(
            out,
            "\nTurn on the board's overlays for these devices, and reboot:\n\n  {}",
            devices.join("\n  ")
        )?;
    }
    Ok(())
}
