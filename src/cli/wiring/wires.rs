//! Where each pin of a module goes, given the settings.

use super::header::Pin;
use crate::bus::{Chips, Level, Line, Protocol};
use crate::panel::{Connector, Role, Setup};

pub enum End {
    Pi(Pin),
    Elsewhere,
}

pub struct Wire {
    /// The pin's number and name in the module's datasheet. The backlight's transistor has no number.
    pub number: Option<usize>,
    pub name: &'static str,
    pub end: End,
    pub remark: String,
}

pub fn list(setup: &Setup, connector: &Connector) -> Vec<Wire> {
    let wire = |(number, (name, role))| {
        let (end, remark) = route(setup, role);
        Wire { number: Some(number), name, end, remark }
    };
    let transistor = setup.wiring.backlight.map(|gpio| {
        let (end, remark) = to_pi(Pin::Gpio(gpio), "through 1k, to the base of the backlight's transistor");
        Wire { number: None, name: "(base)", end, remark }
    });
    (1..).zip(connector.pins(setup.wiring.protocol)).map(wire).chain(transistor).collect()
}

fn route(setup: &Setup, role: Role) -> (End, String) {
    let wiring = &setup.wiring;
    match role {
        Role::Ground => to_pi(Pin::Ground, ""),
        Role::Supply => to_pi(rail(setup, Level::High), ""),
        Role::Logic(line) => route_line(setup, line),
        Role::SerialClock => route_line(setup, Line::D6),
        Role::SerialData => route_line(setup, Line::D7),
        Role::Clock => match wiring.clock {
            Some(gpio) => to_pi(Pin::Gpio(gpio), "2 kHz from hardware PWM"),
            None => elsewhere("a 2 kHz square wave of your own, which must never stop"),
        },
        Role::Contrast { volts, lower_end } => elsewhere(&format!(
            "about {volts} V: the wiper of a 10k potentiometer between 5 V and {lower_end}"
        )),
        Role::Bias => elsewhere("a voltage that the module makes; never to the Pi"),
        Role::Parallel => strap(setup, Level::from(wiring.protocol != Protocol::Spi)),
        Role::Motorola => strap(setup, Level::from(wiring.protocol != Protocol::I8080)),
        Role::Anode { ohms } => to_pi(Pin::FiveVolts, &format!("through {ohms} ohms")),
        Role::Cathode => match wiring.backlight {
            Some(_) => elsewhere("the collector of an NPN transistor whose emitter is on ground"),
            None => to_pi(Pin::Ground, "always lit"),
        },
        Role::Unused => elsewhere("not connected"),
    }
}

fn route_line(setup: &Setup, line: Line) -> (End, String) {
    let wiring = &setup.wiring;
    if let Some(gpio) = wiring.pin(line) {
        let remark = match (wiring.protocol, line) {
            (Protocol::I8080, Line::E1) => "/RD",
            (Protocol::I8080, Line::Rw) => "/WR",
            _ => "",
        };
        return to_pi(Pin::Gpio(gpio), remark);
    }
    let from_spi = |index: usize, signal: &str| {
        let remark = format!("{signal} of SPI {}", wiring.spi.bus);
        match wiring.spi.pins() {
            Some(pins) => to_pi(Pin::Gpio(pins[index]), &remark),
            None => elsewhere(&format!("{remark}, whose pin depends on the board")),
        }
    };
    match (wiring.protocol, line, wiring.select.level(line, Chips::only(0))) {
        (Protocol::Spi, Line::D7, _) => from_spi(0, "MOSI"),
        (Protocol::Spi, Line::D6, _) => from_spi(1, "SCLK"),
        (Protocol::Spi, Line::Cs1, _) => from_spi(2, &format!("CE{}", wiring.spi.select)),
        (_, _, Some(active)) => strap(setup, active),
        (Protocol::M6800, Line::Rw, _) => strap(setup, Level::Low),
        (protocol, Line::Reset, _) if setup.module.reset_rest(protocol) == Level::Low => {
            elsewhere("a reset circuit of your own, which rests low")
        }
        (_, Line::Reset, _) => elsewhere("a reset circuit of your own, which rests high"),
        _ => strap(setup, Level::High),
    }
}

fn rail(setup: &Setup, level: Level) -> Pin {
    match level {
        Level::Low => Pin::Ground,
        Level::High if setup.module.five_volt => Pin::FiveVolts,
        Level::High => Pin::ThreeVolts,
    }
}

fn strap(setup: &Setup, level: Level) -> (End, String) {
    to_pi(rail(setup, level), if level == Level::High { "tied high" } else { "tied low" })
}

fn to_pi(pin: Pin, remark: &str) -> (End, String) {
    (End::Pi(pin), remark.into())
}

fn elsewhere(remark: &str) -> (End, String) {
    (End::Elsewhere, remark.into())
}
