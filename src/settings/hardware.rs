//! From the pin and glass settings to what the driver needs, and what is refused on the way.

use super::{PinList, Settings, SettingsError};
use crate::bus::{Line, Protocol, Select, Wiring};
use crate::panel::{Bonding, Controller, Glass, Setup, Tuning};
use crate::sim::{Kind, Part};
use crate::text::one_of;

/// The GPIOs that every Pi can give to hardware PWM.
const PWM_PINS: [u8; 4] = [12, 13, 18, 19];

/// One `PIN_` setting, as it applies to this module on this bus.
struct PinGroup<'a> {
    name: &'static str,
    given: &'a Option<PinList>,
    /// The default pins. With none, the module has no such line.
    default: &'static [Option<u8>],
    /// Why the group cannot be `none`.
    needed: Option<&'static str>,
}

impl PinGroup<'_> {
    fn pins(&self) -> &[Option<u8>] {
        self.given.as_deref().filter(|_| !self.default.is_empty()).unwrap_or(self.default)
    }

    fn pin(&self, index: usize) -> Option<u8> {
        self.pins().get(index).copied().flatten()
    }
}

impl Settings {
    pub fn protocol(&self) -> Protocol {
        self.bus.unwrap_or(self.module().buses[0])
    }

    fn pin_groups(&self) -> [PinGroup<'_>; 8] {
        const DATA: [Option<u8>; 8] =
            [Some(20), Some(21), Some(22), Some(23), Some(24), Some(25), Some(26), Some(27)];
        let (module, protocol) = (self.module(), self.protocol());
        let parallel = usize::from(protocol != Protocol::Spi);
        let (enables, selects) = match module.select {
            Select::Enable => (module.chips, &[][..]),
            Select::ChipSelect(_) if protocol == Protocol::Spi => (0, &[None][..]),
            Select::ChipSelect(_) => (1, &[Some(5), Some(6)][..module.chips]),
        };
        let always = Some("the module cannot work without it");
        let strobe_on = |bus| match protocol == bus {
            true => Some("it is the write strobe of this bus"),
            false => self.read.then_some("FBGLASS_READ=on needs it"),
        };
        let two_chips = (module.chips > 1).then_some("each half needs a select of its own");
        let group = |name, given, default, needed| PinGroup { name, given, default, needed };
        [
            group("PIN_DATA", &self.pin_data, &DATA[..8 * parallel], always),
            group("PIN_A0", &self.pin_a0, &[Some(16)], always),
            group("PIN_E", &self.pin_e, &[Some(17), Some(18)][..enables], strobe_on(Protocol::M6800)),
            group("PIN_RW", &self.pin_rw, &[Some(19)][..parallel], strobe_on(Protocol::I8080)),
            group("PIN_CS", &self.pin_cs, selects, two_chips),
            group("PIN_RESET", &self.pin_reset, &[Some(4)], None),
            group("PIN_CLOCK", &self.pin_clock, &[Some(12)][..usize::from(module.needs_clock)], None),
            group("PIN_BACKLIGHT", &self.pin_backlight, &[Some(13)], None),
        ]
    }

    pub fn wiring(&self) -> Wiring {
        let [data, a0, e, rw, cs, reset, clock, backlight] = self.pin_groups();
        let mut lines = [None; Line::COUNT];
        let groups: [(&[Line], _); 6] = [
            (&Line::DATA, data),
            (&[Line::A0], a0),
            (&Line::ENABLES, e),
            (&[Line::Rw], rw),
            (&Line::SELECTS, cs),
            (&[Line::Reset], reset),
        ];
        for (members, group) in groups {
            for (index, &line) in members.iter().enumerate() {
                lines[line as usize] = group.pin(index);
            }
        }
        Wiring {
            protocol: self.protocol(),
            select: match self.module().select {
                Select::ChipSelect(level) => Select::ChipSelect(self.cs_active.unwrap_or(level)),
                Select::Enable => Select::Enable,
            },
            chips: self.module().chips,
            lines,
            clock: clock.pin(0),
            backlight: backlight.pin(0),
            spi: self.spi,
            spi_hz: (self.spi_hz as f32 / self.slow).min(self.spi_hz as f32) as u32,
        }
    }

    pub fn bonding(&self) -> Bonding {
        fn per_chip<T: Copy>(values: &[T]) -> [T; 2] {
            [values[0], values[values.len() - 1]]
        }
        let reverse_columns = per_chip(&self.reverse_columns);
        let usual = reverse_columns.map(|reversed| u8::from(reversed) * self.module().spare_columns() as u8);
        Bonding {
            column_offset: self.column_offset.as_deref().map_or(usual, per_chip),
            reverse_columns,
            reverse_rows: self.reverse_rows,
        }
    }

    pub fn setup(&self) -> Setup {
        Setup {
            module: self.module(),
            wiring: self.wiring(),
            bonding: self.bonding(),
            busy: self.busy,
            slow: self.slow,
            read: self.read,
        }
    }

    pub fn tuning(&self) -> Tuning {
        Tuning { contrast: self.contrast, backlight: self.backlight }
    }

    /// The module for the simulator, bonded as the settings say that it is.
    pub fn simulated_part(&self) -> Part {
        let (module, bonding) = (self.module(), self.bonding());
        Part {
            kind: match module.controller {
                Controller::Sbn1661g => Kind::Sbn1661g,
                Controller::Ks0108 => Kind::Ks0108,
                Controller::St7567 => Kind::St7567,
            },
            size: module.size,
            is_negative: module.glass == Glass::Negative,
            column_offset: bonding.column_offset,
            reverse_columns: bonding.reverse_columns,
            reverse_rows: bonding.reverse_rows,
            may_be_read: self.read,
        }
    }

    pub(super) fn check_hardware(&self) -> Result<(), SettingsError> {
        let module = self.module();
        if !module.buses.contains(&self.protocol()) {
            let buses = one_of(module.buses.iter().map(|bus| bus.name()));
            return Err(self
                .given
                .wrong("BUS", &format!("the {} has no such bus: use {buses}", module.name)));
        }
        if self.read && self.protocol() == Protocol::Spi {
            return Err(self
                .given
                .wrong("READ", "the module cannot be read over SPI: turn it off, or use 6800"));
        }
        self.check_pins()?;
        self.check_bonding()
    }

    fn check_pins(&self) -> Result<(), SettingsError> {
        let spi_pins = self.spi.pins().filter(|_| self.protocol() == Protocol::Spi);
        let mut taken: Vec<_> = spi_pins.into_iter().flatten().map(|pin| (pin, "SPI")).collect();
        for group in self.pin_groups().iter().filter(|group| !group.default.is_empty()) {
            let (pins, count) = (group.pins(), group.default.len());
            if let Some(reason) = group.needed.filter(|_| pins.contains(&None)) {
                return Err(self.given.wrong(group.name, &format!("{reason}: give its BCM number")));
            }
            if pins.len() != count && pins != [None] {
                let (module, plural) = (self.module().name, if count == 1 { "" } else { "s" });
                return Err(self
                    .given
                    .wrong(group.name, &format!("the {module} takes {count} pin{plural} here")));
            }
            for &pin in pins.iter().flatten() {
                if let Some(&(_, other)) = taken.iter().find(|(taken, _)| *taken == pin) {
                    // The setting that the user gave is the one to show.
                    let (name, other) =
                        if group.given.is_some() { (group.name, other) } else { (other, group.name) };
                    let fix = format!(
                        "GPIO {pin} is named twice, here and in FBGLASS_{other}: give each line its own pin"
                    );
                    return Err(self.given.wrong(name, &fix));
                }
                taken.push((pin, group.name));
            }
        }
        if self.wiring().clock.is_some_and(|pin| !PWM_PINS.contains(&pin)) {
            let fix = "that pin has no hardware PWM: use 12, 13, 18 or 19, or none if the clock comes from elsewhere";
            return Err(self.given.wrong("PIN_CLOCK", fix));
        }
        Ok(())
    }

    fn check_bonding(&self) -> Result<(), SettingsError> {
        let module = self.module();
        let offsets = self.column_offset.as_deref().unwrap_or_default();
        for (name, count) in
            [("COLUMN_OFFSET", offsets.len()), ("REVERSE_COLUMNS", self.reverse_columns.len())]
        {
            if count > module.chips {
                let fix =
                    format!("give one value, or one for each chip; the {} has {}", module.name, module.chips);
                return Err(self.given.wrong(name, &fix));
            }
        }
        let spare = module.spare_columns();
        if offsets.iter().any(|&offset| usize::from(offset) > spare) {
            let fix = format!("the {}'s RAM has {spare} columns to spare: use at most that", module.name);
            return Err(self.given.wrong("COLUMN_OFFSET", &fix));
        }
        Ok(())
    }

    pub(super) fn hardware_warnings(&self) -> Vec<String> {
        let module = self.module();
        let mut warnings = Vec::new();
        let mut warn = |name, text: &str| warnings.push(self.given.wrong(name, text).0);
        for group in self.pin_groups() {
            if group.default.is_empty() && group.given.iter().flatten().any(Option::is_some) {
                let bus = self.protocol().name();
                warn(
                    group.name,
                    &format!("ignored, as the {} has no such line on the {bus} bus", module.name),
                );
            }
        }
        if module.controller == Controller::St7567 && !(21..=32).contains(&self.contrast) {
            warn("CONTRAST", "the glass is rated for 21 to 32");
        }
        if module.controller != Controller::St7567 && self.contrast != Self::default().contrast {
            warn("CONTRAST", &format!("ignored, as the {}'s contrast is the voltage on V0", module.name));
        }
        if module.five_volt && self.read && self.output == super::Output::Gpio {
            warn(
                "READ",
                "this module drives 5 V during a read, so it must be behind a two-way level shifter",
            );
        }
        warnings
    }
}
