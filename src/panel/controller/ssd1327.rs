//! The SSD1327 OLED controller: 128 rows of 128 dots with 16 greys.

use super::{ChipOptions, Command, Controller, OLED_SUPPLY_TIME, RamLayout, RowRam, Script, Window};
use crate::picture::Size;

// Commands that take arguments.
const COLUMNS: u8 = 0x15;
const ROWS: u8 = 0x75;
const CONTRAST: u8 = 0x81;
const REMAP: u8 = 0xA0;
const START_LINE: u8 = 0xA1;
const MULTIPLEX_RATIO: u8 = 0xA8;

const STOP_SCROLLING: u8 = 0x2E;
const NO_DISPLAY_OFFSET: [u8; 2] = [0xA2, 0x00];
const SHOW_RAM: u8 = 0xA4;
const REGULATOR_ON: [u8; 2] = [0xAB, 0x01];
const PHASE_LENGTHS: [u8; 2] = [0xB1, 0xF1];
const OSCILLATOR: [u8; 2] = [0xB3, 0x00];
const SECOND_PRECHARGE: [u8; 2] = [0xB6, 0x0F];
const LINEAR_GREYS: u8 = 0xB9;
const PRECHARGE_VOLTAGE: [u8; 2] = [0xBC, 0x08];
const VCOMH: [u8; 2] = [0xBE, 0x07];
const SECOND_PRECHARGE_ON: [u8; 2] = [0xD5, 0x62];
const UNLOCK: [u8; 2] = [0xFD, 0x12];
/// Taken for an argument, this one can neither lock the chip nor stop its regulator.
const NO_OP: u8 = 0xBB;
const MOST_ARGUMENTS: usize = 15;

// The bits of the argument of `REMAP`.
const REVERSE_COLUMNS: u8 = 0x01;
const HIGH_HALF_FIRST: u8 = 0x02;
const REVERSE_ROWS: u8 = 0x10;
const SPLIT_COMS: u8 = 0x40;

#[derive(Debug)]
pub(crate) struct Ssd1327;

/// Sets the order of columns and rows. Reversing the columns does not swap the two dots of a byte, so those are
/// swapped only while the columns go forward.
fn remap(options: &ChipOptions) -> Command {
    let columns = if options.reverse_columns { REVERSE_COLUMNS } else { HIGH_HALF_FIRST };
    let rows = if options.reverse_rows { REVERSE_ROWS } else { 0 };
    Command::new([REMAP, SPLIT_COMS | columns | rows])
}

impl Controller for Ssd1327 {
    fn name(&self) -> &'static str {
        "SSD1327"
    }

    fn ram(&self) -> Size {
        Size::new(128, 128)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Rows(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(6_250_000)
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(u8::MAX)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([START_LINE, line]))
    }

    fn end_cut_command(&self, script: &mut Script) {
        script.push([NO_OP; MOST_ARGUMENTS]);
        script.push(UNLOCK);
    }

    /// Also stops scrolling. Healing does not, since RAM must be written again after that command.
    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        self.heal(options, script);
        self.heal_power(options, script);
        script.push([STOP_SCROLLING]);
    }

    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        script.command(remap(options));
        script.push(NO_DISPLAY_OFFSET);
        script.push([CONTRAST, options.contrast, LINEAR_GREYS, SHOW_RAM]);
    }

    fn heal_power(&self, options: &ChipOptions, script: &mut Script) {
        script.push_pairs(&[[MULTIPLEX_RATIO, options.rows - 1], REGULATOR_ON, PHASE_LENGTHS, OSCILLATOR]);
        script.push_pairs(&[SECOND_PRECHARGE, PRECHARGE_VOLTAGE, VCOMH, SECOND_PRECHARGE_ON]);
    }

    /// The order of the dots applies as they are written, and not as they are shown.
    fn write_mode(&self, options: &ChipOptions) -> Option<Command> {
        Some(remap(options))
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.push([CONTRAST, contrast]);
    }

    fn power_down(&self, script: &mut Script) {
        script.wait(OLED_SUPPLY_TIME);
    }
}

impl RowRam for Ssd1327 {
    fn has_greys(&self) -> bool {
        true
    }

    fn word_bytes(&self) -> usize {
        1
    }

    fn has_windows(&self) -> bool {
        true
    }

    fn address(&self, window: Window) -> Command {
        Command::new([COLUMNS]).then(window.words).then([ROWS]).then(window.rows)
    }
}
