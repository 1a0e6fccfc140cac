//! The settings for the module and its controller.

use std::time::Duration;

use super::{LEVELS, ON_OFF, ROW};
use crate::bus::{Chips, Line, Protocol};
use crate::panel::{MODULES, Module};
use crate::settings::panel::SelectLevels;
use crate::settings::value::{Parsed, SWITCH, choice, decimal, join, list, name_of, whole};
use crate::settings::{Change, Output, Setting, Settings};
use crate::text::nearest;

const OUTPUTS: &[(&str, Output)] = &[("sim", Output::Sim), ("gpio", Output::Gpio)];

fn panel(text: &str) -> Parsed<&'static Module> {
    Module::named(text).ok_or_else(|| {
        let nearest = nearest(text, MODULES.map(|module| module.name));
        format!(
            "fbglass drives no such panel; the nearest name is {nearest}, and `fbglass panels` lists them all"
        )
    })
}

/// A fraction such as `1/9`, or its denominator alone.
fn bias(text: &str) -> Parsed<u8> {
    whole(text.strip_prefix("1/").unwrap_or(text), 4..=12)
        .map_err(|_| "use a fraction such as 1/9 or 1/7".into())
}

fn show_bias(settings: &Settings) -> Option<String> {
    let biases = settings.module().voltage.as_ref()?.biases;
    Some(format!("1/{}", biases[usize::from(settings.voltage()?.bias)]))
}

/// A word for each chip, with a letter for each select line.
fn cs_levels(text: &str) -> Parsed<SelectLevels> {
    const FORM: &str =
        "use a word for each chip, with l or h for each of up to 4 select pins, such as ll,lh,hl";
    let lines = text.split(',').next().map_or(0, |word| word.trim().len());
    let codes = list(text, |word| {
        let is_sound = word.len() == lines && (1..=Line::SELECTS.len()).contains(&lines);
        let code = word.bytes().rev().try_fold(0u8, |code, letter| match letter.to_ascii_lowercase() {
            b'l' => Some(code << 1),
            b'h' => Some(code << 1 | 1),
            _ => None,
        });
        code.filter(|_| is_sound).ok_or(FORM.into())
    })?;
    if (1..codes.len()).any(|chip| codes[..chip].contains(&codes[chip])) {
        return Err("two chips have the same levels: give each its own".into());
    }
    Ok(SelectLevels { lines, codes })
}

fn show_cs_levels(settings: &Settings) -> String {
    let (select, chips) = (settings.select(), settings.module().chips);
    let lines = select.line_count(chips);
    let word = |chip| {
        let code = select.code(Chips::only(chip), lines);
        (0..lines).map(|line| if code >> line & 1 == 1 { 'h' } else { 'l' }).collect::<String>()
    };
    if settings.takes_cs_levels() { join((0..chips).map(word)) } else { String::new() }
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        name: "OUTPUT",
        syntax: "sim|gpio",
        help: "Simulated chips, or real hardware on any bus. Neither falls back to the other.",
        parse: |s, text| choice(text, OUTPUTS).map(|output| s.output = output),
        show: |s| name_of(s.output, OUTPUTS),
        ..ROW
    },
    Setting {
        name: "PANEL",
        syntax: "NAME",
        help: "The module, by a name or a part number that `fbglass panels` lists.",
        varies: Some("g1206t2 on the simulator; gpio has no default"),
        parse: |s, text| panel(text).map(|module| s.panel = Some(module)),
        show: |s| s.module().name.into(),
        ..ROW
    },
    Setting {
        name: "BUS",
        syntax: "6800|8080|spi|i2c",
        help: "The bus that the module is wired for.",
        varies: Some("the first that `fbglass panels` lists for the module"),
        parse: |s, text| choice(text, Protocol::NAMES).map(|bus| s.controller.bus = Some(bus)),
        show: |s| s.protocol().name().into(),
        ..ROW
    },
    Setting {
        name: "CONTRAST",
        syntax: "0..255",
        help: "An OLED's brightness from 0 to 255, or the contrast of an LCD that has no potentiometer, from 0 to 63.",
        varies: Some("the module's"),
        change: Change::Live,
        parse: |s, text| whole(text, 0..=255).map(|contrast| s.controller.contrast = Some(contrast)),
        show: |s| s.appearance().contrast.to_string(),
    },
    Setting {
        name: "BIAS",
        syntax: "1/N",
        help: "The bias of an LCD that makes its own voltage: 1/9 (the command A2) or 1/7 (A3) on a glass of 64 rows.",
        varies: Some("the module's"),
        parse: |s, text| bias(text).map(|bias| s.controller.bias = Some(bias)),
        show: |s| show_bias(s).unwrap_or_default(),
        ..ROW
    },
    Setting {
        name: "RATIO",
        syntax: "0..7",
        help: "The coarse step of such an LCD's voltage (the commands 20 to 27). One that would overdrive the glass is refused.",
        varies: Some("the module's"),
        parse: |s, text| whole(text, 0..=7).map(|ratio| s.controller.ratio = Some(ratio)),
        show: |s| s.voltage().map(|voltage| voltage.ratio.to_string()).unwrap_or_default(),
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
        varies: Some("the module's, counted from the other end if the columns are reversed"),
        parse: |s, text| {
            list(text, |item| whole(item, 0..=131)).map(|offsets| s.controller.column_offset = Some(offsets))
        },
        show: |s| join(&s.ram_mapping().column_offset[..s.module().chips]),
        ..ROW
    },
    Setting {
        name: "REVERSE_COLUMNS",
        syntax: "on|off[,on|off]",
        help: "Mends a picture that is mirrored left to right: one value, or one for each chip.",
        parse: |s, text| {
            list(text, |item| choice(item, SWITCH)).map(|reversed| s.controller.reverse_columns = reversed)
        },
        show: |s| join(s.controller.reverse_columns.iter().map(|&reversed| name_of(reversed, SWITCH))),
        ..ROW
    },
    Setting {
        name: "REVERSE_ROWS",
        syntax: ON_OFF,
        help: "Mends a picture that is mirrored top to bottom.",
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
        show: |s| s.active_select_level().map(|level| name_of(level, LEVELS)).unwrap_or_default(),
        ..ROW
    },
    Setting {
        name: "CS_LEVELS",
        syntax: "LEVELS,LEVELS",
        help: "For each chip from the left, the levels of the select pins that choose it, such as ll,lh,hl.",
        varies: Some("the module's"),
        parse: |s, text| cs_levels(text).map(|levels| s.controller.cs_levels = Some(levels)),
        show: show_cs_levels,
        ..ROW
    },
    Setting {
        name: "BUSY_US",
        syntax: "0..1000",
        help: "The microseconds that a chip which is busy after each write is left alone.",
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
               module destroys the board's pins otherwise.",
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
