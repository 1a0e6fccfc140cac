//! The settings for the module and its controller.

use std::time::Duration;

use super::{LEVELS, ON_OFF, ROW};
use crate::bus::{Protocol, Select};
use crate::panel::{MODULES, Module};
use crate::settings::value::{Parsed, SWITCH, choice, decimal, join, list, name_of, whole};
use crate::settings::{Change, Output, Setting};
use crate::text::one_of;

const OUTPUTS: &[(&str, Output)] = &[("sim", Output::Sim), ("gpio", Output::Gpio)];

fn panel(text: &str) -> Parsed<&'static Module> {
    let names = || one_of(MODULES.map(|module| module.name));
    Module::named(text).ok_or_else(|| format!("use {}, or a full part number from `fbglass panels`", names()))
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        name: "OUTPUT",
        syntax: "sim|gpio",
        help: "Simulated chips, or the Pi's pins. Neither falls back to the other.",
        parse: |s, text| choice(text, OUTPUTS).map(|output| s.output = output),
        show: |s| name_of(s.output, OUTPUTS),
        ..ROW
    },
    Setting {
        name: "PANEL",
        syntax: "NAME",
        help: "The module: g1206t2, g1203a9, pg12232, g123a, g1203e0, or a full part number.",
        varies: Some("g1206t2 on the simulator; gpio has no default"),
        parse: |s, text| panel(text).map(|module| s.panel = Some(module)),
        show: |s| s.module().name.into(),
        ..ROW
    },
    Setting {
        name: "BUS",
        syntax: "6800|8080|spi",
        help: "The bus that the module is wired for.",
        varies: Some("spi on the g1203e0, else 6800"),
        parse: |s, text| choice(text, Protocol::NAMES).map(|bus| s.controller.bus = Some(bus)),
        show: |s| s.protocol().name().into(),
        ..ROW
    },
    Setting {
        name: "CONTRAST",
        syntax: "0..63",
        help: "ST7567 only. The module is rated for 21 to 32.",
        change: Change::Live,
        parse: |s, text| whole(text, 0..=63).map(|contrast| s.controller.contrast = contrast),
        show: |s| s.controller.contrast.to_string(),
        ..ROW
    },
    Setting {
        name: "BACKLIGHT",
        syntax: "0..100",
        help: "The backlight's brightness, in percent.",
        change: Change::Live,
        parse: |s, text| whole(text, 0..=100).map(|percent| s.controller.backlight = percent),
        show: |s| s.controller.backlight.to_string(),
        ..ROW
    },
    Setting {
        name: "COLUMN_OFFSET",
        syntax: "N[,N]",
        help: "The RAM column of a chip's leftmost dot: one value, or one for each chip.",
        varies: Some("0; with reversed columns, 19 on an SBN1661G and 4 on an ST7567"),
        parse: |s, text| {
            list(text, |item| whole(item, 0..=131)).map(|offsets| s.controller.column_offset = Some(offsets))
        },
        show: |s| join(&s.ram_mapping().column_offset[..s.module().chips]),
        ..ROW
    },
    Setting {
        name: "REVERSE_COLUMNS",
        syntax: "on|off[,on|off]",
        help: "For glass that is bonded right to left: one value, or one for each chip.",
        parse: |s, text| {
            list(text, |item| choice(item, SWITCH)).map(|reversed| s.controller.reverse_columns = reversed)
        },
        show: |s| join(s.controller.reverse_columns.iter().map(|&reversed| name_of(reversed, SWITCH))),
        ..ROW
    },
    Setting {
        name: "REVERSE_ROWS",
        syntax: ON_OFF,
        help: "For glass that is bonded bottom to top.",
        parse: |s, text| choice(text, SWITCH).map(|reversed| s.controller.reverse_rows = reversed),
        show: |s| name_of(s.controller.reverse_rows, SWITCH),
        ..ROW
    },
    Setting {
        name: "CS_ACTIVE",
        syntax: "high|low",
        help: "The level that selects a chip. Look-alike modules differ.",
        varies: Some("the module's"),
        parse: |s, text| choice(text, LEVELS).map(|level| s.controller.cs_active = Some(level)),
        show: |s| match s.select() {
            Select::ChipSelect(level) => name_of(level, LEVELS),
            _ => String::new(),
        },
        ..ROW
    },
    Setting {
        name: "BUSY_US",
        syntax: "0..1000",
        help: "The microseconds that a KS0108 is left alone after a write.",
        parse: |s, text| {
            whole(text, 0..=1000).map(|micros| s.controller.busy = Duration::from_micros(micros))
        },
        show: |s| s.controller.busy.as_micros().to_string(),
        ..ROW
    },
    Setting {
        name: "SLOW",
        syntax: "1..100",
        help: "A factor on every bus time, for long wires.",
        parse: |s, text| decimal(text, 1.0..=100.0).map(|factor| s.controller.slow = factor),
        show: |s| s.controller.slow.to_string(),
        ..ROW
    },
    Setting {
        name: "READ",
        syntax: ON_OFF,
        help: "Polls the busy flag and reads RAM back. It needs 3.3 V logic or a two-way level shifter: a 5 V \
               module destroys the Pi's pins otherwise.",
        parse: |s, text| choice(text, SWITCH).map(|read| s.controller.read = read),
        show: |s| name_of(s.controller.read, SWITCH),
        ..ROW
    },
    Setting {
        name: "TRACE",
        syntax: "FILE",
        help: "Writes the simulated pins to a VCD file, for PulseView or GTKWave.",
        parse: |s, text| Ok(!text.eq_ignore_ascii_case("none")).map(|on| s.trace = on.then(|| text.into())),
        show: |s| s.trace.as_ref().map_or("none".into(), |path| path.display().to_string()),
        ..ROW
    },
];
