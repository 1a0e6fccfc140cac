//! From the panel's settings to what the driver needs, and what is refused on the way.

use std::time::Duration;

use super::{Output, Settings, SettingsError};
use crate::bus::{Chips, Level, Protocol, Select};
use crate::panel::{DefaultPins, Module, RamMapping, Setup, Tuning, modules};
use crate::sim::Twin;
use crate::text::one_of;

/// How the module's chips are driven. `None` leaves the choice to the module's row.
#[derive(Clone, Debug)]
pub(crate) struct ControllerSettings {
    pub bus: Option<Protocol>,
    pub contrast: u8,
    pub backlight: u8,
    pub read: bool,
    pub cs_active: Option<Level>,
    pub column_offset: Option<Vec<u8>>,
    pub reverse_columns: Vec<bool>,
    pub reverse_rows: bool,
    pub busy: Duration,
    pub slow: f32,
}

impl Default for ControllerSettings {
    fn default() -> Self {
        Self {
            bus: None,
            contrast: 26,
            backlight: 100,
            read: false,
            cs_active: None,
            column_offset: None,
            reverse_columns: vec![false],
            reverse_rows: false,
            busy: Duration::from_micros(30),
            slow: 1.0,
        }
    }
}

impl Settings {
    pub fn protocol(&self) -> Protocol {
        self.controller.bus.unwrap_or(self.module().buses[0])
    }

    pub fn module(&self) -> &'static Module {
        self.panel.unwrap_or(&modules::G1206T2)
    }

    pub fn select(&self) -> Select {
        match self.module().select {
            Select::ChipSelect(level) => Select::ChipSelect(self.controller.cs_active.unwrap_or(level)),
            other => other,
        }
    }

    /// The pins that the module has on its bus unless the settings name others.
    pub fn default_pins(&self) -> DefaultPins {
        self.module().default_pins(self.protocol(), self.select())
    }

    pub(super) fn ram_mapping(&self) -> RamMapping {
        let module = self.module();
        let (upright, spare) = (module.upright.column_offset, module.spare_columns() as u8);
        let reverse_columns = per_chip(&self.controller.reverse_columns);
        let usual = reverse_columns.map(|reversed| if reversed { spare - upright } else { upright });
        let offsets = self.controller.column_offset.as_deref().map_or(usual, per_chip);
        RamMapping { column_offset: offsets, reverse_columns, reverse_rows: self.controller.reverse_rows }
    }

    pub fn setup(&self) -> Setup {
        Setup {
            module: self.module(),
            wiring: self.wiring(),
            mapping: self.ram_mapping(),
            voltage: self.module().voltage.as_ref().map(|limits| limits.default).unwrap_or_default(),
            busy: self.controller.busy,
            slow: self.controller.slow,
            read: self.controller.read,
        }
    }

    pub fn tuning(&self) -> Tuning {
        Tuning { contrast: self.controller.contrast, backlight: self.controller.backlight, is_asleep: false }
    }

    /// The module's twin for the simulator, changed only where the settings describe a look-alike.
    pub fn simulated_part(&self) -> Twin {
        let given = &self.controller;
        let mut twin = *Twin::named(self.module().name).expect("a test finds a twin for every module");
        let reversed = per_chip(&given.reverse_columns);
        (0..twin.chips).filter(|&chip| reversed[chip]).for_each(|chip| twin.reverse_columns(chip));
        twin.unused_outputs = given.column_offset.as_deref().map_or(twin.unused_outputs, per_chip);
        twin.first_row_is_bottom ^= given.reverse_rows;
        if given.cs_active.is_some() {
            twin.select = self.select();
        }
        twin.may_be_read = given.read;
        twin
    }

    pub(super) fn check_panel(&self) -> Result<(), SettingsError> {
        if self.output == Output::Gpio && self.panel.is_none() {
            let names = one_of(modules::MODULES.map(|module| module.name));
            return Err(SettingsError(format!(
                "the gpio output has no default panel, since the wrong signals can harm a module\n  \
                 set FBGLASS_PANEL to {names}"
            )));
        }
        let module = self.module();
        if !module.buses.contains(&self.protocol()) {
            let buses = one_of(module.buses.iter().map(|bus| bus.name()));
            return Err(self.raw.wrong("BUS", &format!("the {} has no such bus: use {buses}", module.name)));
        }
        if self.controller.read && self.protocol() == Protocol::Spi {
            return Err(self
                .raw
                .wrong("READ", "the module cannot be read over SPI: turn it off, or use 6800"));
        }
        self.check_mapping()
    }

    fn check_mapping(&self) -> Result<(), SettingsError> {
        let module = self.module();
        let offsets = self.controller.column_offset.as_deref().unwrap_or_default();
        for (name, count) in
            [("COLUMN_OFFSET", offsets.len()), ("REVERSE_COLUMNS", self.controller.reverse_columns.len())]
        {
            if count > module.chips {
                let fix =
                    format!("give one value, or one for each chip; the {} has {}", module.name, module.chips);
                return Err(self.raw.wrong(name, &fix));
            }
        }
        let spare = module.spare_columns();
        if offsets.iter().any(|&offset| usize::from(offset) > spare) {
            let fix = format!("the {}'s RAM has {spare} columns to spare: use at most that", module.name);
            return Err(self.raw.wrong("COLUMN_OFFSET", &fix));
        }
        Ok(())
    }

    pub(super) fn panel_warnings(&self) -> Vec<String> {
        let module = self.module();
        let mut warnings = Vec::new();
        let mut warn = |name, text: &str| warnings.push(self.raw.wrong(name, text).0);
        let rated = module.contrast.as_ref().and_then(|contrast| contrast.rated.as_ref());
        if let Some(rated) = rated.filter(|rated| !rated.contains(&self.controller.contrast)) {
            warn("CONTRAST", &format!("the glass is rated for {} to {}", rated.start(), rated.end()));
        }
        if module.contrast.is_none() && self.controller.contrast != Self::default().controller.contrast {
            warn("CONTRAST", &format!("ignored, as the {}'s contrast is the voltage on V0", module.name));
        }
        if module.five_volt && self.controller.read && self.output == Output::Gpio {
            warn(
                "READ",
                "this module drives 5 V during a read, so it must be behind a two-way level shifter",
            );
        }
        warnings
    }
}

/// A value for each chip, from a list whose last value stands for the rest.
fn per_chip<T: Copy>(values: &[T]) -> [T; Chips::MAX] {
    std::array::from_fn(|chip| values[chip.min(values.len() - 1)])
}
