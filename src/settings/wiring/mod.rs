//! From the pin and port settings to a [`Wiring`], and what is refused on the way.

pub(super) mod parse;

use super::{Complaint, PanelSettings, RawSettings};
use crate::bus::wiring::pi::{Generation, PortPins, PwmPin};
use crate::bus::wiring::{I2cPort, Pin, Signal};
use crate::bus::{Level, Line, Protocol, SpiPort, Wiring};
use crate::message::Key;
use crate::panel::Module;

/// It suits every controller that is never busy.
const USUAL_SPI_HZ: u32 = 4_000_000;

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
    pub spi_hz: Option<u32>,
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
            spi_hz: None,
            i2c: I2cPort::default(),
        }
    }
}

/// One `PIN_` setting, as it applies to this module on this bus.
struct PinGroup<'a> {
    key: Key,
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

    fn check_count(&self, module: &str) -> Result<(), Complaint> {
        let (pins, count) = (self.pins(), self.default.len());
        if let Some(reason) = self.needed.filter(|_| pins.contains(&None)) {
            return Err((self.key, format!("{reason}: give its pin")));
        }
        if pins.len() != count && *pins != [None] {
            let plural = if count == 1 { "" } else { "s" };
            return Err((self.key, format!("the {module} takes {count} pin{plural} here")));
        }
        Ok(())
    }
}

impl PinSettings {
    fn groups(&self, panel: &PanelSettings) -> [PinGroup<'_>; 8] {
        let default = panel.default_pins();
        let always = Some("the module cannot work without it");
        let strobe_on = |bus| match panel.protocol() == bus {
            true => Some("it is the write strobe of this bus"),
            false => panel.read.then_some("FBGLASS_READ=on needs it"),
        };
        let several_chips =
            (panel.module().chips > 1).then_some("the selects choose between the module's chips");
        let group = |key, given, default: Vec<Option<u8>>, needed| PinGroup {
            key,
            given: Option::as_ref(given),
            default: default.into_iter().map(|gpio| gpio.map(Pin::Bcm)).collect(),
            needed,
        };
        [
            group(Key::PinData, &self.data, default.data, always),
            group(Key::PinA0, &self.a0, default.a0, always),
            group(Key::PinE, &self.e, default.e, strobe_on(Protocol::M6800)),
            group(Key::PinRw, &self.rw, default.rw, strobe_on(Protocol::I8080)),
            group(Key::PinCs, &self.cs, default.cs, several_chips),
            group(Key::PinReset, &self.reset, default.reset, None),
            group(Key::PinClock, &self.clock, default.clock, None),
            group(Key::PinBacklight, &self.backlight, default.backlight, None),
        ]
    }

    /// The SPI clock before `SLOW` divides it.
    pub(super) fn spi_hz(&self, panel: &PanelSettings) -> u32 {
        self.spi_hz.or(panel.module().controller.busy_spi_hz()).unwrap_or(USUAL_SPI_HZ)
    }

    pub(super) fn wiring(&self, panel: &PanelSettings) -> Wiring {
        let mut pins: [_; Signal::COUNT] = Default::default();
        for group in self.groups(panel) {
            let signals = Signal::all().filter(|signal| signal.setting() == group.key);
            signals.zip(group.pins()).for_each(|(signal, pin)| pins[signal.index()] = pin.clone());
        }
        let spi_hz = self.spi_hz(panel) as f32;
        Wiring {
            protocol: panel.protocol(),
            select: panel.select(),
            chips: panel.module().chips,
            pins,
            backlight_active: self.backlight_active,
            spi: self.spi,
            spi_hz: (spi_hz / panel.slow).min(spi_hz) as u32,
            i2c: self.i2c,
        }
    }

    pub(super) fn check(&self, panel: &PanelSettings, raw: &RawSettings) -> Result<(), Complaint> {
        self.groups(panel)
            .iter()
            .filter(|group| group.is_used())
            .try_for_each(|group| group.check_count(panel.module().name))?;
        let wiring = self.wiring(panel);
        check_spi_clock(&wiring, panel.module())?;
        check_clashes(&wiring, raw)?;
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
            return Err((signal.setting(), fix.into()));
        }
        Ok(())
    }

    pub(super) fn warnings(&self, panel: &PanelSettings) -> Vec<Complaint> {
        let (wiring, module, bus) = (self.wiring(panel), panel.module().name, panel.protocol().name());
        let mut warnings = Vec::new();
        let mut warn = |key, text: &str| warnings.push((key, text.into()));
        for group in self.groups(panel) {
            if !group.is_used() && group.given.into_iter().flatten().any(Option::is_some) {
                warn(group.key, &format!("ignored, as the {module} has no such line on the {bus} bus"));
            }
        }
        for (signal, pin) in wiring.signals() {
            let has_pin = |pins: PortPins| pins.iter().any(|gpio| Some(gpio) == pin.bcm());
            let clashes = |generation: &Generation| PortPins::on(*generation, &wiring).is_some_and(has_pin);
            let boards: Vec<_> = Generation::ALL.into_iter().filter(clashes).map(Generation::name).collect();
            if !boards.is_empty() {
                let (boards, port) = (boards.join(" and "), port_setting(&wiring));
                warn(signal.setting(), &format!("on {boards}, {pin} belongs to the port of {port}"));
            }
        }
        if panel.module().controller.needs_reset() && !wiring.has(Line::Reset) {
            let text =
                format!("the {module} starts only after a reset: give its pin, unless a circuit pulses RST");
            warn(Key::PinReset, &text);
        }
        if wiring.backlight_active == Level::Low && wiring.pin(Signal::Backlight).is_none() {
            warn(Key::BacklightActive, "ignored, as the backlight has no pin");
        }
        if wiring.protocol != Protocol::I2c {
            let (given, default) = (wiring.i2c, I2cPort::default());
            let changed =
                [(Key::I2c, given.bus != default.bus), (Key::I2cAddress, given.address != default.address)];
            for (key, _) in changed.into_iter().filter(|&(_, is_changed)| is_changed) {
                warn(key, &format!("ignored, as the {module} is on the {bus} bus"));
            }
        } else if !I2cPort::DISPLAY_ADDRESSES.contains(&wiring.i2c.address) {
            warn(Key::I2cAddress, "a display is at 0x3c or 0x3d, and another chip can be upset by a picture");
        }
        warnings
    }
}

fn check_spi_clock(wiring: &Wiring, module: &Module) -> Result<(), Complaint> {
    let is_binding = wiring.protocol == Protocol::Spi && !module.may_be_overclocked;
    match module.controller.max_spi_hz().filter(|&most| is_binding && wiring.spi_hz > most) {
        Some(most) => {
            Err((Key::SpiHz, format!("that is too fast for the {}: use 10000 to {most}", module.name)))
        }
        None => Ok(()),
    }
}

fn check_clashes(wiring: &Wiring, raw: &RawSettings) -> Result<(), Complaint> {
    // Where a port's pins depend on the board, the board checks them when it is opened.
    let port = PortPins::on_every_pi(wiring)
        .filter(|pins| pins.select.is_some() || wiring.protocol == Protocol::I2c);
    let port_pins = port.into_iter().flat_map(PortPins::iter);
    let mut taken: Vec<_> = port_pins.map(|gpio| (Pin::Bcm(gpio), port_setting(wiring))).collect();
    for (signal, pin) in wiring.signals() {
        let key = signal.setting();
        if let Some(&(_, other)) = taken.iter().find(|(taken, _)| taken == pin) {
            // The setting that the user gave is the one to show.
            let (key, other) = if raw.value(key).is_some() { (key, other) } else { (other, key) };
            let fix = format!("{pin} is named twice, here and in {other}: give each line its own pin");
            return Err((key, fix));
        }
        taken.push((pin.clone(), key));
    }
    Ok(())
}

/// The setting that names the port of a module on a serial bus.
fn port_setting(wiring: &Wiring) -> Key {
    if wiring.protocol == Protocol::I2c { Key::I2c } else { Key::Spi }
}

#[cfg(test)]
mod tests;
