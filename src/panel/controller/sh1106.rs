//! The SH1106 OLED controller: 132 columns by 8 pages. It is often sold as an SSD1306, but has page
//! mode only, and runs the arguments of that chip's extra commands as commands.

use super::{ChipOptions, Command, Controller, OLED_SUPPLY_TIME, PagedRam, RamLayout, Script};
use crate::picture::Size;

// Commands that take one argument.
const CONTRAST: u8 = 0x81;
const MULTIPLEX_RATIO: u8 = 0xA8;

const REVERSE_COLUMNS: u8 = 0xA0;
const SHOW_RAM: u8 = 0xA4;
const INVERSE_OFF: u8 = 0xA6;
const PUMP_ON: [u8; 2] = [0xAD, 0x8B];
const ROWS_FORWARD: u8 = 0xC0;
const ROWS_REVERSED: u8 = 0xC8;
const NO_DISPLAY_OFFSET: [u8; 2] = [0xD3, 0x00];
const OSCILLATOR: [u8; 2] = [0xD5, 0x80];
const PRECHARGE: [u8; 2] = [0xD9, 0x22];
const VCOMH: [u8; 2] = [0xDB, 0x35];
const NO_OP: u8 = 0xE3;
const END_READ_MODIFY_WRITE: u8 = 0xEE;

#[derive(Debug)]
pub(crate) struct Sh1106;

impl Controller for Sh1106 {
    fn name(&self) -> &'static str {
        "SH1106"
    }

    fn ram(&self) -> Size {
        Size::new(132, 64)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(4_000_000)
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(u8::MAX)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([0x40 | line]))
    }

    fn end_cut_command(&self, script: &mut Script) {
        script.push([NO_OP]);
    }

    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        script.push(PUMP_ON);
        self.heal(options, script);
        self.heal_power(options, script);
    }

    fn power_up(&self, script: &mut Script) {
        script.wait(OLED_SUPPLY_TIME);
    }

    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        script.push_pairs(&[[CONTRAST, options.contrast], NO_DISPLAY_OFFSET, options.com_pins.command()]);
        script.push([
            REVERSE_COLUMNS | u8::from(options.reverse_columns),
            if options.reverse_rows { ROWS_REVERSED } else { ROWS_FORWARD },
            SHOW_RAM,
            INVERSE_OFF,
            END_READ_MODIFY_WRITE,
        ]);
    }

    /// The pump may be set only while the display is off. It needs no healing, as a reset turns it on.
    fn heal_power(&self, options: &ChipOptions, script: &mut Script) {
        script.push_pairs(&[[MULTIPLEX_RATIO, options.rows - 1], OSCILLATOR, PRECHARGE, VCOMH]);
    }

    fn blinks_when_healed(&self) -> bool {
        true
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.push([CONTRAST, contrast]);
    }

    fn power_down(&self, script: &mut Script) {
        script.wait(OLED_SUPPLY_TIME);
    }
}

impl PagedRam for Sh1106 {}
