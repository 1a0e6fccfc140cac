//! The settings for which pins and ports the module is on.

use super::ROW;
use crate::bus::Line;
use crate::settings::value::{join, whole};
use crate::settings::{Setting, Settings, wiring};

fn show_pins(pins: impl IntoIterator<Item = Option<u8>>) -> String {
    Some(join(pins.into_iter().flatten())).filter(|list| !list.is_empty()).unwrap_or("none".into())
}

fn show_lines(settings: &Settings, lines: &[Line]) -> String {
    let wiring = settings.wiring();
    show_pins(lines.iter().map(|&line| wiring.pin(line)))
}

pub(super) const SETTINGS: &[Setting] = &[
    Setting {
        name: "PIN_DATA",
        syntax: "PINS",
        help: "D0 to D7, as eight BCM numbers with commas.",
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_data = Some(pins)),
        show: |s| show_lines(s, &Line::DATA),
        ..ROW
    },
    Setting {
        name: "PIN_A0",
        syntax: "PIN",
        help: "A0, also called D/I or RS.",
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_a0 = Some(pins)),
        show: |s| show_lines(s, &[Line::A0]),
        ..ROW
    },
    Setting {
        name: "PIN_E",
        syntax: "PINS",
        help: "E, or E1 and E2 on the g123a. On an 8080 bus it is /RD, and none if that is tied high.",
        varies: Some("17; 17,18 on the g123a"),
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_e = Some(pins)),
        show: |s| show_lines(s, &Line::ENABLES),
        ..ROW
    },
    Setting {
        name: "PIN_RW",
        syntax: "PIN",
        help: "R/W, or none if it is grounded. On an 8080 bus it is /WR.",
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_rw = Some(pins)),
        show: |s| show_lines(s, &[Line::Rw]),
        ..ROW
    },
    Setting {
        name: "PIN_CS",
        syntax: "PINS",
        help: "The chip selects, the left half first. A module with one chip may have none.",
        varies: Some("5,6; 5 on the g1203e0, or none on SPI, where the port selects it"),
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_cs = Some(pins)),
        show: |s| show_lines(s, &Line::SELECTS),
        ..ROW
    },
    Setting {
        name: "PIN_RESET",
        syntax: "PIN",
        help: "RES, or none if the module is reset from elsewhere.",
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_reset = Some(pins)),
        show: |s| show_lines(s, &[Line::Reset]),
        ..ROW
    },
    Setting {
        name: "PIN_CLOCK",
        syntax: "PIN",
        help: "The hardware PWM pin that makes the 2 kHz CL clock, or none if it comes from elsewhere.",
        varies: Some("12 on the g1203a9 and pg12232"),
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_clock = Some(pins)),
        show: |s| show_pins([s.wiring().clock]),
        ..ROW
    },
    Setting {
        name: "PIN_BACKLIGHT",
        syntax: "PIN",
        help: "The backlight's transistor, or none. Without hardware PWM it is only on or off.",
        parse: |s, text| wiring::parse_pins(text).map(|pins| s.pins.pin_backlight = Some(pins)),
        show: |s| show_pins([s.wiring().backlight]),
        ..ROW
    },
    Setting {
        name: "SPI",
        syntax: "BUS.SELECT",
        help: "The SPI port, as in /dev/spidev0.0.",
        parse: |s, text| wiring::parse_spi_port(text).map(|port| s.pins.spi = port),
        show: |s| s.pins.spi.to_string(),
        ..ROW
    },
    Setting {
        name: "SPI_HZ",
        syntax: "10000..20000000",
        help: "The SPI clock.",
        parse: |s, text| whole(text, 10_000..=20_000_000).map(|hz| s.pins.spi_hz = hz),
        show: |s| s.pins.spi_hz.to_string(),
        ..ROW
    },
];
