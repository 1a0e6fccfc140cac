//! The SSD1322 OLED controller: 128 rows of 480 dots with 16 greys. It takes its arguments as data.

use super::{ChipOptions, Command, Controller, OLED_SUPPLY_TIME, RamLayout, RowRam, Script, Window};
use crate::picture::Size;

const COLUMNS: u8 = 0x15;
const WRITE_RAM: u8 = 0x5C;
const ROWS: u8 = 0x75;
const REMAP: u8 = 0xA0;
const START_LINE: u8 = 0xA1;
const DISPLAY_OFFSET: u8 = 0xA2;
const SHOW_RAM: u8 = 0xA6;
const END_PARTIAL_DISPLAY: u8 = 0xA9;
const REGULATOR: u8 = 0xAB;
const PHASE_LENGTHS: u8 = 0xB1;
const OSCILLATOR: u8 = 0xB3;
const ENHANCEMENT_A: u8 = 0xB4;
const GPIO: u8 = 0xB5;
const SECOND_PRECHARGE: u8 = 0xB6;
const LINEAR_GREYS: u8 = 0xB9;
const PRECHARGE_VOLTAGE: u8 = 0xBB;
const VCOMH: u8 = 0xBE;
const CONTRAST: u8 = 0xC1;
const MASTER_CURRENT: u8 = 0xC7;
const MULTIPLEX_RATIO: u8 = 0xCA;
const ENHANCEMENT_B: u8 = 0xD1;
const LOCK: u8 = 0xFD;

// The bits of the arguments of `REMAP`.
const REVERSE_COLUMNS: u8 = 0x02;
const LEFT_DOT_FIRST: u8 = 0x04;
const REVERSE_ROWS: u8 = 0x10;
const DUAL_COM: u8 = 0x11;

#[derive(Debug)]
pub(crate) struct Ssd1322;

fn command<const N: usize>(byte: u8, arguments: [u8; N]) -> Command {
    Command::new([byte]).with_data(arguments)
}

fn remap(options: &ChipOptions) -> Command {
    let columns = if options.reverse_columns { REVERSE_COLUMNS } else { 0 };
    let rows = if options.reverse_rows { REVERSE_ROWS } else { 0 };
    command(REMAP, [LEFT_DOT_FIRST | columns | rows, DUAL_COM])
}

impl Controller for Ssd1322 {
    fn name(&self) -> &'static str {
        "SSD1322"
    }

    fn ram(&self) -> Size {
        Size::new(480, 128)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Rows(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(10_000_000)
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(u8::MAX)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(command(START_LINE, [line]))
    }

    /// Any command ends one that was cut, and this one is heard even by a chip that is locked.
    fn end_cut_command(&self, script: &mut Script) {
        script.command(command(LOCK, [0x12]));
    }

    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        self.heal_power(options, script);
        self.heal(options, script);
    }

    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        script.command(command(DISPLAY_OFFSET, [0]));
        script.command(remap(options));
        self.set_contrast(options.contrast, script);
        script.command(command(MASTER_CURRENT, [0x0F]));
        script.push([LINEAR_GREYS, SHOW_RAM, END_PARTIAL_DISPLAY]);
    }

    fn heal_power(&self, options: &ChipOptions, script: &mut Script) {
        let commands = [
            command(OSCILLATOR, [0x91]),
            command(MULTIPLEX_RATIO, [options.rows - 1]),
            command(GPIO, [0x00]),
            command(REGULATOR, [0x01]),
            command(ENHANCEMENT_A, [0xA0, 0xFD]),
            command(PHASE_LENGTHS, [0xE2]),
            command(ENHANCEMENT_B, [0xA2, 0x20]),
            command(PRECHARGE_VOLTAGE, [0x1F]),
            command(SECOND_PRECHARGE, [0x08]),
            command(VCOMH, [0x07]),
        ];
        commands.into_iter().for_each(|command| script.command(command));
    }

    /// The order of the dots applies as they are written, and not as they are shown.
    fn write_mode(&self, options: &ChipOptions) -> Option<Command> {
        Some(remap(options))
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.command(command(CONTRAST, [contrast]));
    }

    fn power_down(&self, script: &mut Script) {
        script.wait(OLED_SUPPLY_TIME);
    }
}

impl RowRam for Ssd1322 {
    fn has_greys(&self) -> bool {
        true
    }

    fn word_bytes(&self) -> usize {
        2
    }

    fn has_windows(&self) -> bool {
        true
    }

    fn address(&self, window: Window) -> Command {
        command(COLUMNS, window.words).then([ROWS]).with_data(window.rows).then([WRITE_RAM])
    }
}
