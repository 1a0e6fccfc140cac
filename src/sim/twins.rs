//! Each module as the simulator knows it. This table is apart from the driver's on purpose: it says how
//! the hardware is built, so a wrong row in either shows as a wrong picture.

use super::chip::{Datasheet, ks0108, pcd8544, sbn1661g, sh1106, sh1107, ssd130x, ssd132x, st7565, st7920};
use crate::bus::{Chips, Level, Select};
use crate::picture::Size;

/// A simulated module.
#[derive(Clone, Copy, Debug)]
pub struct Twin {
    pub(crate) chip: &'static Datasheet,
    pub chips: usize,
    pub select: Select,
    pub size: Size,
    pub driven_is_light: bool,
    pub has_greys: bool,
    /// Whether a chip's last segment output is on the left.
    pub last_output_is_left: [bool; Chips::MAX],
    /// How many outputs each chip leaves unused on the left of its glass.
    pub unused_outputs: [u8; Chips::MAX],
    /// Whether the first row of a forward scan is at the bottom.
    pub first_row_is_bottom: bool,
    /// Whether an OLED takes its rows from the chip's two sides in turn.
    pub rows_alternate: bool,
    /// On an SH1107 whose COM lines are the rows of the glass and not its columns, the first that is used.
    pub rows_from_com: Option<usize>,
    /// Whether an OLED stays dark unless the chip sets the current of its dots.
    pub needs_inner_reference: bool,
    /// The highest step of the chip's regulator that the glass can take.
    pub highest_ratio: u8,
    /// Whether the board is safe from the module's voltage during a read.
    pub may_be_read: bool,
}

const KS0108_128X64: Twin = Twin {
    chip: &ks0108::KS0108,
    chips: 2,
    select: Select::ChipSelect(Level::High),
    size: Size::new(128, 64),
    driven_is_light: false,
    has_greys: false,
    last_output_is_left: [false; Chips::MAX],
    unused_outputs: [0; Chips::MAX],
    first_row_is_bottom: false,
    rows_alternate: false,
    rows_from_com: None,
    needs_inner_reference: false,
    highest_ratio: 0,
    may_be_read: false,
};

const SBN1661G_122X32: Twin = Twin {
    chip: &sbn1661g::SBN1661G,
    select: Select::ChipSelect(Level::Low),
    size: Size::new(122, 32),
    ..KS0108_128X64
};

const ST7567_128X32: Twin = Twin {
    chip: &st7565::ST7565_FAMILY,
    chips: 1,
    select: Select::ChipSelect(Level::Low),
    size: Size::new(128, 32),
    highest_ratio: 2,
    ..KS0108_128X64
};

const LCD_128X64: Twin =
    Twin { size: Size::new(128, 64), first_row_is_bottom: true, highest_ratio: 7, ..ST7567_128X32 };

/// The usual OLED, whose chip sits below the glass and so is upside down.
const fn oled(chip: &'static Datasheet, width: usize, height: usize, unused_outputs: u8) -> Twin {
    Twin {
        chip,
        size: Size::new(width, height),
        driven_is_light: true,
        last_output_is_left: [true; Chips::MAX],
        unused_outputs: [unused_outputs; Chips::MAX],
        first_row_is_bottom: true,
        rows_alternate: true,
        ..ST7567_128X32
    }
}

const SSD1306_128X64: Twin = oled(&ssd130x::SSD1306, 128, 64, 0);
const SSD1306_128X32: Twin = Twin { rows_alternate: false, ..oled(&ssd130x::SSD1306, 128, 32, 0) };
const SSD1305_128X32: Twin = oled(&ssd130x::SSD1305, 128, 32, 4);
const SH1106_128X64: Twin = oled(&sh1106::SH1106, 128, 64, 2);
const SH1107_128X128: Twin =
    Twin { chip: &sh1107::SH1107, size: Size::new(128, 128), driven_is_light: true, ..ST7567_128X32 };

/// By the name that `PANEL` gives the module.
const TWINS: &[(&str, Twin)] = &[
    ("g1206t2", KS0108_128X64),
    ("g1203a9", SBN1661G_122X32),
    ("pg12232", SBN1661G_122X32),
    ("g123a", Twin { select: Select::Enable, driven_is_light: true, ..SBN1661G_122X32 }),
    ("g1203e0", ST7567_128X32),
    ("ssd1306", SSD1306_128X64),
    ("ssd1306-128x32", SSD1306_128X32),
    ("ssd1306-96x16", Twin { size: Size::new(96, 16), ..SSD1306_128X32 }),
    ("ssd1306-72x40", Twin { needs_inner_reference: true, ..oled(&ssd130x::SSD1306, 72, 40, 28) }),
    ("ssd1306-64x48", oled(&ssd130x::SSD1306, 64, 48, 32)),
    ("ssd1306-64x32", oled(&ssd130x::SSD1306, 64, 32, 32)),
    ("ssd1315", SSD1306_128X64),
    ("ssd1309", oled(&ssd130x::SSD1309, 128, 64, 0)),
    ("ssd1305-128x32", SSD1305_128X32),
    ("sh1106", SH1106_128X64),
    ("sh1107", SH1107_128X128),
    (
        "sh1107-128x64",
        Twin {
            size: Size::new(128, 64),
            rows_from_com: Some(32),
            first_row_is_bottom: true,
            ..SH1107_128X128
        },
    ),
    (
        "ssd1322",
        Twin {
            has_greys: true,
            last_output_is_left: [false; Chips::MAX],
            ..oled(&ssd132x::SSD1322, 256, 64, 112)
        },
    ),
    ("ssd1327", Twin { has_greys: true, ..oled(&ssd132x::SSD1327, 128, 128, 0) }),
    ("st7567", LCD_128X64),
    ("uc1701", Twin { highest_ratio: 4, ..LCD_128X64 }),
    ("st7565", LCD_128X64),
    ("dogm128", Twin { last_output_is_left: [true; Chips::MAX], first_row_is_bottom: false, ..LCD_128X64 }),
    ("pcd8544", Twin { chip: &pcd8544::PCD8544, size: Size::new(84, 48), ..ST7567_128X32 }),
    ("st7920", Twin { chip: &st7920::ST7920, chips: 1, ..KS0108_128X64 }),
    ("ks0108", KS0108_128X64),
    (
        "ks0108-192x64",
        Twin { chips: 3, select: Select::ChipSelect(Level::Low), size: Size::new(192, 64), ..KS0108_128X64 },
    ),
    ("adafruit-pioled", SSD1306_128X32),
    ("adafruit-oled-bonnet", SSD1306_128X64),
    ("adafruit-2.23-bonnet", SSD1305_128X32),
    (
        "waveshare-1.3-hat",
        Twin { last_output_is_left: [false; Chips::MAX], first_row_is_bottom: false, ..SH1106_128X64 },
    ),
    ("waveshare-2.23-hat", SSD1305_128X32),
    ("pimoroni-gfx-hat", Twin { highest_ratio: 3, ..LCD_128X64 }),
];

impl Twin {
    pub(crate) fn named(name: &str) -> Option<&'static Self> {
        TWINS.iter().find(|(panel, _)| *panel == name).map(|(_, twin)| twin)
    }

    /// Joins one chip to its glass the other way round, with the same outputs in use.
    pub(crate) fn reverse_columns(&mut self, chip: usize) {
        let spare = (self.chip.columns - self.chip_width()) as u8;
        self.last_output_is_left[chip] ^= true;
        self.unused_outputs[chip] = spare - self.unused_outputs[chip];
    }

    /// The chip that drives a column of the glass, and the output with which it does.
    pub(super) fn output_at(&self, x: usize) -> (usize, usize) {
        let chip = x / self.chip_width();
        let from_left = usize::from(self.unused_outputs[chip]) + x % self.chip_width();
        (chip, if self.last_output_is_left[chip] { self.chip.columns - 1 - from_left } else { from_left })
    }

    fn chip_width(&self) -> usize {
        self.size.width / self.chips
    }
}
