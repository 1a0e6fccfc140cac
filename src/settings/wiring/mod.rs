//! From the pin and port settings to a [`Wiring`], and what is refused on the way.

pub(super) mod parse;

use super::{Settings, SettingsError};
use crate::bus::wiring::pi::{Generation, PortPins, PwmPin};
use crate::bus::wiring::{I2cPort, Pin, Signal};
use crate::bus::{Level, Protocol, SpiPort, Wiring};

/// The value of a `PIN_` setting, with `None` for a signal that has no pin.
type PinList = Vec<Option<Pin>>;

/// The pins and ports as the user gave them. `None` is the module's default.
#[derive(Clone, Debug)]
pub(super) struct PinSettings {
    pub data: Option<PinList>,
    pub a0: Option<PinList>,
    pub e: Option<PinList>,
    pub rw: Option<PinList>,
    pub cs: Option<PinList>,
    pub reset: Option<PinList>,
    pub clock: Option<PinList>,
    pub backlight: Option<PinList>,
    pub backlight_active: Level,
    pub spi: SpiPort,
    pub spi_hz: u32,
    pub i2c: I2cPort,
}

impl Default for PinSettings {
    fn default() -> Self {
        Self {
            data: None,
            a0: None,
            e: None,
            rw: None,
            cs: None,
            reset: None,
            clock: None,
            backlight: None,
            backlight_active: Level::High,
            spi: SpiPort::default(),
            spi_hz: 4_000_000,
            i2c: I2cPort::default(),
        }
    }
}

/// One `PIN_` setting, as it applies to this module on this bus.
struct PinGroup<'a> {
    name: &'static str,
    given: Option<&'a PinList>,
    /// Empty if the module has no such signal.
    default: PinList,
    /// Why the setting cannot be `none`.
    needed: Option<&'static str>,
}

impl PinGroup<'_> {
    fn is_used(&self) -> bool {
        !self.default.is_empty()
    }

    fn pins(&self) -> &PinList {
        self.given.filter(|_| self.is_used()).unwrap_or(&self.default)
    }
}

impl Settings {
    fn pin_groups(&self) -> [PinGroup<'_>; 8] {
        let (given, default) = (&self.pins, self.default_pins());
        let always = Some("the module cannot work without it");
        let strobe_on = |bus| match self.protocol() == bus {
            true => Some("it is the write strobe of this bus"),
            false => self.controller.read.then_some("FBGLASS_READ=on needs it"),
        };
        let several_chips =
            (self.module().chips > 1).then_some("the selects choose between the module's chips");
        let group = |name, given, default: Vec<Option<u8>>, needed| PinGroup {
            name,
            given: Option::as_ref(given),
            default: default.into_iter().map(|gpio| gpio.map(Pin::Bcm)).collect(),
            needed,
        };
        [
            group("PIN_DATA", &given.data, default.data, always),
            group("PIN_A0", &given.a0, default.a0, always),
            group("PIN_E", &given.e, default.e, strobe_on(Protocol::M6800)),
            group("PIN_RW", &given.rw, default.rw, strobe_on(Protocol::I8080)),
            group("PIN_CS", &given.cs, default.cs, several_chips),
            group("PIN_RESET", &given.reset, default.reset, None),
            group("PIN_CLOCK", &given.clock, default.clock, None),
            group("PIN_BACKLIGHT", &given.backlight, default.backlight, None),
        ]
    }

    pub fn wiring(&self) -> Wiring {
        let mut pins: [_; Signal::COUNT] = Default::default();
        for group in self.pin_groups() {
            let signals = Signal::all().filter(|signal| signal.setting() == group.name);
            signals.zip(group.pins()).for_each(|(signal, pin)| pins[signal.index()] = pin.clone());
        }
        let spi_hz = self.pins.spi_hz as f32;
        Wiring {
            protocol: self.protocol(),
            select: self.select(),
            chips: self.module().chips,
            pins,
            backlight_active: self.pins.backlight_active,
            spi: self.pins.spi,
            spi_hz: (spi_hz / self.controller.slow).min(spi_hz) as u32,
            i2c: self.pins.i2c,
        }
    }

    pub(super) fn check_pins(&self) -> Result<(), SettingsError> {
        self.pin_groups()
            .iter()
            .filter(|group| group.is_used())
            .try_for_each(|group| self.check_count(group))?;
        let wiring = self.wiring();
        self.check_clashes(&wiring)?;
        for (signal, pin) in wiring.signals() {
            let fix = match (signal, pin) {
                (Signal::Line(_), Pin::Pwm(_)) => {
                    "only the clock and the backlight take a PWM channel: give a GPIO"
                }
                (Signal::Clock, Pin::Pwm(_)) => continue,
                (Signal::Clock, _) if pin.bcm().and_then(PwmPin::of).is_none() => {
                    "that pin has no hardware PWM: use 12, 13, 18 or 19 on a Pi, a channel such as pwmchip0:1 on \
                     any board, or none if the clock comes from elsewhere"
                }
                _ => continue,
            };
            return Err(self.raw.wrong(signal.setting(), fix));
        }
        Ok(())
    }

    fn check_count(&self, group: &PinGroup) -> Result<(), SettingsError> {
        let (pins, count) = (group.pins(), group.default.len());
        if let Some(reason) = group.needed.filter(|_| pins.contains(&None)) {
            return Err(self.raw.wrong(group.name, &format!("{reason}: give its pin")));
        }
        if pins.len() != count && *pins != [None] {
            let (module, plural) = (self.module().name, if count == 1 { "" } else { "s" });
            return Err(self.raw.wrong(group.name, &format!("the {module} takes {count} pin{plural} here")));
        }
        Ok(())
    }

    fn check_clashes(&self, wiring: &Wiring) -> Result<(), SettingsError> {
        // Where a port's pins depend on the board, the board checks them when it is opened.
        let port = PortPins::on_every_pi(wiring)
            .filter(|pins| pins.select.is_some() || wiring.protocol == Protocol::I2c);
        let port_pins = port.into_iter().flat_map(PortPins::iter);
        let mut taken: Vec<_> = port_pins.map(|gpio| (Pin::Bcm(gpio), port_setting(wiring))).collect();
        for (signal, pin) in wiring.signals() {
            let name = signal.setting();
            if let Some(&(_, other)) = taken.iter().find(|(taken, _)| taken == pin) {
                // The setting that the user gave is the one to show.
                let (name, other) =
                    if self.raw.value(name).is_some() { (name, other) } else { (other, name) };
                let fix =
                    format!("{pin} is named twice, here and in FBGLASS_{other}: give each line its own pin");
                return Err(self.raw.wrong(name, &fix));
            }
            taken.push((pin.clone(), name));
        }
        Ok(())
    }

    pub(super) fn pin_warnings(&self) -> Vec<String> {
        let (wiring, module, bus) = (self.wiring(), self.module().name, self.protocol().name());
        let mut warnings = Vec::new();
        let mut warn = |name, text: &str| warnings.push(self.raw.wrong(name, text).0);
        for group in self.pin_groups() {
            if !group.is_used() && group.given.into_iter().flatten().any(Option::is_some) {
                warn(group.name, &format!("ignored, as the {module} has no such line on the {bus} bus"));
            }
        }
        for (signal, pin) in wiring.signals() {
            let has_pin = |pins: PortPins| pins.iter().any(|gpio| Some(gpio) == pin.bcm());
            let clashes = |generation: &Generation| PortPins::on(*generation, &wiring).is_some_and(has_pin);
            let boards: Vec<_> = Generation::ALL.into_iter().filter(clashes).map(Generation::name).collect();
            if !boards.is_empty() {
                let (boards, port) = (boards.join(" and "), port_setting(&wiring));
                warn(signal.setting(), &format!("on {boards}, {pin} belongs to the port of FBGLASS_{port}"));
            }
        }
        if wiring.backlight_active == Level::Low && wiring.pin(Signal::Backlight).is_none() {
            warn("BACKLIGHT_ACTIVE", "ignored, as the backlight has no pin");
        }
        if wiring.protocol != Protocol::I2c {
            let (given, default) = (wiring.i2c, I2cPort::default());
            let changed =
                [("I2C", given.bus != default.bus), ("I2C_ADDRESS", given.address != default.address)];
            for (name, _) in changed.into_iter().filter(|&(_, is_changed)| is_changed) {
                warn(name, &format!("ignored, as the {module} is on the {bus} bus"));
            }
        } else if !I2cPort::DISPLAY_ADDRESSES.contains(&wiring.i2c.address) {
            warn("I2C_ADDRESS", "a display is at 0x3c or 0x3d, and another chip can be upset by a picture");
        }
        warnings
    }
}

/// The setting that names the port of a module on a serial bus.
fn port_setting(wiring: &Wiring) -> &'static str {
    if wiring.protocol == Protocol::I2c { "I2C" } else { "SPI" }
}

#[cfg(test)]
mod tests;
