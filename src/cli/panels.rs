//! `fbglass panels`: the table of modules.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::panel::{Glass, MODULES, Module};

pub fn run() -> anyhow::Result<ExitCode> {
    let head = ["panel", "part", "dots", "controller", "buses", "logic", "glass"].map(String::from);
    let mut out = io::stdout().lock();
    for [name, part, dots, controller, buses, logic, glass] in [head].into_iter().chain(MODULES.map(row)) {
        writeln!(out, "{name:<8} {part:<20} {dots:<7} {controller:<11} {buses:<14} {logic:<6} {glass}")?;
    }
    Ok(ExitCode::SUCCESS)
}

fn row(module: &Module) -> [String; 7] {
    [
        module.name.into(),
        module.part.into(),
        module.size.to_string(),
        format!("{} {}", module.chips, module.controller.name()),
        module.buses.iter().map(|bus| bus.name()).collect::<Vec<_>>().join(" "),
        if module.five_volt { "5 V" } else { "3.3 V" }.into(),
        if module.glass == Glass::Negative { "negative" } else { "positive" }.into(),
    ]
}
