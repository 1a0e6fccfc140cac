//! The PCD8544 of Nokia's 5110 and 3310: 84 columns by 6 pages. It makes the glass's voltage itself.
//!
//! It has two sets of commands, and what is a column in the basic set is the voltage in the extended one. So
//! everything that is sent begins by choosing its set.

use super::{ChipOptions, Command, Controller, PagedRam, RamLayout, Script};
use crate::picture::Size;

const BASIC_SET: u8 = 0x20;
const EXTENDED_SET: u8 = 0x21;
const POWER_DOWN: u8 = 0x24;

// The basic set.
const BLANK: u8 = 0x08;
const NORMAL: u8 = 0x0C;

// The extended set.
const NO_TEMPERATURE_SLOPE: u8 = 0x04;
/// The datasheet's value for 48 rows is 0x13, but most drivers send this one.
const BIAS_FOR_40_ROWS: u8 = 0x14;
const VOLTAGE: u8 = 0x80;

#[derive(Debug)]
pub(crate) struct Pcd8544;

impl Controller for Pcd8544 {
    fn name(&self) -> &'static str {
        "PCD8544"
    }

    fn ram(&self) -> Size {
        Size::new(84, 48)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(4_000_000)
    }

    fn needs_reset(&self) -> bool {
        true
    }

    fn can_reverse_columns(&self) -> bool {
        false
    }

    /// It gives 8.4 V, and the datasheet allows 8.5.
    fn max_contrast(&self) -> Option<u8> {
        Some(0x59)
    }

    fn glass_volts(&self, _ratio: u8, contrast: u8) -> Option<f32> {
        Some(3.06 + 0.06 * f32::from(contrast))
    }

    fn display(&self, on: bool) -> Command {
        Command::new([BASIC_SET, if on { NORMAL } else { BLANK }])
    }

    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        self.heal_power(options, script);
    }

    /// There is nothing to send: every update sets the addressing, and `display` the other modes.
    fn heal(&self, _: &ChipOptions, _: &mut Script) {}

    fn heal_power(&self, options: &ChipOptions, script: &mut Script) {
        script.push([
            EXTENDED_SET,
            NO_TEMPERATURE_SLOPE,
            BIAS_FOR_40_ROWS,
            VOLTAGE | options.contrast,
            BASIC_SET,
        ]);
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.push([EXTENDED_SET, VOLTAGE | contrast, BASIC_SET]);
    }

    fn power_down(&self, script: &mut Script) {
        script.push([POWER_DOWN]);
    }
}

impl PagedRam for Pcd8544 {
    fn page(&self, page: u8) -> u8 {
        0x40 | page
    }

    fn column(&self, column: u8) -> Command {
        Command::new([0x80 | column])
    }

    fn runs_into_next_page(&self) -> bool {
        true
    }

    /// Adafruit's driver finds that the last byte of data needs a command after it, and sends this one.
    fn bracket(&self) -> Option<[u8; 2]> {
        Some([BASIC_SET, self.page(0)])
    }
}
