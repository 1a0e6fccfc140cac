//! Where each pin of a module goes, given the settings.

use super::header::HeaderPin;
use crate::bus::wiring::pi::PortPins;
use crate::bus::wiring::{Pin, Signal};
use crate::bus::{Chips, Level, Line, Protocol, Select};
use crate::panel::{ConnectorStyle, PinRole, Setup};

/// Where a wire goes.
pub(super) enum End {
    /// A supply, or a GPIO of a Pi.
    Header(HeaderPin),
    /// A pin whose place on the board we do not know.
    Board(Pin),
    /// What the remark says.
    Elsewhere,
}

pub(super) struct Wire {
    /// The pin's number in the module's datasheet, where it has one.
    pub number: Option<usize>,
    pub name: &'static str,
    pub end: End,
    pub remark: String,
}

/// A wire's end and its remark.
type Route = (End, String);

pub(super) fn list(setup: &Setup, is_pi: bool) -> Vec<Wire> {
    let (connector, wiring) = (&setup.module.connector, &setup.wiring);
    let router = Router { setup, port: PortPins::on_every_pi(wiring).filter(|_| is_pi) };
    let mut pins: Vec<_> = match (connector.style, wiring.protocol) {
        (ConnectorStyle::Hat, Protocol::I2c) => {
            vec![("SCL", PinRole::SerialClock), ("SDA", PinRole::SerialData)]
        }
        (ConnectorStyle::Hat, _) => {
            vec![
                ("SCLK", PinRole::SerialClock),
                ("MOSI", PinRole::SerialData),
                ("CS", PinRole::Logic(Line::Cs1)),
            ]
        }
        _ => connector.pins(wiring.protocol).collect(),
    };
    let numbered = if connector.style == ConnectorStyle::Numbered { pins.len() } else { 0 };
    // A HAT lists no pins, and a module on I2C may have a RES beside the usual four.
    let unlisted =
        |line: &Line| wiring.has(*line) && !pins.iter().any(|&(_, role)| role == PinRole::Logic(*line));
    let unlisted: Vec<_> = Line::all().filter(unlisted).collect();
    pins.extend(unlisted.into_iter().map(|line| (line.name(), PinRole::Logic(line))));

    let wire = |number, name, (end, remark)| Wire { number, name, end, remark };
    let mut wires: Vec<_> = (1..)
        .zip(pins)
        .map(|(number, (name, role))| wire((number <= numbered).then_some(number), name, router.route(role)))
        .collect();
    if let Some(pin) = wiring.pin(Signal::Backlight) {
        wires.push(wire(
            None,
            "(base)",
            to_pin(pin, "through 1k, to the base of the backlight's transistor"),
        ));
    }
    wires
}

struct Router<'a> {
    setup: &'a Setup,
    /// The pins of the SPI or I2C port, if they are known.
    port: Option<PortPins>,
}

impl Router<'_> {
    fn route(&self, role: PinRole) -> Route {
        let wiring = &self.setup.wiring;
        let is_i2c = wiring.protocol == Protocol::I2c;
        match role {
            PinRole::Ground => to_header(HeaderPin::Ground, ""),
            PinRole::Supply => to_header(self.rail(Level::High), ""),
            PinRole::Logic(line) => self.route_line(line),
            PinRole::SerialClock => {
                self.to_port(if is_i2c { "SCL" } else { "SCLK" }, |pins| Some(pins.clock))
            }
            PinRole::SerialData => self.to_port(if is_i2c { "SDA" } else { "MOSI" }, |pins| Some(pins.data)),
            PinRole::Clock => match wiring.pin(Signal::Clock) {
                Some(pin) => to_pin(pin, "2 kHz from hardware PWM"),
                None => elsewhere("a 2 kHz square wave of your own, which must never stop"),
            },
            PinRole::Contrast { volts, lower_end } => elsewhere(&format!(
                "about {volts} V: the wiper of a 10k potentiometer between 5 V and {lower_end}"
            )),
            PinRole::Bias => elsewhere("a voltage that the module makes; never to the board"),
            PinRole::Parallel => self.tie(wiring.protocol.is_parallel().into()),
            PinRole::Motorola => self.tie((wiring.protocol != Protocol::I8080).into()),
            PinRole::Anode { ohms } => match (wiring.pin(Signal::Backlight), wiring.backlight_active) {
                (Some(_), Level::Low) => elsewhere(&format!(
                    "through {ohms} ohms, the collector of a PNP transistor whose emitter is on 3.3 V"
                )),
                _ => to_header(HeaderPin::FiveVolts, &format!("through {ohms} ohms")),
            },
            PinRole::Cathode => match (wiring.pin(Signal::Backlight), wiring.backlight_active) {
                (Some(_), Level::High) => {
                    elsewhere("the collector of an NPN transistor whose emitter is on ground")
                }
                (Some(_), Level::Low) => to_header(HeaderPin::Ground, ""),
                (None, _) => to_header(HeaderPin::Ground, "always lit"),
            },
            PinRole::Unused => elsewhere("not connected"),
        }
    }

    fn route_line(&self, line: Line) -> Route {
        let Setup { module, wiring, .. } = self.setup;
        if let Some(pin) = wiring.pin(line) {
            let remark = match (wiring.protocol, line) {
                (Protocol::I8080, Line::E1) => "/RD",
                (Protocol::I8080, Line::Rw) => "/WR",
                _ => "",
            };
            return to_pin(pin, remark);
        }
        match (wiring.protocol, line) {
            (Protocol::Spi, Line::D7) => self.route(PinRole::SerialData),
            (Protocol::Spi, Line::D6) => self.route(PinRole::SerialClock),
            // A port's chip enable is active low.
            (Protocol::Spi, Line::Cs1) if module.select == Select::ChipSelect(Level::Low) => {
                self.to_port(&format!("CE{}", wiring.spi.select), |pins| pins.select)
            }
            (_, Line::Cs1) => self.tie(wiring.select.level(line, Chips::only(0)).unwrap_or(Level::Low)),
            _ if Line::SELECTS.contains(&line) => elsewhere("not on a module that decodes its selects"),
            (Protocol::M6800, Line::Rw) => self.tie(Level::Low),
            (protocol, Line::Reset) => elsewhere(match module.reset_rest(protocol) {
                Level::Low => "a reset circuit of your own, which rests low",
                Level::High => "a reset circuit of your own, which rests high",
            }),
            _ => self.tie(Level::High),
        }
    }

    fn to_port(&self, signal: &str, gpio: fn(PortPins) -> Option<u8>) -> Route {
        let wiring = &self.setup.wiring;
        let remark = match wiring.protocol {
            Protocol::I2c => format!("{signal} of I2C {}", wiring.i2c.bus),
            _ => format!("{signal} of SPI {}", wiring.spi.bus),
        };
        match self.port.and_then(gpio) {
            Some(gpio) => to_header(HeaderPin::Gpio(gpio), &remark),
            None => elsewhere(&format!("{remark}, whose pin depends on the board")),
        }
    }

    fn rail(&self, level: Level) -> HeaderPin {
        match level {
            Level::Low => HeaderPin::Ground,
            Level::High if self.setup.module.five_volt => HeaderPin::FiveVolts,
            Level::High => HeaderPin::ThreeVolts,
        }
    }

    fn tie(&self, level: Level) -> Route {
        to_header(self.rail(level), if level == Level::High { "tied high" } else { "tied low" })
    }
}

fn to_pin(pin: &Pin, remark: &str) -> Route {
    match pin.bcm() {
        Some(gpio) => to_header(HeaderPin::Gpio(gpio), remark),
        None => (End::Board(pin.clone()), remark.into()),
    }
}

fn to_header(pin: HeaderPin, remark: &str) -> Route {
    (End::Header(pin), remark.into())
}

fn elsewhere(remark: &str) -> Route {
    (End::Elsewhere, remark.into())
}
