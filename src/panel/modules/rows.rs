//! The table of modules. A new row also needs a twin in `sim/twins.rs`.

use super::{Contrast, ControlPins, Glass, Module, Upright, VoltageLimits, connector};
use crate::bus::{Level, Protocol, Select};
use crate::panel::Voltage;
use crate::panel::controller::ks0108::Ks0108;
use crate::panel::controller::sbn1661g::Sbn1661g;
use crate::panel::controller::st7565;
use crate::picture::Size;

pub const MODULES: [&Module; 5] = [&G1206T2, &G1203A9, &PG12232, &G123A, &G1203E0];

const BLACK_ON_WHITE: [[u8; 3]; 2] = [[24, 28, 40], [222, 230, 232]];
const BLACK_ON_GREEN: [[u8; 3]; 2] = [[28, 44, 40], [168, 204, 48]];

/// The chip's own order of columns and rows.
const FORWARD: Upright = Upright { reverse_columns: false, reverse_rows: false, column_offset: 0 };

// ---- Modules with a part number and a datasheet ----

pub const G1206T2: Module = Module {
    name: "g1206t2",
    part: "G1206T2FSW6B",
    sold_as: "G1206T2FSW6B",
    has_single_source: false,
    size: Size::new(128, 64),
    glass: Glass::Positive,
    colours: BLACK_ON_WHITE,
    controller: &Ks0108,
    chips: 2,
    select: Select::ChipSelect(Level::High),
    upright: FORWARD,
    contrast: None,
    voltage: None,
    buses: &[Protocol::M6800],
    five_volt: true,
    needs_clock: false,
    connector: connector::G1206T2,
    pins: ControlPins { a0: 16, reset: Some(4), backlight: Some(13) },
};

pub const G1203A9: Module = Module {
    name: "g1203a9",
    part: "G1203A9FSW6B",
    sold_as: "G1203A9FSW6B",
    size: Size::new(122, 32),
    controller: &Sbn1661g,
    select: Select::ChipSelect(Level::Low),
    buses: &[Protocol::M6800, Protocol::I8080],
    needs_clock: true,
    connector: connector::G1203A9,
    ..G1206T2
};

pub const PG12232: Module = Module {
    name: "pg12232",
    part: "PG12232LRS",
    sold_as: "PG12232LRS",
    colours: BLACK_ON_GREEN,
    connector: connector::PG12232,
    ..G1203A9
};

pub const G123A: Module = Module {
    name: "g123a",
    part: "G123AXGFGSW6WN55AAC",
    sold_as: "G123AXGFGSW6WN55AAC",
    glass: Glass::Negative,
    colours: [[14, 16, 34], [228, 236, 250]],
    select: Select::Enable,
    buses: &[Protocol::M6800],
    needs_clock: false,
    connector: connector::G123A,
    ..G1203A9
};

pub const G1203E0: Module = Module {
    name: "g1203e0",
    part: "G1203E0FTM1G",
    sold_as: "G1203E0FTM1G",
    size: Size::new(128, 32),
    colours: [[40, 22, 12], [250, 160, 44]],
    controller: &st7565::ST7567,
    chips: 1,
    select: Select::ChipSelect(Level::Low),
    contrast: Some(Contrast { default: 26, rated: Some(21..=32) }),
    voltage: Some(VoltageLimits { default: Voltage { bias: 0, ratio: 2 }, biases: &[6], highest_ratio: 2 }),
    buses: &[Protocol::Spi, Protocol::M6800, Protocol::I8080],
    five_volt: false,
    connector: connector::G1203E0,
    ..G1206T2
};
