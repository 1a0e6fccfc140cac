//! The SSD1306, SSD1315, SSD1309 and SSD1305 OLED controllers, in page mode. Each has 8 pages.
//!
//! They have no reset command, and most I2C modules no reset pin, so every register is set.

use super::{ChipOptions, Command, Controller, OLED_SUPPLY_TIME, PagedRam, RamLayout, Script};
use crate::picture::Size;

// Commands that take one argument.
const CONTRAST: u8 = 0x81;
const CHARGE_PUMP: u8 = 0x8D;
const MULTIPLEX_RATIO: u8 = 0xA8;
const DISPLAY_OFFSET: u8 = 0xD3;
const OSCILLATOR: u8 = 0xD5;
const PRECHARGE: u8 = 0xD9;
const VCOMH: u8 = 0xDB;

const PAGE_MODE: [u8; 2] = [0x20, 0x02];
const STOP_SCROLLING: u8 = 0x2E;
const PUMP_ON: [u8; 2] = [CHARGE_PUMP, 0x14];
const PUMP_OFF: [u8; 2] = [CHARGE_PUMP, 0x10];
const REVERSE_COLUMNS: u8 = 0xA0;
const SHOW_RAM: u8 = 0xA4;
const INVERSE_OFF: u8 = 0xA6;
const EXTERNAL_VCC: [u8; 2] = [0xAD, 0x8E];
const INTERNAL_IREF: [u8; 2] = [0xAD, 0x30];
const ROWS_FORWARD: u8 = 0xC0;
const ROWS_REVERSED: u8 = 0xC8;
const MONO_LOW_POWER: [u8; 2] = [0xD8, 0x05];
const UNLOCK: [u8; 2] = [0xFD, 0x12];
const NO_OP: u8 = 0xE3;
const MOST_ARGUMENTS: usize = 7;

/// One of these chips, with the values that suit one kind of glass.
#[derive(Debug)]
pub(crate) struct Ssd130x {
    name: &'static str,
    ram_width: usize,
    max_spi_hz: u32,
    has_pump: bool,
    oscillator: u8,
    precharge: u8,
    vcomh: u8,
    has_lock: bool,
    /// The commands for the supply that only this chip or this glass needs.
    extra_commands: &'static [[u8; 2]],
}

pub(crate) const SSD1306: Ssd130x = Ssd130x {
    name: "SSD1306",
    ram_width: 128,
    max_spi_hz: 10_000_000,
    has_pump: true,
    oscillator: 0x80,
    precharge: 0xF1,
    vcomh: 0x20,
    has_lock: false,
    extra_commands: &[],
};

pub(crate) const SSD1315: Ssd130x = Ssd130x { name: "SSD1315", ..SSD1306 };

/// For a module with no resistor to set the current of its dots.
pub(crate) const SSD1306_INTERNAL_IREF: Ssd130x = Ssd130x { extra_commands: &[INTERNAL_IREF], ..SSD1306 };

pub(crate) const SSD1309: Ssd130x = Ssd130x {
    name: "SSD1309",
    has_pump: false,
    oscillator: 0xA0,
    precharge: 0xD3,
    vcomh: 0x34,
    has_lock: true,
    ..SSD1306
};

pub(crate) const SSD1305: Ssd130x = Ssd130x {
    name: "SSD1305",
    ram_width: 132,
    max_spi_hz: 4_000_000,
    has_pump: false,
    precharge: 0xD2,
    vcomh: 0x34,
    extra_commands: &[EXTERNAL_VCC, MONO_LOW_POWER],
    ..SSD1306
};

fn column_order(options: &ChipOptions) -> u8 {
    REVERSE_COLUMNS | u8::from(options.reverse_columns)
}

impl Controller for Ssd130x {
    fn name(&self) -> &'static str {
        self.name
    }

    fn ram(&self) -> Size {
        Size::new(self.ram_width, 64)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(self.max_spi_hz)
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(u8::MAX)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([0x40 | line]))
    }

    fn end_cut_command(&self, script: &mut Script) {
        script.push([NO_OP; MOST_ARGUMENTS]);
    }

    /// Also stops scrolling. Healing does not, since RAM must be written again after that command.
    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        self.heal(options, script);
        self.heal_power(options, script);
        script.push([STOP_SCROLLING]);
    }

    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        if self.has_lock {
            script.push(UNLOCK);
        }
        script.push_pairs(&[[DISPLAY_OFFSET, 0], PAGE_MODE, options.com_pins.command()]);
        script.push([column_order(options), if options.reverse_rows { ROWS_REVERSED } else { ROWS_FORWARD }]);
        script.push([CONTRAST, options.contrast, SHOW_RAM, INVERSE_OFF]);
    }

    fn heal_power(&self, options: &ChipOptions, script: &mut Script) {
        script.push_pairs(self.extra_commands);
        script.push([OSCILLATOR, self.oscillator, MULTIPLEX_RATIO, options.rows - 1]);
        script.push([PRECHARGE, self.precharge, VCOMH, self.vcomh]);
        if self.has_pump {
            script.push(PUMP_ON);
        }
    }

    /// The order of the columns applies as bytes are written, and not as they are shown.
    fn write_mode(&self, options: &ChipOptions) -> Option<Command> {
        Some(Command::new([column_order(options)]))
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.push([CONTRAST, contrast]);
    }

    fn power_down(&self, script: &mut Script) {
        if self.has_pump {
            script.push(PUMP_OFF);
        }
        script.wait(OLED_SUPPLY_TIME);
    }
}

impl PagedRam for Ssd130x {}
