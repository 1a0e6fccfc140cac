//! The SBN1661G, a copy of the SED1520: 80 columns by 4 pages, of which 61 columns have glass.
//!
//! Reset (`E2`) is never sent: it moves the start line, and the other commands cover all that it does.

use std::time::Duration;

use super::{ChipOptions, Command, Controller, PagedRam, RamLayout, Script};
use crate::bus::{Level, Protocol, Timing};
use crate::picture::Size;

const REVERSE_COLUMNS: u8 = 0xA0;
const STATIC_DRIVE_OFF: u8 = 0xA4;
/// Static drive, which is the power save while the display is off.
const POWER_SAVE: u8 = 0xA5;
const DUTY_32: u8 = 0xA9;
const END_READ_MODIFY_WRITE: u8 = 0xEE;

#[derive(Debug)]
pub(crate) struct Sbn1661g;

impl Controller for Sbn1661g {
    fn name(&self) -> &'static str {
        "SBN1661G"
    }

    fn ram(&self) -> Size {
        Size::new(80, 32)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    fn timing(&self, protocol: Protocol, _: Duration) -> Timing {
        let ns = Duration::from_nanos;
        Timing {
            cycle: ns(1000),
            active: ns(if protocol == Protocol::I8080 { 200 } else { 80 }),
            gap: Duration::ZERO,
            address: ns(20),
            data: ns(80),
            hold: ns(10),
            read: ns(200),
            release: ns(60),
            busy: Duration::ZERO,
        }
    }

    /// The level at which RES rests picks the bus.
    fn reset_rest(&self, protocol: Protocol) -> Level {
        Level::from(protocol != Protocol::I8080)
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([0xC0 | line]))
    }

    fn configure(&self, options: &ChipOptions, script: &mut Script) {
        let columns = REVERSE_COLUMNS | u8::from(options.reverse_columns);
        script.push([END_READ_MODIFY_WRITE, STATIC_DRIVE_OFF, DUTY_32, columns]);
    }

    fn power_down(&self, script: &mut Script) {
        script.push([POWER_SAVE]);
    }
}

impl PagedRam for Sbn1661g {
    fn page(&self, page: u8) -> u8 {
        0xB8 | page
    }

    fn column(&self, column: u8) -> Command {
        Command::new([column])
    }
}
