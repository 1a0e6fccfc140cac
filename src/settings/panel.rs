//! From the panel's settings to what the driver and the simulator need.

mod checks;

use std::time::Duration;

pub(super) use checks::{check, warnings};

use crate::bus::{Chips, Level, Protocol, Select, Wiring};
use crate::panel::{Appearance, ComPins, DefaultPins, Glass, Module, RamMapping, Setup, Voltage, modules};
use crate::sim::Twin;

/// What `CONTRAST` reads as on a module that has no such command.
const UNUSED_CONTRAST: u8 = 26;

/// The module, and how its chips are driven. `None` leaves the choice to the module's row.
#[derive(Clone, Debug)]
pub struct PanelSettings {
    /// The module that `PANEL` names.
    pub named: Option<&'static Module>,
    pub bus: Option<Protocol>,
    pub contrast: Option<u8>,
    /// The denominator of the fraction.
    pub bias: Option<u8>,
    pub ratio: Option<u8>,
    /// Whether `GREYS` is 16.
    pub greys: Option<bool>,
    pub backlight: u8,
    pub power: bool,
    pub read: bool,
    pub cs_active: Option<Level>,
    pub cs_levels: Option<SelectLevels>,
    pub column_offset: Option<Vec<u8>>,
    pub reverse_columns: Vec<bool>,
    pub reverse_rows: bool,
    pub com_pins: Option<ComPins>,
    pub scroll: bool,
    pub busy: Duration,
    pub slow: f32,
    pub heal: Option<Duration>,
    pub heal_power: Option<bool>,
}

/// The value of `CS_LEVELS`.
#[derive(Clone, Debug)]
pub struct SelectLevels {
    pub lines: usize,
    /// For each chip, with bit 0 set if CS1 is high, and so on.
    pub codes: Vec<u8>,
}

impl Default for PanelSettings {
    fn default() -> Self {
        Self {
            named: None,
            bus: None,
            contrast: None,
            bias: None,
            ratio: None,
            greys: None,
            backlight: 100,
            power: true,
            read: false,
            cs_active: None,
            cs_levels: None,
            column_offset: None,
            reverse_columns: vec![false],
            reverse_rows: false,
            com_pins: None,
            scroll: true,
            busy: Duration::from_micros(30),
            slow: 1.0,
            heal: None,
            heal_power: None,
        }
    }
}

impl PanelSettings {
    pub fn protocol(&self) -> Protocol {
        self.bus.unwrap_or(self.module().buses[0])
    }

    pub fn module(&self) -> &'static Module {
        self.named.unwrap_or(&modules::G1206T2)
    }

    pub(super) fn select(&self) -> Select {
        let levels = self.cs_levels.as_ref().filter(|_| self.takes_cs_levels());
        match (self.active_select_level(), levels) {
            (Some(active), Some(levels)) => Select::from_codes(&levels.codes, levels.lines, active),
            (Some(active), None) => Select::ChipSelect(active),
            (None, _) => self.module().select,
        }
    }

    /// `None` if the module has no select line on its bus.
    pub(super) fn active_select_level(&self) -> Option<Level> {
        let Select::ChipSelect(usual) = self.module().select else { return None };
        (self.protocol() != Protocol::I2c).then(|| self.cs_active.unwrap_or(usual))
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
        let reverse_columns = per_chip(&self.reverse_columns);
        let usual = reverse_columns.map(|reversed| if reversed { spare - upright } else { upright });
        let offsets = self.column_offset.as_deref().map_or(usual, per_chip);
        RamMapping { column_offset: offsets, reverse_columns, reverse_rows: self.reverse_rows }
    }

    /// `None` unless the controller makes the voltage for an LCD.
    pub(super) fn voltage(&self) -> Option<Voltage> {
        let limits = self.module().voltage.as_ref()?;
        let bias = limits.biases.iter().position(|&bias| Some(bias) == self.bias);
        Some(Voltage {
            bias: bias.map_or(limits.default.bias, |index| index as u8),
            ratio: self.ratio.unwrap_or(limits.default.ratio),
        })
    }

    /// `None` unless the module's controller must be told.
    pub(super) fn com_pins(&self) -> Option<ComPins> {
        self.module().com_pins.map(|usual| self.com_pins.unwrap_or(usual))
    }

    /// Whether pictures are to have 16 greys, and not only black and white.
    pub fn has_greys(&self) -> bool {
        self.greys.unwrap_or(self.module().has_greys())
    }

    pub(super) fn heal_power(&self) -> bool {
        self.heal_power.unwrap_or(!self.module().controller.blinks_when_healed())
    }

    pub(super) fn setup(&self, wiring: Wiring) -> Setup {
        Setup {
            module: self.module(),
            wiring,
            mapping: self.ram_mapping(),
            voltage: self.voltage().unwrap_or_default(),
            com_pins: self.com_pins().unwrap_or_default(),
            scroll: self.scroll,
            heal_power: self.heal_power(),
            busy: self.busy,
            slow: self.slow,
            read: self.read,
        }
    }

    /// The time in which healing writes everything again.
    pub(crate) fn heal(&self) -> Duration {
        // An OLED is often unplugged, and only I2C tells us. On SPI a round takes 2 ms, or 16 with greys.
        let is_unnoticed = self.module().glass == Glass::Oled && self.protocol() == Protocol::Spi;
        self.heal.unwrap_or(Duration::from_millis(if is_unnoticed { 1500 } else { 10_000 }))
    }

    pub fn appearance(&self) -> Appearance {
        let usual = self.module().contrast.as_ref().map_or(UNUSED_CONTRAST, |contrast| contrast.default);
        Appearance {
            contrast: self.contrast.unwrap_or(usual),
            backlight: self.backlight,
            is_asleep: false,
            is_off: !self.power,
        }
    }

    /// The module's twin for the simulator, changed only where the settings describe a look-alike.
    pub fn simulated_part(&self) -> Twin {
        let mut twin = *Twin::named(self.module().name).expect("a test finds a twin for every module");
        let reversed = per_chip(&self.reverse_columns);
        (0..twin.chips).filter(|&chip| reversed[chip]).for_each(|chip| twin.reverse_columns(chip));
        twin.unused_outputs = self.column_offset.as_deref().map_or(twin.unused_outputs, per_chip);
        twin.first_row_is_bottom ^= self.reverse_rows;
        twin.rows_alternate = self.com_pins.map_or(twin.rows_alternate, |pins| pins == ComPins::Alternating);
        if self.cs_active.is_some() || self.cs_levels.is_some() {
            twin.select = self.select();
        }
        twin.may_be_read = self.read;
        twin
    }
}

/// A value for each chip, from a list whose last value stands for the rest.
fn per_chip<T: Copy>(values: &[T]) -> [T; Chips::MAX] {
    std::array::from_fn(|chip| values[chip.min(values.len() - 1)])
}
