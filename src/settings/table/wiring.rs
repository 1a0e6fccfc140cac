//! The settings for which pins and ports the module is on.

use super::{LEVELS, ROW};
use crate::message::Key;
use crate::settings::value::{choice, join, name_of, whole};
use crate::settings::wiring::parse;
use crate::settings::{Setting, Settings};

/// The pins in force for the setting.
fn show_pins(settings: &Settings, key: Key) -> String {
    let wiring = settings.wiring();
    let pins =
        wiring.signals().filter(|(signal, _)| signal.setting() == key).map(|(_, pin)| pin.to_setting());
    Some(join(pins)).filter(|list| !list.is_empty()).unwrap_or("none".into())
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        key: Key::PinData,
        syntax: "PINS",
        help: "D0 to D7, as eight pins with commas. Any pin is a Pi's BCM number, or on any board CHIP:LINE or \
               a line's name.",
        parse: |s, text| parse::pins(text).map(|pins| s.pins.data = Some(pins)),
        show: |s| show_pins(s, Key::PinData),
        ..ROW
    },
    Setting {
        key: Key::PinA0,
        syntax: "PIN",
        help: "A0, also called D/C, D/I or RS.",
        varies: Some("16; 24 on most SPI panels"),
        parse: |s, text| parse::pins(text).map(|pins| s.pins.a0 = Some(pins)),
        show: |s| show_pins(s, Key::PinA0),
        ..ROW
    },
    Setting {
        key: Key::PinE,
        syntax: "PINS",
        help: "E, or E1 and E2 on the g123a. On an 8080 bus it is /RD, and none if that is tied high.",
        varies: Some("17; 17,18 on the g123a"),
        parse: |s, text| parse::pins(text).map(|pins| s.pins.e = Some(pins)),
        show: |s| show_pins(s, Key::PinE),
        ..ROW
    },
    Setting {
        key: Key::PinRw,
        syntax: "PIN",
        help: "R/W, or none if it is grounded. On an 8080 bus it is /WR.",
        parse: |s, text| parse::pins(text).map(|pins| s.pins.rw = Some(pins)),
        show: |s| show_pins(s, Key::PinRw),
        ..ROW
    },
    Setting {
        key: Key::PinCs,
        syntax: "PINS",
        help: "The chip selects, from CS1 on. A module with one chip may have none.",
        varies: Some("from 5 upwards, such as 5,6; none on SPI, where the port selects the chip"),
        parse: |s, text| parse::pins(text).map(|pins| s.pins.cs = Some(pins)),
        show: |s| show_pins(s, Key::PinCs),
        ..ROW
    },
    Setting {
        key: Key::PinReset,
        syntax: "PIN",
        help: "RES, or none if the module is reset from elsewhere.",
        varies: Some("4; 25 on most SPI panels, and none on I2C"),
        parse: |s, text| parse::pins(text).map(|pins| s.pins.reset = Some(pins)),
        show: |s| show_pins(s, Key::PinReset),
        ..ROW
    },
    Setting {
        key: Key::PinClock,
        syntax: "PIN",
        help: "The hardware PWM that makes the 2 kHz CL clock: a Pi's pin, or a channel such as pwmchip0:1. It \
               is none if the clock comes from elsewhere.",
        varies: Some("12 on the g1203a9 and pg12232"),
        parse: |s, text| parse::pins(text).map(|pins| s.pins.clock = Some(pins)),
        show: |s| show_pins(s, Key::PinClock),
        ..ROW
    },
    Setting {
        key: Key::PinBacklight,
        syntax: "PIN",
        help: "The backlight's transistor, or none. It dims on a Pi's PWM pin or a channel such as pwmchip0:1, \
               and is otherwise only on or off.",
        varies: Some("13; none on OLEDs and HATs"),
        parse: |s, text| parse::pins(text).map(|pins| s.pins.backlight = Some(pins)),
        show: |s| show_pins(s, Key::PinBacklight),
        ..ROW
    },
    Setting {
        key: Key::BacklightActive,
        syntax: "high|low",
        help: "The level of its pin that lights the backlight.",
        parse: |s, text| choice(text, LEVELS).map(|level| s.pins.backlight_active = level),
        show: |s| name_of(s.pins.backlight_active, LEVELS),
        ..ROW
    },
    Setting {
        key: Key::Spi,
        syntax: "BUS.SELECT",
        help: "The SPI port, as in /dev/spidev0.0.",
        parse: |s, text| parse::spi_port(text).map(|port| s.pins.spi = port),
        show: |s| s.pins.spi.to_string(),
        ..ROW
    },
    Setting {
        key: Key::SpiHz,
        syntax: "10000..20000000",
        help: "The SPI clock.",
        varies: Some("4000000; 190000 on an ST7920"),
        parse: |s, text| whole(text, 10_000..=20_000_000).map(|hz| s.pins.spi_hz = Some(hz)),
        show: |s| s.pins.spi_hz(&s.panel).to_string(),
        ..ROW
    },
    Setting {
        key: Key::I2c,
        syntax: "BUS",
        help: "The I2C bus, as in /dev/i2c-1.",
        parse: |s, text| parse::i2c_bus(text).map(|bus| s.pins.i2c.bus = bus),
        show: |s| s.pins.i2c.bus.to_string(),
        ..ROW
    },
    Setting {
        key: Key::I2cAddress,
        syntax: "HEX",
        help: "The display's I2C address: 0x3c or 0x3d. The 78 and 7A that modules print mean the same.",
        parse: |s, text| parse::i2c_address(text).map(|address| s.pins.i2c.address = address),
        show: |s| format!("{:#04x}", s.pins.i2c.address),
        ..ROW
    },
];
