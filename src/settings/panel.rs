//! From the panel's settings to what the driver and the simulator need.

mod checks;

use std::time::Duration;

use super::Settings;
use crate::bus::{Chips, Level, Protocol, Select};
use crate::panel::{Appearance, DefaultPins, Module, RamMapping, Setup, Voltage, modules};
use crate::sim::Twin;

/// What `CONTRAST` reads as on a module that has no such command.
const UNUSED_CONTRAST: u8 = 26;

/// How the module's chips are driven. `None` leaves the choice to the module's row.
#[derive(Clone, Debug)]
pub(crate) struct ControllerSettings {
    pub bus: Option<Protocol>,
    pub contrast: Option<u8>,
    /// The denominator of the fraction.
    pub bias: Option<u8>,
    pub ratio: Option<u8>,
    pub backlight: u8,
    pub read: bool,
    pub cs_active: Option<Level>,
    pub cs_levels: Option<SelectLevels>,
    pub column_offset: Option<Vec<u8>>,
    pub reverse_columns: Vec<bool>,
    pub reverse_rows: bool,
    pub busy: Duration,
    pub slow: f32,
}

/// The value of `CS_LEVELS`.
#[derive(Clone, Debug)]
pub(crate) struct SelectLevels {
    pub lines: usize,
    /// For each chip, with bit 0 set if CS1 is high, and so on.
    pub codes: Vec<u8>,
}

impl Default for ControllerSettings {
    fn default() -> Self {
        Self {
            bus: None,
            contrast: None,
            bias: None,
            ratio: None,
            backlight: 100,
            read: false,
            cs_active: None,
            cs_levels: None,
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

    pub(super) fn select(&self) -> Select {
        let levels = self.controller.cs_levels.as_ref().filter(|_| self.takes_cs_levels());
        match (self.active_select_level(), levels) {
            (Some(active), Some(levels)) => Select::from_codes(&levels.codes, levels.lines, active),
            (Some(active), None) => Select::ChipSelect(active),
            (None, _) => self.module().select,
        }
    }

    /// `None` if the module has no select line on its bus.
    pub(super) fn active_select_level(&self) -> Option<Level> {
        let Select::ChipSelect(usual) = self.module().select else { return None };
        (self.protocol() != Protocol::I2c).then(|| self.controller.cs_active.unwrap_or(usual))
    }

    /// Whether there are several chips for select lines to choose from.
    pub(super) fn takes_cs_levels(&self) -> bool {
        self.module().chips > 1 && !self.module().select.uses_enables()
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

    /// `None` unless the controller makes the voltage for an LCD.
    pub(super) fn voltage(&self) -> Option<Voltage> {
        let limits = self.module().voltage.as_ref()?;
        let bias = limits.biases.iter().position(|&bias| Some(bias) == self.controller.bias);
        Some(Voltage {
            bias: bias.map_or(limits.default.bias, |index| index as u8),
            ratio: self.controller.ratio.unwrap_or(limits.default.ratio),
        })
    }

    pub fn setup(&self) -> Setup {
        Setup {
            module: self.module(),
            wiring: self.wiring(),
            mapping: self.ram_mapping(),
            voltage: self.voltage().unwrap_or_default(),
            busy: self.controller.busy,
            slow: self.controller.slow,
            read: self.controller.read,
        }
    }

    pub fn appearance(&self) -> Appearance {
        let usual = self.module().contrast.as_ref().map_or(UNUSED_CONTRAST, |contrast| contrast.default);
        Appearance {
            contrast: self.controller.contrast.unwrap_or(usual),
            backlight: self.controller.backlight,
            is_asleep: false,
        }
    }

    /// The module's twin for the simulator, changed only where the settings describe a look-alike.
    pub fn simulated_part(&self) -> Twin {
        let given = &self.controller;
        let mut twin = *Twin::named(self.module().name).expect("a test finds a twin for every module");
        let reversed = per_chip(&given.reverse_columns);
        (0..twin.chips).filter(|&chip| reversed[chip]).for_each(|chip| twin.reverse_columns(chip));
        twin.unused_outputs = given.column_offset.as_deref().map_or(twin.unused_outputs, per_chip);
        twin.first_row_is_bottom ^= given.reverse_rows;
        if given.cs_active.is_some() || given.cs_levels.is_some() {
            twin.select = self.select();
        }
        twin.may_be_read = given.read;
        twin
    }
}

/// A value for each chip, from a list whose last value stands for the rest.
fn per_chip<T: Copy>(values: &[T]) -> [T; Chips::MAX] {
    std::array::from_fn(|chip| values[chip.min(values.len() - 1)])
}
