//! The table of modules. A new row also needs a twin in `sim/twins.rs`.

use super::{Contrast, ControlPins, Glass, Module, Upright, VoltageLimits, connector};
use crate::bus::{Level, Protocol, Select};
use crate::panel::controller::ks0108::Ks0108;
use crate::panel::controller::pcd8544::Pcd8544;
use crate::panel::controller::sbn1661g::Sbn1661g;
use crate::panel::controller::sh1106::Sh1106;
use crate::panel::controller::ssd1322::Ssd1322;
use crate::panel::controller::ssd1327::Ssd1327;
use crate::panel::controller::st7920::St7920;
use crate::panel::controller::{sh1107, ssd130x, st7565};
use crate::panel::{ComPins, Voltage};
use crate::picture::Size;

pub const MODULES: [&Module; 33] = [
    &G1206T2,
    &G1203A9,
    &PG12232,
    &G123A,
    &G1203E0,
    &SSD1306,
    &SSD1306_128X32,
    &SSD1306_96X16,
    &SSD1306_72X40,
    &SSD1306_64X48,
    &SSD1306_64X32,
    &SSD1315,
    &SSD1309,
    &SSD1305_128X32,
    &SH1106,
    &SH1107,
    &SH1107_128X64,
    &SSD1322,
    &SSD1327,
    &ST7567,
    &UC1701,
    &ST7565,
    &DOGM128,
    &PCD8544,
    &ST7920,
    &KS0108,
    &KS0108_192X64,
    &ADAFRUIT_PIOLED,
    &ADAFRUIT_OLED_BONNET,
    &ADAFRUIT_2_23_BONNET,
    &WAVESHARE_1_3_HAT,
    &WAVESHARE_2_23_HAT,
    &PIMORONI_GFX_HAT,
];

const BLACK_ON_WHITE: [[u8; 3]; 2] = [[24, 28, 40], [222, 230, 232]];
const BLACK_ON_GREEN: [[u8; 3]; 2] = [[28, 44, 40], [168, 204, 48]];

/// The chip's own order of columns and rows.
const FORWARD: Upright = Upright { reverse_columns: false, reverse_rows: false, column_offset: 0 };

/// Half a turn from the chip's own order, as most OLEDs are mounted.
const fn rotated_180(column_offset: u8) -> Upright {
    Upright { reverse_columns: true, reverse_rows: true, column_offset }
}

const fn contrast(default: u8) -> Option<Contrast> {
    Some(Contrast { default, rated: None })
}

// ---- Modules with a part number and a datasheet ----

pub(crate) const G1206T2: Module = Module {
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
    com_pins: None,
    buses: &[Protocol::M6800],
    may_be_overclocked: true,
    five_volt: true,
    needs_clock: false,
    connector: connector::G1206T2,
    pins: ControlPins { a0: Some(16), reset: Some(4), backlight: Some(13) },
};

pub(super) const G1203A9: Module = Module {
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

pub(super) const PG12232: Module = Module {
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

// ---- OLEDs ----

pub(crate) const SSD1306: Module = Module {
    name: "ssd1306",
    part: "SSD1306-128x64",
    sold_as: "0.96\" OLED, GM009605",
    has_single_source: false,
    size: Size::new(128, 64),
    glass: Glass::Oled,
    colours: [[4, 4, 8], [226, 240, 255]],
    controller: &ssd130x::SSD1306,
    chips: 1,
    select: Select::ChipSelect(Level::Low),
    upright: rotated_180(0),
    contrast: contrast(0xCF),
    voltage: None,
    com_pins: Some(ComPins::Alternating),
    buses: &[Protocol::I2c, Protocol::Spi],
    may_be_overclocked: true,
    five_volt: false,
    needs_clock: false,
    connector: connector::OLED,
    pins: ControlPins { a0: Some(24), reset: Some(25), backlight: None },
};

const SSD1306_128X32: Module = Module {
    name: "ssd1306-128x32",
    part: "SSD1306-128x32",
    sold_as: "0.91\" OLED",
    size: Size::new(128, 32),
    com_pins: Some(ComPins::Sequential),
    ..SSD1306
};

const SSD1306_96X16: Module = Module {
    name: "ssd1306-96x16",
    part: "SSD1306-96x16",
    sold_as: "0.69\" OLED",
    size: Size::new(96, 16),
    ..SSD1306_128X32
};

const SSD1306_72X40: Module = Module {
    name: "ssd1306-72x40",
    part: "SSD1306-72x40",
    sold_as: "0.42\" OLED",
    size: Size::new(72, 40),
    controller: &ssd130x::SSD1306_INTERNAL_IREF,
    upright: rotated_180(28),
    ..SSD1306
};

const SSD1306_64X48: Module = Module {
    name: "ssd1306-64x48",
    part: "SSD1306-64x48",
    sold_as: "0.66\" OLED",
    size: Size::new(64, 48),
    upright: rotated_180(32),
    ..SSD1306
};

const SSD1306_64X32: Module = Module {
    name: "ssd1306-64x32",
    part: "SSD1306-64x32",
    sold_as: "0.49\" OLED",
    size: Size::new(64, 32),
    ..SSD1306_64X48
};

const SSD1315: Module = Module {
    name: "ssd1315",
    part: "SSD1315-128x64",
    sold_as: "0.96\" OLED that says SSD1315",
    controller: &ssd130x::SSD1315,
    ..SSD1306
};

const SSD1309: Module = Module {
    name: "ssd1309",
    part: "SSD1309-128x64",
    sold_as: "2.42\" or 1.54\" OLED",
    has_single_source: true,
    controller: &ssd130x::SSD1309,
    contrast: contrast(0x6F),
    connector: connector::OLED_WITH_RESET,
    ..SSD1306
};

const SSD1305_128X32: Module = Module {
    name: "ssd1305-128x32",
    part: "SSD1305-128x32",
    sold_as: "2.23\" OLED",
    size: Size::new(128, 32),
    controller: &ssd130x::SSD1305,
    upright: rotated_180(4),
    contrast: contrast(0x80),
    ..SSD1309
};

const SH1106: Module = Module {
    name: "sh1106",
    part: "SH1106-128x64",
    sold_as: "1.3\" OLED, even if it says SSD1306",
    controller: &Sh1106,
    upright: rotated_180(2),
    contrast: contrast(0x80),
    ..SSD1306
};

const SH1107: Module = Module {
    name: "sh1107",
    part: "SH1107-128x128",
    sold_as: "1.12\" or 1.5\" OLED, square",
    has_single_source: true,
    size: Size::new(128, 128),
    controller: &sh1107::SH1107,
    upright: FORWARD,
    contrast: contrast(0x4F),
    com_pins: None,
    may_be_overclocked: false,
    connector: connector::OLED_WITH_RESET,
    ..SSD1306
};

const SH1107_128X64: Module = Module {
    name: "sh1107-128x64",
    part: "SH1107-64x128",
    sold_as: "128x64 OLED FeatherWing, Waveshare 1.3inch OLED (C)",
    size: Size::new(128, 64),
    controller: &sh1107::SH1107_WIDE,
    ..SH1107
};

const SSD1322: Module = Module {
    name: "ssd1322",
    part: "SSD1322-256x64",
    sold_as: "3.12\", 2.8\" or 5.5\" OLED with 16 greys",
    has_single_source: false,
    size: Size::new(256, 64),
    controller: &Ssd1322,
    upright: Upright { reverse_columns: false, reverse_rows: true, column_offset: 112 },
    contrast: contrast(0x9F),
    buses: &[Protocol::Spi],
    connector: connector::SSD1322,
    ..SH1107
};

const SSD1327: Module = Module {
    name: "ssd1327",
    part: "SSD1327-128x128",
    sold_as: "1.5\" OLED with 16 greys",
    has_single_source: false,
    controller: &Ssd1327,
    upright: rotated_180(0),
    contrast: contrast(0x80),
    ..SH1107
};

// ---- LCDs that many makers sell ----

const ST7567: Module = Module {
    name: "st7567",
    part: "ST7567-128x64",
    sold_as: "JLX12864, 12864 COG LCD",
    has_single_source: true,
    size: Size::new(128, 64),
    colours: BLACK_ON_WHITE,
    upright: Upright { reverse_rows: true, ..FORWARD },
    contrast: contrast(0x28),
    voltage: Some(VoltageLimits {
        default: Voltage { bias: 0, ratio: 3 },
        biases: &[9, 7],
        highest_ratio: 7,
    }),
    buses: &[Protocol::Spi],
    connector: connector::SPI_LCD,
    pins: ControlPins { a0: Some(24), reset: Some(25), backlight: Some(13) },
    ..G1203E0
};

const UC1701: Module = Module {
    name: "uc1701",
    part: "UC1701-128x64",
    sold_as: "mini12864, UC1701X",
    has_single_source: false,
    controller: &st7565::UC1701,
    voltage: Some(VoltageLimits {
        default: Voltage { bias: 0, ratio: 3 },
        biases: &[9, 7],
        highest_ratio: 4,
    }),
    ..ST7567
};

const ST7565: Module = Module {
    name: "st7565",
    part: "ST7565-128x64",
    sold_as: "ST7565R",
    controller: &st7565::ST7565,
    ..ST7567
};

const DOGM128: Module = Module {
    name: "dogm128",
    part: "EA-DOGM128",
    sold_as: "EA DOGM128-6",
    upright: Upright { reverse_columns: true, ..FORWARD },
    contrast: contrast(0x18),
    voltage: Some(VoltageLimits {
        default: Voltage { bias: 0, ratio: 7 },
        biases: &[9, 7],
        highest_ratio: 7,
    }),
    connector: connector::DOGM128,
    ..ST7565
};

const PCD8544: Module = Module {
    name: "pcd8544",
    part: "PCD8544-84x48",
    sold_as: "Nokia 5110 or 3310 LCD",
    size: Size::new(84, 48),
    colours: [[30, 38, 34], [164, 184, 160]],
    controller: &Pcd8544,
    upright: FORWARD,
    contrast: contrast(0x30),
    voltage: None,
    may_be_overclocked: false,
    connector: connector::PCD8544,
    ..ST7567
};

const ST7920: Module = Module {
    name: "st7920",
    part: "ST7920-128x64",
    sold_as: "12864 LCD with PSB, 12864B",
    size: Size::new(128, 64),
    colours: BLACK_ON_GREEN,
    controller: &St7920,
    select: Select::ChipSelect(Level::High),
    upright: FORWARD,
    contrast: None,
    voltage: None,
    may_be_overclocked: false,
    five_volt: true,
    connector: connector::ST7920,
    pins: ControlPins { a0: None, ..ST7567.pins },
    ..ST7567
};

const KS0108: Module = Module {
    name: "ks0108",
    part: "KS0108-128x64",
    sold_as: "12864 LCD with CS1 and CS2, S6B0108, NT7108",
    colours: BLACK_ON_GREEN,
    connector: connector::KS0108_128X64,
    ..G1206T2
};

const KS0108_192X64: Module = Module {
    name: "ks0108-192x64",
    part: "KS0108-192x64",
    sold_as: "19264 LCD, ERM19264",
    has_single_source: true,
    size: Size::new(192, 64),
    chips: 3,
    select: Select::ChipSelect(Level::Low),
    connector: connector::KS0108_192X64,
    ..KS0108
};

// ---- Boards that plug onto a Raspberry Pi ----

const ADAFRUIT_PIOLED: Module = Module {
    name: "adafruit-pioled",
    part: "Adafruit-PiOLED",
    sold_as: "Adafruit PiOLED 128x32",
    buses: &[Protocol::I2c],
    connector: connector::HAT,
    pins: ControlPins { reset: None, ..SSD1306.pins },
    ..SSD1306_128X32
};

const ADAFRUIT_OLED_BONNET: Module = Module {
    name: "adafruit-oled-bonnet",
    part: "Adafruit-OLED-Bonnet",
    sold_as: "Adafruit 128x64 OLED Bonnet",
    size: Size::new(128, 64),
    com_pins: Some(ComPins::Alternating),
    ..ADAFRUIT_PIOLED
};

const ADAFRUIT_2_23_BONNET: Module = Module {
    name: "adafruit-2.23-bonnet",
    part: "Adafruit-2.23-Bonnet",
    sold_as: "Adafruit 2.23\" Monochrome OLED Bonnet",
    buses: &[Protocol::I2c],
    connector: connector::HAT,
    pins: ControlPins { reset: Some(4), ..SSD1306.pins },
    ..SSD1305_128X32
};

const WAVESHARE_1_3_HAT: Module = Module {
    name: "waveshare-1.3-hat",
    part: "Waveshare-1.3-HAT",
    sold_as: "Waveshare 1.3inch OLED HAT",
    upright: Upright { column_offset: 2, ..FORWARD },
    buses: &[Protocol::Spi, Protocol::I2c],
    connector: connector::HAT,
    ..SH1106
};

const WAVESHARE_2_23_HAT: Module = Module {
    name: "waveshare-2.23-hat",
    part: "Waveshare-2.23-HAT",
    sold_as: "Waveshare 2.23inch OLED HAT",
    buses: &[Protocol::Spi, Protocol::I2c],
    connector: connector::HAT,
    ..SSD1305_128X32
};

const PIMORONI_GFX_HAT: Module = Module {
    name: "pimoroni-gfx-hat",
    part: "Pimoroni-GFX-HAT",
    sold_as: "Pimoroni GFX HAT",
    contrast: contrast(0x3A),
    voltage: Some(VoltageLimits {
        default: Voltage { bias: 1, ratio: 3 },
        biases: &[9, 7],
        highest_ratio: 3,
    }),
    connector: connector::HAT,
    pins: ControlPins { a0: Some(6), reset: Some(5), backlight: None },
    ..ST7567
};
