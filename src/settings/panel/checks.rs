//! The panel's settings that are refused, and those that only get a warning.

use super::{PanelSettings, UNUSED_CONTRAST};
use crate::bus::{Chips, Protocol, Select, Wiring};
use crate::message::{Key, one_of};
use crate::panel::VoltageLimits;
use crate::settings::{Complaint, Output};

type Checked = Result<(), Complaint>;

fn refuse(key: Key, fix: &str) -> Checked {
    Err((key, fix.into()))
}

pub(in crate::settings) fn check(panel: &PanelSettings) -> Checked {
    check_bus(panel)?;
    if panel.has_greys() && !panel.module().has_greys() {
        return refuse(Key::Greys, &format!("the {} has only black and white: use 2", panel.module().name));
    }
    check_mapping(panel)?;
    check_cs_levels(panel)?;
    check_voltage(panel)
}

fn check_bus(panel: &PanelSettings) -> Checked {
    let (module, protocol) = (panel.module(), panel.protocol());
    if !module.buses.contains(&protocol) {
        let buses = one_of(module.buses.iter().map(|bus| bus.name()));
        return refuse(Key::Bus, &format!("the {} has no such bus: use {buses}", module.name));
    }
    if panel.read && !protocol.is_parallel() {
        let parallel = module.buses.iter().find(|bus| bus.is_parallel());
        let other_fix = parallel.map(|bus| format!(", or use {}", bus.name())).unwrap_or_default();
        let bus = protocol.name().to_uppercase();
        return refuse(Key::Read, &format!("the module cannot be read over {bus}: turn it off{other_fix}"));
    }
    Ok(())
}

fn check_mapping(panel: &PanelSettings) -> Checked {
    let module = panel.module();
    let offsets = panel.column_offset.as_deref().unwrap_or_default();
    for (key, count) in
        [(Key::ColumnOffset, offsets.len()), (Key::ReverseColumns, panel.reverse_columns.len())]
    {
        if count > module.chips || (2..module.chips).contains(&count) {
            let fix =
                format!("give one value, or one for each chip; the {} has {}", module.name, module.chips);
            return refuse(key, &fix);
        }
    }
    let spare = module.spare_columns();
    if offsets.iter().any(|&offset| usize::from(offset) > spare) {
        let fix = match spare {
            0 => "use 0. If the picture is shifted, the module has another controller: see `fbglass panels`",
            _ => "use at most that",
        };
        return refuse(
            Key::ColumnOffset,
            &format!("the {}'s RAM has {spare} columns to spare: {fix}", module.name),
        );
    }
    let step = module.column_step();
    if offsets.iter().any(|&offset| usize::from(offset) % step != 0) {
        let fix = format!("the {} addresses {step} columns at once: use a multiple of {step}", module.name);
        return refuse(Key::ColumnOffset, &fix);
    }
    Ok(())
}

fn check_cs_levels(panel: &PanelSettings) -> Checked {
    let module = panel.module();
    let Some(levels) = panel.cs_levels.as_ref().filter(|_| panel.takes_cs_levels()) else {
        return Ok(());
    };
    if levels.codes.len() != module.chips {
        let fix = format!("give the levels of each chip; the {} has {}", module.name, module.chips);
        return refuse(Key::CsLevels, &fix);
    }
    let inactive =
        panel.active_select_level().map(|active| Select::ChipSelect(active).code(Chips::NONE, levels.lines));
    if module.reads_during_reset() && inactive.is_some_and(|code| levels.codes.contains(&code)) {
        let fix = "a chip that is selected during a reset drives 5 V onto the data lines: with every \
                       select inactive, none may be chosen";
        return refuse(Key::CsLevels, fix);
    }
    Ok(())
}

fn check_voltage(panel: &PanelSettings) -> Checked {
    let (module, contrast) = (panel.module(), panel.appearance().contrast);
    if let Some(highest) = module.controller.max_contrast().filter(|&highest| contrast > highest) {
        let volts = module.controller.glass_volts(0, contrast).filter(|_| module.voltage.is_none());
        let harm = volts
            .map(|volts| format!("it would overdrive the glass with {volts:.1} V: "))
            .unwrap_or_default();
        let fix = format!("{harm}on the {}, use a whole number from 0 to {highest}", module.name);
        return refuse(Key::Contrast, &fix);
    }
    let (Some(limits), Some(voltage)) = (&module.voltage, panel.voltage()) else { return Ok(()) };
    if panel.bias.is_some_and(|bias| !limits.biases.contains(&bias)) {
        let biases: Vec<_> = limits.biases.iter().map(|bias| format!("1/{bias}")).collect();
        let biases = one_of(biases.iter().map(String::as_str));
        return refuse(Key::Bias, &format!("the glass of the {} cannot take it: use {biases}", module.name));
    }
    if voltage.ratio > limits.highest_ratio {
        let fix =
            format!("it would overdrive the glass of the {}: use 0 to {}", module.name, limits.highest_ratio);
        return refuse(Key::Ratio, &fix);
    }
    let too_high = |ratio, contrast| {
        module.controller.glass_volts(ratio, contrast).filter(|&volts| volts > VoltageLimits::MOST_VOLTS)
    };
    let Some(volts) = too_high(voltage.ratio, contrast) else { return Ok(()) };
    let ratios = (0..voltage.ratio).rfind(|&ratio| too_high(ratio, contrast).is_none()).unwrap_or(0);
    let contrasts = (0..contrast).rfind(|&contrast| too_high(voltage.ratio, contrast).is_none()).unwrap_or(0);
    let fix = format!(
        "a ratio of {} and a contrast of {contrast} would overdrive the glass with {volts:.1} V: use \
             FBGLASS_RATIO from 0 to {ratios}, or FBGLASS_CONTRAST from 0 to {contrasts}",
        voltage.ratio
    );
    refuse(if panel.contrast.is_some() { Key::Contrast } else { Key::Ratio }, &fix)
}

pub(in crate::settings) fn warnings(
    panel: &PanelSettings,
    wiring: &Wiring,
    output: Output,
) -> Vec<Complaint> {
    let module = panel.module();
    let mut warnings = Vec::new();
    let mut warn = |key, text: &str| warnings.push((key, text.into()));
    for (key, reason) in ignored_settings(panel) {
        warn(key, &format!("ignored, as the {}{reason}", module.name));
    }
    let rated = module.contrast.as_ref().and_then(|contrast| contrast.rated.as_ref());
    if let Some(rated) = rated.filter(|rated| !rated.contains(&panel.appearance().contrast)) {
        warn(Key::Contrast, &format!("the glass is rated for {} to {}", rated.start(), rated.end()));
    }
    let top_hz = module.controller.max_spi_hz().filter(|_| panel.protocol() == Protocol::Spi);
    if let Some(top_hz) = top_hz.filter(|&top_hz| wiring.spi_hz > top_hz) {
        warn(Key::SpiHz, &format!("the {} is rated for at most {top_hz}", module.controller.name()));
    }
    if let Some(busy_hz) = module.controller.busy_spi_hz().filter(|&busy_hz| wiring.spi_hz > busy_hz) {
        let name = module.controller.name();
        warn(
            Key::SpiHz,
            &format!("above {busy_hz}, a slow {name} is still busy when the next byte comes, and loses it"),
        );
    }
    if module.five_volt && panel.read && output == Output::Gpio {
        warn(Key::Read, "this module drives 5 V during a read, so it must be behind a two-way level shifter");
    }
    warnings
}

/// The settings that were changed although the module lacks them, each with the end of a sentence
/// that begins with the module's name.
fn ignored_settings(panel: &PanelSettings) -> impl Iterator<Item = (Key, &'static str)> {
    let (module, usual) = (panel.module(), PanelSettings::default());
    let has_new_contrast = panel.contrast.is_some_and(|contrast| contrast != UNUSED_CONTRAST);
    let has_backlight_pin = !panel.default_pins().backlight.is_empty();
    let is_i2c = panel.protocol() == Protocol::I2c;
    [
        (Key::Contrast, has_new_contrast && module.contrast.is_none(), "'s contrast is the voltage on V0"),
        (Key::Bias, panel.bias.is_some() && module.voltage.is_none(), " has no bias to set"),
        (Key::Ratio, panel.ratio.is_some() && module.voltage.is_none(), " has no ratio to set"),
        (Key::ComPins, panel.com_pins.is_some() && module.com_pins.is_none(), " has no COM pins to set"),
        (Key::Backlight, panel.backlight != usual.backlight && !has_backlight_pin, " has no backlight pin"),
        (Key::BusyUs, panel.busy != usual.busy && !module.has_busy_time(), " is never busy"),
        (
            Key::CsActive,
            panel.cs_active.is_some() && panel.active_select_level().is_none(),
            " has no select line",
        ),
        (
            Key::CsLevels,
            panel.cs_levels.is_some() && !panel.takes_cs_levels(),
            " has no select lines to decode",
        ),
        (Key::Slow, panel.slow != usual.slow && is_i2c, " is on I2C, whose speed the kernel sets"),
    ]
    .into_iter()
    .filter_map(|(key, is_ignored, reason)| is_ignored.then_some((key, reason)))
}
