//! The panel's settings that are refused, and those that only get a warning.

use super::{ControllerSettings, UNUSED_CONTRAST};
use crate::bus::{Chips, Protocol, Select};
use crate::panel::{MODULES, VoltageLimits};
use crate::settings::{Output, Settings, SettingsError};
use crate::text::one_of;

type Checked = Result<(), SettingsError>;

impl Settings {
    pub(in crate::settings) fn check_panel(&self) -> Checked {
        if self.output == Output::Gpio && self.panel.is_none() {
            let names = one_of(MODULES.map(|module| module.name));
            return Err(SettingsError(format!(
                "the gpio output has no default panel, since the wrong signals can harm a module\n  \
                 set FBGLASS_PANEL to {names}"
            )));
        }
        self.check_bus()?;
        self.check_mapping()?;
        self.check_cs_levels()?;
        self.check_voltage()
    }

    fn refuse(&self, name: &'static str, fix: &str) -> Checked {
        Err(self.raw.wrong(name, fix))
    }

    fn check_bus(&self) -> Checked {
        let (module, protocol) = (self.module(), self.protocol());
        if !module.buses.contains(&protocol) {
            let buses = one_of(module.buses.iter().map(|bus| bus.name()));
            return self.refuse("BUS", &format!("the {} has no such bus: use {buses}", module.name));
        }
        if self.controller.read && !protocol.is_parallel() {
            let parallel = module.buses.iter().find(|bus| bus.is_parallel());
            let other_fix = parallel.map(|bus| format!(", or use {}", bus.name())).unwrap_or_default();
            let bus = protocol.name().to_uppercase();
            return self
                .refuse("READ", &format!("the module cannot be read over {bus}: turn it off{other_fix}"));
        }
        Ok(())
    }

    fn check_mapping(&self) -> Checked {
        let module = self.module();
        let offsets = self.controller.column_offset.as_deref().unwrap_or_default();
        for (name, count) in
            [("COLUMN_OFFSET", offsets.len()), ("REVERSE_COLUMNS", self.controller.reverse_columns.len())]
        {
            if count > module.chips || (2..module.chips).contains(&count) {
                let fix =
                    format!("give one value, or one for each chip; the {} has {}", module.name, module.chips);
                return self.refuse(name, &fix);
            }
        }
        let spare = module.spare_columns();
        if offsets.iter().any(|&offset| usize::from(offset) > spare) {
            let fix = match spare {
                0 => {
                    "use 0. If the picture is shifted, the module has another controller: see `fbglass panels`"
                }
                _ => "use at most that",
            };
            return self.refuse(
                "COLUMN_OFFSET",
                &format!("the {}'s RAM has {spare} columns to spare: {fix}", module.name),
            );
        }
        Ok(())
    }

    fn check_cs_levels(&self) -> Checked {
        let module = self.module();
        let Some(levels) = self.controller.cs_levels.as_ref().filter(|_| self.takes_cs_levels()) else {
            return Ok(());
        };
        if levels.codes.len() != module.chips {
            let fix = format!("give the levels of each chip; the {} has {}", module.name, module.chips);
            return self.refuse("CS_LEVELS", &fix);
        }
        let inactive = self
            .active_select_level()
            .map(|active| Select::ChipSelect(active).code(Chips::NONE, levels.lines));
        if module.reads_during_reset() && inactive.is_some_and(|code| levels.codes.contains(&code)) {
            let fix = "a chip that is selected during a reset drives 5 V onto the data lines: with every \
                       select inactive, none may be chosen";
            return self.refuse("CS_LEVELS", fix);
        }
        Ok(())
    }

    fn check_voltage(&self) -> Checked {
        let (module, contrast) = (self.module(), self.appearance().contrast);
        if let Some(highest) = module.controller.max_contrast().filter(|&highest| contrast > highest) {
            return self.refuse(
                "CONTRAST",
                &format!("on the {}, use a whole number from 0 to {highest}", module.name),
            );
        }
        let (Some(limits), Some(voltage)) = (&module.voltage, self.voltage()) else { return Ok(()) };
        if self.controller.bias.is_some_and(|bias| !limits.biases.contains(&bias)) {
            let biases: Vec<_> = limits.biases.iter().map(|bias| format!("1/{bias}")).collect();
            let biases = one_of(biases.iter().map(String::as_str));
            return self
                .refuse("BIAS", &format!("the glass of the {} cannot take it: use {biases}", module.name));
        }
        if voltage.ratio > limits.highest_ratio {
            let fix = format!(
                "it would overdrive the glass of the {}: use 0 to {}",
                module.name, limits.highest_ratio
            );
            return self.refuse("RATIO", &fix);
        }
        let too_high = |ratio, contrast| {
            module.controller.glass_volts(ratio, contrast).filter(|&volts| volts > VoltageLimits::MOST_VOLTS)
        };
        let Some(volts) = too_high(voltage.ratio, contrast) else { return Ok(()) };
        let ratios = (0..voltage.ratio).rfind(|&ratio| too_high(ratio, contrast).is_none()).unwrap_or(0);
        let contrasts =
            (0..contrast).rfind(|&contrast| too_high(voltage.ratio, contrast).is_none()).unwrap_or(0);
        let fix = format!(
            "a ratio of {} and a contrast of {contrast} would overdrive the glass with {volts:.1} V: use \
             FBGLASS_RATIO from 0 to {ratios}, or FBGLASS_CONTRAST from 0 to {contrasts}",
            voltage.ratio
        );
        self.refuse(if self.controller.contrast.is_some() { "CONTRAST" } else { "RATIO" }, &fix)
    }

    pub(in crate::settings) fn panel_warnings(&self) -> Vec<String> {
        let module = self.module();
        let mut warnings = Vec::new();
        let mut warn = |name, text: &str| warnings.push(self.raw.wrong(name, text).0);
        for (name, reason) in self.ignored_settings() {
            warn(name, &format!("ignored, as the {}{reason}", module.name));
        }
        let rated = module.contrast.as_ref().and_then(|contrast| contrast.rated.as_ref());
        if let Some(rated) = rated.filter(|rated| !rated.contains(&self.appearance().contrast)) {
            warn("CONTRAST", &format!("the glass is rated for {} to {}", rated.start(), rated.end()));
        }
        let top_hz = module.controller.max_spi_hz().filter(|_| self.protocol() == Protocol::Spi);
        if let Some(top_hz) = top_hz.filter(|&top_hz| self.wiring().spi_hz > top_hz) {
            warn("SPI_HZ", &format!("the {} is rated for at most {top_hz}", module.controller.name()));
        }
        if module.five_volt && self.controller.read && self.output == Output::Gpio {
            warn(
                "READ",
                "this module drives 5 V during a read, so it must be behind a two-way level shifter",
            );
        }
        warnings
    }

    /// The settings that were changed although the module lacks them, each with the end of a sentence
    /// that begins with the module's name.
    fn ignored_settings(&self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let (module, given, usual) = (self.module(), &self.controller, ControllerSettings::default());
        let has_new_contrast = given.contrast.is_some_and(|contrast| contrast != UNUSED_CONTRAST);
        let has_backlight_pin = !self.default_pins().backlight.is_empty();
        let is_i2c = self.protocol() == Protocol::I2c;
        [
            ("CONTRAST", has_new_contrast && module.contrast.is_none(), "'s contrast is the voltage on V0"),
            ("BIAS", given.bias.is_some() && module.voltage.is_none(), " has no bias to set"),
            ("RATIO", given.ratio.is_some() && module.voltage.is_none(), " has no ratio to set"),
            ("BACKLIGHT", given.backlight != usual.backlight && !has_backlight_pin, " has no backlight pin"),
            ("BUSY_US", given.busy != usual.busy && !module.has_busy_time(), " is never busy"),
            (
                "CS_ACTIVE",
                given.cs_active.is_some() && self.active_select_level().is_none(),
                " has no select line",
            ),
            (
                "CS_LEVELS",
                given.cs_levels.is_some() && !self.takes_cs_levels(),
                " has no select lines to decode",
            ),
            ("SLOW", given.slow != usual.slow && is_i2c, " is on I2C, whose speed the kernel sets"),
        ]
        .into_iter()
        .filter_map(|(name, is_ignored, reason)| is_ignored.then_some((name, reason)))
    }
}
