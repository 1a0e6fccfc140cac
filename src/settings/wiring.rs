//! From the pin settings to a [`Wiring`], and what is refused on the way.

use super::value::{Parsed, list, whole};
use super::{Settings, SettingsError};
use crate::bus::{Line, Protocol, SpiPort, Wiring};

/// BCM numbers, with `None` for a pin that is strapped.
type PinList = Vec<Option<u8>>;

/// The pins and ports as the user gave them. `None` is the module's default.
#[derive(Clone, Debug)]
pub(super) struct PinSettings {
    pub pin_data: Option<PinList>,
    pub pin_a0: Option<PinList>,
    pub pin_e: Option<PinList>,
    pub pin_rw: Option<PinList>,
    pub pin_cs: Option<PinList>,
    pub pin_reset: Option<PinList>,
    pub pin_clock: Option<PinList>,
    pub pin_backlight: Option<PinList>,
    pub spi: SpiPort,
    pub spi_hz: u32,
}

impl Default for PinSettings {
    fn default() -> Self {
        Self {
            pin_data: None,
            pin_a0: None,
            pin_e: None,
            pin_rw: None,
            pin_cs: None,
            pin_reset: None,
            pin_clock: None,
            pin_backlight: None,
            spi: SpiPort::default(),
            spi_hz: 4_000_000,
        }
    }
}

/// The GPIOs that every Pi can give to hardware PWM.
const PWM_PINS: [u8; 4] = [12, 13, 18, 19];

/// One `PIN_` setting, as it applies to this module on this bus.
struct PinGroup<'a> {
    name: &'static str,
    raw: &'a Option<PinList>,
    /// The default pins. With none, the module has no such line.
    default: PinList,
    /// Why the group cannot be `none`.
    needed: Option<&'static str>,
}

impl PinGroup<'_> {
    fn pins(&self) -> &[Option<u8>] {
        self.raw.as_deref().filter(|_| !self.default.is_empty()).unwrap_or(&self.default)
    }

    fn pin(&self, index: usize) -> Option<u8> {
        self.pins().get(index).copied().flatten()
    }
}

impl Settings {
    fn pin_groups(&self) -> [PinGroup<'_>; 8] {
        let (module, protocol, default) = (self.module(), self.protocol(), self.default_pins());
        let always = Some("the module cannot work without it");
        let strobe_on = |bus| match protocol == bus {
            true => Some("it is the write strobe of this bus"),
            false => self.controller.read.then_some("FBGLASS_READ=on needs it"),
        };
        let two_chips = (module.chips > 1).then_some("each half needs a select of its own");
        let group = |name, raw, default, needed| PinGroup { name, raw, default, needed };
        [
            group("PIN_DATA", &self.pins.pin_data, default.data, always),
            group("PIN_A0", &self.pins.pin_a0, default.a0, always),
            group("PIN_E", &self.pins.pin_e, default.e, strobe_on(Protocol::M6800)),
            group("PIN_RW", &self.pins.pin_rw, default.rw, strobe_on(Protocol::I8080)),
            group("PIN_CS", &self.pins.pin_cs, default.cs, two_chips),
            group("PIN_RESET", &self.pins.pin_reset, default.reset, None),
            group("PIN_CLOCK", &self.pins.pin_clock, default.clock, None),
            group("PIN_BACKLIGHT", &self.pins.pin_backlight, default.backlight, None),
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
            select: self.select(),
            chips: self.module().chips,
            lines,
            clock: clock.pin(0),
            backlight: backlight.pin(0),
            spi: self.pins.spi,
            spi_hz: (self.pins.spi_hz as f32 / self.controller.slow).min(self.pins.spi_hz as f32) as u32,
        }
    }

    pub(super) fn check_pins(&self) -> Result<(), SettingsError> {
        let spi_pins = self.pins.spi.pins().filter(|_| self.protocol() == Protocol::Spi);
        let mut taken: Vec<_> = spi_pins.into_iter().flatten().map(|pin| (pin, "SPI")).collect();
        for group in self.pin_groups().iter().filter(|group| !group.default.is_empty()) {
            let (pins, count) = (group.pins(), group.default.len());
            if let Some(reason) = group.needed.filter(|_| pins.contains(&None)) {
                return Err(self.raw.wrong(group.name, &format!("{reason}: give its BCM number")));
            }
            if pins.len() != count && pins != [None] {
                let (module, plural) = (self.module().name, if count == 1 { "" } else { "s" });
                return Err(self
                    .raw
                    .wrong(group.name, &format!("the {module} takes {count} pin{plural} here")));
            }
            for &pin in pins.iter().flatten() {
                if let Some(&(_, other)) = taken.iter().find(|(taken, _)| *taken == pin) {
                    // The setting that the user gave is the one to show.
                    let (name, other) =
                        if group.raw.is_some() { (group.name, other) } else { (other, group.name) };
                    let fix = format!(
                        "GPIO {pin} is named twice, here and in FBGLASS_{other}: give each line its own pin"
                    );
                    return Err(self.raw.wrong(name, &fix));
                }
                taken.push((pin, group.name));
            }
        }
        if self.wiring().clock.is_some_and(|pin| !PWM_PINS.contains(&pin)) {
            let fix = "that pin has no hardware PWM: use 12, 13, 18 or 19, or none if the clock comes from elsewhere";
            return Err(self.raw.wrong("PIN_CLOCK", fix));
        }
        Ok(())
    }

    pub(super) fn pin_warnings(&self) -> Vec<String> {
        let module = self.module();
        let mut warnings = Vec::new();
        let mut warn = |name, text: &str| warnings.push(self.raw.wrong(name, text).0);
        for group in self.pin_groups() {
            if group.default.is_empty() && group.raw.iter().flatten().any(Option::is_some) {
                let bus = self.protocol().name();
                warn(
                    group.name,
                    &format!("ignored, as the {} has no such line on the {bus} bus", module.name),
                );
            }
        }
        warnings
    }
}

pub(super) fn parse_pins(text: &str) -> Parsed<PinList> {
    list(text, |pin| {
        if pin.eq_ignore_ascii_case("none") {
            return Ok(None);
        }
        whole(pin, 0..=27).map(Some).map_err(|_| "use BCM numbers from 0 to 27 with commas, or none".into())
    })
}

pub(super) fn parse_spi_port(text: &str) -> Parsed<SpiPort> {
    let port =
        |(bus, select)| Some(SpiPort { bus: whole(bus, 0..=6).ok()?, select: whole(select, 0..=15).ok()? });
    text.split_once('.').and_then(port).ok_or("use BUS.SELECT, such as 0.0 for /dev/spidev0.0".into())
}
