//! The SH1107 OLED controller: 128 columns by 16 pages.
//!
//! Unlike the SH1106 it scans its columns, and not its rows. So the multiplex ratio, the offset and the start line
//! all count columns.

use super::{ChipOptions, Command, Controller, OLED_SUPPLY_TIME, PagedRam, RamLayout, Script};
use crate::picture::Size;

// Commands that take one argument.
const CONTRAST: u8 = 0x81;
const MULTIPLEX_RATIO: u8 = 0xA8;
const DISPLAY_OFFSET: u8 = 0xD3;
const START_LINE: u8 = 0xDC;

const PAGE_MODE: u8 = 0x20;
const SEGMENTS_FORWARD: u8 = 0xA0;
const SHOW_RAM: u8 = 0xA4;
const INVERSE_OFF: u8 = 0xA6;
/// The modules make the glass's supply with a converter of their own.
const CONVERTER_OFF: [u8; 2] = [0xAD, 0x8A];
const COMS_FORWARD: u8 = 0xC0;
const OSCILLATOR: [u8; 2] = [0xD5, 0x51];
const PRECHARGE: [u8; 2] = [0xD9, 0x22];
const VCOMH: [u8; 2] = [0xDB, 0x35];
const NO_OP: u8 = 0xE3;

/// The chip, with the values that suit one kind of glass.
#[derive(Debug)]
pub(crate) struct Sh1107 {
    /// The columns that have glass.
    lines: u8,
    offset: u8,
    is_sideways: bool,
}

pub(crate) const SH1107: Sh1107 = Sh1107 { lines: 128, offset: 0, is_sideways: false };

/// For the glass of 64x128 dots, which is on COM 32 to 95, held with its long side down.
pub(crate) const SH1107_WIDE: Sh1107 = Sh1107 { lines: 64, offset: 0x60, is_sideways: true };

impl Controller for Sh1107 {
    fn name(&self) -> &'static str {
        "SH1107"
    }

    fn ram(&self) -> Size {
        Size::new(128, 128)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(4_000_000)
    }

    /// Its command for that is not used, since the datasheet and the drivers disagree on the offset that goes with it.
    fn can_reverse_columns(&self) -> bool {
        false
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(u8::MAX)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([START_LINE, line]))
    }

    fn end_cut_command(&self, script: &mut Script) {
        script.push([NO_OP]);
    }

    /// The converter may be set only while the display is off, so healing leaves it out.
    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        script.push(CONVERTER_OFF);
        self.heal(options, script);
        self.heal_power(options, script);
    }

    fn power_up(&self, script: &mut Script) {
        script.wait(OLED_SUPPLY_TIME);
    }

    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        script.push([CONTRAST, options.contrast, DISPLAY_OFFSET, self.offset]);
        script.push([PAGE_MODE, SEGMENTS_FORWARD, COMS_FORWARD, SHOW_RAM, INVERSE_OFF]);
    }

    fn heal_power(&self, _: &ChipOptions, script: &mut Script) {
        script.push_pairs(&[[MULTIPLEX_RATIO, self.lines - 1], OSCILLATOR, PRECHARGE, VCOMH]);
    }

    /// The reports are of the SH1106, which has the same converter.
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

impl PagedRam for Sh1107 {
    fn scrolls_columns(&self) -> bool {
        true
    }

    fn is_sideways(&self) -> bool {
        self.is_sideways
    }
}
