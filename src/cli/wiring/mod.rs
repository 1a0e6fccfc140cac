//! `fbglass wiring`: how to join one module to the Pi, with the user's own pins.

pub mod config_txt;
mod header;
mod warnings;
mod wires;

use std::io::{self, Write};
use std::process::ExitCode;

use self::wires::{End, Wire};
use crate::settings::Settings;

pub fn run(settings: Settings) -> anyhow::Result<ExitCode> {
    let setup = settings.setup();
    let module = setup.module;
    let connector = &module.connector;
    let wires = wires::list(&setup, connector);

    let mut out = io::stdout().lock();
    writeln!(out, "{} on the {} bus", module.part, setup.wiring.protocol.name())?;
    if settings.panel.is_none() {
        writeln!(out, "No panel is named, so this is only an example. Name yours with --panel.")?;
    }
    for warning in warnings::list(&setup, connector) {
        writeln!(out, "\nWARNING: {warning}")?;
    }

    writeln!(out, "\nmodule     Pi       header")?;
    for wire in &wires {
        writeln!(out, "{}", row(wire).trim_end())?;
    }
    if !connector.has_backlight() {
        writeln!(out, "\nThe backlight is not on this connector. Give it a resistor and an NPN transistor.")?;
    }

    writeln!(out, "\nThe header from above, with pin 1 at the SD card's end:\n\n{}", header::draw(&wires))?;

    let lines = config_txt::lines(&setup.wiring);
    if !lines.is_empty() {
        writeln!(out, "\nAdd to /boot/firmware/config.txt, and reboot:\n\n  {}", lines.join("\n  "))?;
    }
    writeln!(
        out,
        "\nFor the Linux console on the glass, also add this line and set FBGLASS_SOURCE=/dev/fbglass.\n\
         It takes the place of dtoverlay=vc4-kms-v3d.\n\n  {}",
        config_txt::framebuffer_overlays(settings.picture.rotate.turn(module.size)).join("\n  ")
    )?;
    Ok(ExitCode::SUCCESS)
}

fn row(Wire { number, name, end, remark }: &Wire) -> String {
    let number = number.map(|number| number.to_string()).unwrap_or_default();
    match end {
        End::Pi(pin) => format!("{number:>2} {name:<7} {pin:<8} pin {:<3} {remark}", pin.position()),
        End::Elsewhere => format!("{number:>2} {name:<7} {remark}"),
    }
}
