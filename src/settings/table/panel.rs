//! The settings for the module and its controller.

use std::time::Duration;

use super::{LEVELS, ON_OFF, ROW};
use crate::bus::{Chips, Line, Protocol};
use crate::message::Key;
use crate::panel::{ComPins, Module};
use crate::settings::panel::SelectLevels;
use crate::settings::value::{Parsed, SWITCH, choice, decimal, join, list, name_of, whole};
use crate::settings::{Change, Output, Setting, Settings, hints};

const OUTPUTS: &[(&str, Output)] = &[("sim", Output::Sim), ("gpio", Output::Gpio)];
const GREYS: &[(&str, bool)] = &[("16", true), ("2", false)];
const COM_PINS: &[(&str, ComPins)] =
    &[("alternating", ComPins::Alternating), ("sequential", ComPins::Sequential)];

fn panel(text: &str) -> Parsed<&'static Module> {
    Module::named(text).ok_or_else(|| hints::for_panel(text))
}

/// A fraction such as `1/9`, or its denominator alone.
fn bias(text: &str) -> Parsed<u8> {
    whole(text.strip_prefix("1/").unwrap_or(text), 4..=12)
        .map_err(|_| "use a fraction such as 1/9 or 1/7".into())
}

fn show_bias(settings: &Settings) -> Option<String> {
    let biases = settings.module().voltage.as_ref()?.biases;
    Some(format!("1/{}", biases[usize::from(settings.panel.voltage()?.bias)]))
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
    let (select, chips) = (settings.panel.select(), settings.module().chips);
    let lines = select.line_count(chips);
    let word = |chip| {
        let code = select.code(Chips::only(chip), lines);
        (0..lines).map(|line| if code >> line & 1 == 1 { 'h' } else { 'l' }).collect::<String>()
    };
    if settings.panel.takes_cs_levels() { join((0..chips).map(word)) } else { String::new() }
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        key: Key::Output,
        syntax: "sim|gpio",
        help: "Simulated chips, or real hardware on any bus. Neither falls back to the other.",
        parse: |s, text| choice(text, OUTPUTS).map(|output| s.output = output),
        show: |s| name_of(s.output, OUTPUTS),
        ..ROW
    },
    Setting {
        key: Key::Panel,
        syntax: "NAME",
        help: "The module, by a name or a part number that `fbglass panels` lists.",
        varies: Some("g1206t2 on the simulator; gpio has no default"),
        parse: |s, text| panel(text).map(|module| s.panel.named = Some(module)),
        show: |s| s.module().name.into(),
        ..ROW
    },
    Setting {
        key: Key::Bus,
        syntax: "6800|8080|spi|i2c",
        help: "The bus that the module is wired for.",
        varies: Some("the first that `fbglass panels` lists for the module"),
        parse: |s, text| choice(text, Protocol::NAMES).map(|bus| s.panel.bus = Some(bus)),
        show: |s| s.panel.protocol().name().into(),
        ..ROW
    },
    Setting {
        key: Key::Contrast,
        syntax: "0..255",
        help: "An OLED's brightness from 0 to 255, or the contrast of an LCD that has no potentiometer, from 0 to 63 (PCD8544: 89).",
        varies: Some("the module's"),
        change: Change::Live,
        parse: |s, text| whole(text, 0..=255).map(|contrast| s.panel.contrast = Some(contrast)),
        show: |s| s.panel.appearance().contrast.to_string(),
    },
    Setting {
        key: Key::Bias,
        syntax: "1/N",
        help: "The bias of an LCD that makes its own voltage: 1/9 (the command A2) or 1/7 (A3) on a glass of 64 rows.",
        varies: Some("the module's"),
        parse: |s, text| bias(text).map(|bias| s.panel.bias = Some(bias)),
        show: |s| show_bias(s).unwrap_or_default(),
        ..ROW
    },
    Setting {
        key: Key::Ratio,
        syntax: "0..7",
        help: "The coarse step of such an LCD's voltage (the commands 20 to 27). One that would overdrive the glass is refused.",
        varies: Some("the module's"),
        parse: |s, text| whole(text, 0..=7).map(|ratio| s.panel.ratio = Some(ratio)),
        show: |s| s.panel.voltage().map(|voltage| voltage.ratio.to_string()).unwrap_or_default(),
        ..ROW
    },
    Setting {
        key: Key::Greys,
        syntax: "16|2",
        help: "How many greys a dot has. 2 makes a module with 16 show black and white, as the others do.",
        varies: Some("the module's"),
        parse: |s, text| choice(text, GREYS).map(|has_greys| s.panel.greys = Some(has_greys)),
        show: |s| name_of(s.panel.has_greys(), GREYS),
        ..ROW
    },
    Setting {
        key: Key::Backlight,
        syntax: "0..100",
        help: "The backlight's brightness, in percent.",
        change: Change::Live,
        parse: |s, text| whole(text, 0..=100).map(|percent| s.panel.backlight = percent),
        show: |s| s.panel.backlight.to_string(),
        ..ROW
    },
    Setting {
        key: Key::Power,
        syntax: ON_OFF,
        help: "While it is off, the display and its backlight are out, whatever is drawn.",
        change: Change::Live,
        parse: |s, text| choice(text, SWITCH).map(|power| s.panel.power = power),
        show: |s| name_of(s.panel.power, SWITCH),
        ..ROW
    },
    Setting {
        key: Key::ColumnOffset,
        syntax: "N[,N]",
        help: "The RAM column of a chip's leftmost dot: one value, or one for each chip.",
        varies: Some("the module's, counted from the other end if the columns are reversed"),
        parse: |s, text| {
            list(text, |item| whole(item, 0..=224)).map(|offsets| s.panel.column_offset = Some(offsets))
        },
        show: |s| join(&s.panel.ram_mapping().column_offset[..s.module().chips]),
        ..ROW
    },
    Setting {
        key: Key::ReverseColumns,
        syntax: "on|off[,on|off]",
        help: "Mends a picture that is mirrored left to right: one value, or one for each chip.",
        parse: |s, text| {
            list(text, |item| choice(item, SWITCH)).map(|reversed| s.panel.reverse_columns = reversed)
        },
        show: |s| join(s.panel.reverse_columns.iter().map(|&reversed| name_of(reversed, SWITCH))),
        ..ROW
    },
    Setting {
        key: Key::ReverseRows,
        syntax: ON_OFF,
        help: "Mends a picture that is mirrored top to bottom.",
        parse: |s, text| choice(text, SWITCH).map(|reversed| s.panel.reverse_rows = reversed),
        show: |s| name_of(s.panel.reverse_rows, SWITCH),
        ..ROW
    },
    Setting {
        key: Key::ComPins,
        syntax: "alternating|sequential",
        help: "How an OLED's rows are joined to its chip. The wrong one shuffles the rows, or leaves every other one dark.",
        varies: Some("the module's"),
        parse: |s, text| choice(text, COM_PINS).map(|pins| s.panel.com_pins = Some(pins)),
        show: |s| s.panel.com_pins().map(|pins| name_of(pins, COM_PINS)).unwrap_or_default(),
        ..ROW
    },
    Setting {
        key: Key::Scroll,
        syntax: ON_OFF,
        help: "Lets the chip do the scrolling. Turn it off for a clone whose picture is scrambled once it has scrolled.",
        parse: |s, text| choice(text, SWITCH).map(|scroll| s.panel.scroll = scroll),
        show: |s| name_of(s.panel.scroll, SWITCH),
        ..ROW
    },
    Setting {
        key: Key::HealPower,
        syntax: ON_OFF,
        help: "Whether healing also sends what may blink a lit display. While it is off, a display that has reset \
               itself unnoticed stays dark.",
        varies: Some("on; off on an SH1106 or SH1107"),
        parse: |s, text| choice(text, SWITCH).map(|on| s.panel.heal_power = Some(on)),
        show: |s| name_of(s.panel.heal_power(), SWITCH),
        ..ROW
    },
    Setting {
        key: Key::CsActive,
        syntax: "high|low",
        help: "The level that selects a chip. Look-alike modules differ.",
        varies: Some("the module's"),
        parse: |s, text| choice(text, LEVELS).map(|level| s.panel.cs_active = Some(level)),
        show: |s| s.panel.active_select_level().map(|level| name_of(level, LEVELS)).unwrap_or_default(),
        ..ROW
    },
    Setting {
        key: Key::CsLevels,
        syntax: "LEVELS,LEVELS",
        help: "For each chip from the left, the levels of the select pins that choose it, such as ll,lh,hl.",
        varies: Some("the module's"),
        parse: |s, text| cs_levels(text).map(|levels| s.panel.cs_levels = Some(levels)),
        show: show_cs_levels,
        ..ROW
    },
    Setting {
        key: Key::BusyUs,
        syntax: "0..1000",
        help: "The microseconds that a chip which is busy after each write is left alone.",
        parse: |s, text| whole(text, 0..=1000).map(|micros| s.panel.busy = Duration::from_micros(micros)),
        show: |s| s.panel.busy.as_micros().to_string(),
        ..ROW
    },
    Setting {
        key: Key::Slow,
        syntax: "1..100",
        help: "A factor on every bus time, for long wires.",
        parse: |s, text| decimal(text, 1.0..=100.0).map(|factor| s.panel.slow = factor),
        show: |s| s.panel.slow.to_string(),
        ..ROW
    },
    Setting {
        key: Key::Read,
        syntax: ON_OFF,
        help: "Polls the busy flag and reads RAM back. It needs 3.3 V logic or a two-way level shifter: a 5 V \
               module destroys the board's pins otherwise.",
        parse: |s, text| choice(text, SWITCH).map(|read| s.panel.read = read),
        show: |s| name_of(s.panel.read, SWITCH),
        ..ROW
    },
    Setting {
        key: Key::Trace,
        syntax: "FILE",
        help: "Writes the simulated pins to a VCD file, for PulseView or GTKWave.",
        parse: |s, text| Ok(!text.eq_ignore_ascii_case("none")).map(|on| s.trace = on.then(|| text.into())),
        show: |s| s.trace.as_ref().map_or("none".into(), |path| path.display().to_string()),
        ..ROW
    },
];
