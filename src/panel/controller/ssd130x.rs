//! The SSD1306, SSD1309 and SSD1305 OLED controllers, in page mode. Each has 8 pages.
//!
//! They have no reset command, and most I2C modules no reset pin, so every register is set.

use std::time::Duration;

use super::{ChipOptions, ColumnAddress, Controller, Script};
use crate::bus::{Protocol, Timing};
use crate::picture::Size;

// Commands that take one argument.
const CONTRAST: u8 = 0x81;
const CHARGE_PUMP: u8 = 0x8D;
const MULTIPLEX_RATIO: u8 = 0xA8;
const DISPLAY_OFFSET: u8 = 0xD3;
const OSCILLATOR: u8 = 0xD5;
const PRECHARGE: u8 = 0xD9;
const COM_PINS: u8 = 0xDA;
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
/// No-ops, as many as the longest command has arguments. They complete a command that was cut short.
const RESYNCHRONISE: [u8; 7] = [0xE3; 7];

/// How long the glass's supply takes to fall, before the logic's may go.
const DISCHARGE_TIME: Duration = Duration::from_millis(100);

/// How the glass's rows are joined to the COM pins.
#[derive(Clone, Copy, Debug)]
enum ComPins {
    Sequential = 0x02,
    Alternating = 0x12,
}

/// One of the three chips, with the values that suit one kind of glass.
#[derive(Debug)]
pub(crate) struct Ssd130x {
    name: &'static str,
    ram_width: usize,
    max_spi_hz: u32,
    has_pump: bool,
    com_pins: ComPins,
    oscillator: u8,
    precharge: u8,
    vcomh: u8,
    /// The commands that only this chip or this glass needs. They go first.
    extra_commands: &'static [[u8; 2]],
}

pub(crate) const SSD1306: Ssd130x = Ssd130x {
    name: "SSD1306",
    ram_width: 128,
    max_spi_hz: 10_000_000,
    has_pump: true,
    com_pins: ComPins::Alternating,
    oscillator: 0x80,
    precharge: 0xF1,
    vcomh: 0x20,
    extra_commands: &[],
};

/// For the low, wide glasses, whose rows all come from one side of the chip.
pub(crate) const SSD1306_SEQUENTIAL: Ssd130x = Ssd130x { com_pins: ComPins::Sequential, ..SSD1306 };

/// For a module with no resistor to set the current of its dots.
pub(crate) const SSD1306_INTERNAL_IREF: Ssd130x = Ssd130x { extra_commands: &[INTERNAL_IREF], ..SSD1306 };

pub(crate) const SSD1309: Ssd130x = Ssd130x {
    name: "SSD1309",
    has_pump: false,
    oscillator: 0xA0,
    precharge: 0xD3,
    vcomh: 0x34,
    extra_commands: &[UNLOCK],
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

impl Ssd130x {
    /// Sending these again changes nothing on a chip that has them.
    fn set_registers(&self, options: &ChipOptions, script: &mut Script) {
        script.push(self.extra_commands.iter().flatten().copied());
        script.push([OSCILLATOR, self.oscillator, MULTIPLEX_RATIO, options.rows - 1, DISPLAY_OFFSET, 0]);
        if self.has_pump {
            script.push(PUMP_ON);
        }
        script.push(PAGE_MODE);
        script.push([column_order(options), if options.reverse_rows { ROWS_REVERSED } else { ROWS_FORWARD }]);
        script.push([COM_PINS, self.com_pins as u8, CONTRAST, options.contrast]);
        script.push([PRECHARGE, self.precharge, VCOMH, self.vcomh, SHOW_RAM, INVERSE_OFF]);
    }
}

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

    /// Only D/C is timed here, since the kernel clocks the bytes. These suit the slowest of the three.
    fn timing(&self, _: Protocol, _: Duration) -> Timing {
        Timing { address: Duration::from_nanos(150), hold: Duration::from_nanos(150), ..Timing::default() }
    }

    fn max_spi_hz(&self) -> Option<u32> {
        Some(self.max_spi_hz)
    }

    fn max_contrast(&self) -> Option<u8> {
        Some(u8::MAX)
    }

    fn display(&self, on: bool) -> u8 {
        0xAE | u8::from(on)
    }

    fn start_line(&self, line: u8) -> u8 {
        0x40 | line
    }

    fn page(&self, page: u8) -> u8 {
        0xB0 | page
    }

    fn column(&self, column: u8) -> ColumnAddress {
        ColumnAddress(column & 0x0F, Some(0x10 | column >> 4))
    }

    fn halt(&self, script: &mut Script) {
        script.push(RESYNCHRONISE);
        script.push([self.display(false)]);
    }

    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        self.set_registers(options, script);
        script.push([STOP_SCROLLING]);
    }

    /// It does not stop scrolling, since RAM must be written again after that command.
    fn heal(&self, options: &ChipOptions, script: &mut Script) {
        script.push(RESYNCHRONISE);
        self.set_registers(options, script);
    }

    /// The order of the columns applies as bytes are written, and not as they are shown.
    fn write_mode(&self, options: &ChipOptions) -> Option<u8> {
        Some(column_order(options))
    }

    fn set_contrast(&self, contrast: u8, script: &mut Script) {
        script.push([CONTRAST, contrast]);
    }

    fn power_down(&self, script: &mut Script) {
        if self.has_pump {
            script.push(PUMP_OFF);
        }
        script.wait(DISCHARGE_TIME);
    }
}
