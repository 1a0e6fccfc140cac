//! `fbglass panels`: the table of modules.

use std::io::{self, Write};
use std::process::ExitCode;

use crate::panel::{Glass, MODULES, Module};

const HEAD: [&str; 8] =
    ["panel", "part", "dots", "controller", "buses", "logic", "glass", "printed on it, or sold as"];

const FOOT: &str = "\
Set FBGLASS_PANEL to a name from the first column. The first bus is the default.
* Some of this panel's values rest on a single source.
No panel has been tried on real hardware. `fbglass test-card` shows whether the choice is right.";

pub fn run() -> anyhow::Result<ExitCode> {
    let rows: Vec<_> = [HEAD.map(String::from)].into_iter().chain(MODULES.map(row)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let mut out = io::stdout().lock();
    for row in &rows {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:<0$} ", width(column)));
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    // Apart from the table, so that a script can read every line of that as a row.
    writeln!(io::stderr(), "\n{FOOT}")?;
    Ok(ExitCode::SUCCESS)
}

fn row(module: &Module) -> [String; HEAD.len()] {
    let glass = match module.glass {
        Glass::Positive => "positive",
        Glass::Negative => "negative",
        Glass::Oled => "OLED",
    };
    [
        module.name.into(),
        module.part.into(),
        module.size.to_string(),
        format!("{} {}", module.chips, module.controller.name()),
        module.buses.iter().map(|bus| bus.name()).collect::<Vec<_>>().join(" "),
        if module.five_volt { "5 V" } else { "3.3 V" }.into(),
        glass.into(),
        format!("{}{}", module.sold_as, if module.has_single_source { " *" } else { "" }),
    ]
}
