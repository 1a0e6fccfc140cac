//! Each module as the simulator knows it. This table is apart from the driver's on purpose: it says how
//! the hardware is built, so a wrong row in either shows as a wrong picture.

use super::chip::{Datasheet, ks0108, sbn1661g, st7565};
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
    /// Whether a chip's last segment output is on the left.
    pub last_output_is_left: [bool; Chips::MAX],
    /// How many outputs each chip leaves unused on the left of its glass.
    pub unused_outputs: [u8; Chips::MAX],
    /// Whether the first row of a forward scan is at the bottom.
    pub first_row_is_bottom: bool,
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
    last_output_is_left: [false; Chips::MAX],
    unused_outputs: [0; Chips::MAX],
    first_row_is_bottom: false,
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

/// By the name that `PANEL` gives the module.
const TWINS: &[(&str, Twin)] = &[
    ("g1206t2", KS0108_128X64),
    ("g1203a9", SBN1661G_122X32),
    ("pg12232", SBN1661G_122X32),
    ("g123a", Twin { select: Select::Enable, driven_is_light: true, ..SBN1661G_122X32 }),
    ("g1203e0", ST7567_128X32),
];

impl Twin {
    pub fn named(name: &str) -> Option<&'static Self> {
        TWINS.iter().find(|(panel, _)| *panel == name).map(|(_, twin)| twin)
    }

    /// Joins one chip to its glass the other way round, with the same outputs in use.
    pub fn reverse_columns(&mut self, chip: usize) {
        let spare = (self.chip.columns - self.chip_width()) as u8;
        self.last_output_is_left[chip] ^= true;
        self.unused_outputs[chip] = spare - self.unused_outputs[chip];
    }

    pub(super) fn chip_width(&self) -> usize {
        self.size.width / self.chips
    }
}
