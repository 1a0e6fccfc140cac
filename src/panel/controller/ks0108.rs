//! The KS0108, and the SBN0064G that copies it: 64 columns by 8 pages. It has no modes to set.

use std::time::Duration;

use super::{Command, Controller, PagedRam, RamLayout};
use crate::bus::{Protocol, Timing};
use crate::picture::Size;

#[derive(Debug)]
pub(crate) struct Ks0108;

impl Controller for Ks0108 {
    fn name(&self) -> &'static str {
        "KS0108"
    }

    fn ram(&self) -> Size {
        Size::new(64, 64)
    }

    fn layout(&'static self) -> RamLayout {
        RamLayout::Pages(self)
    }

    /// The datasheet gives no figure for `busy`, and a write that comes too soon is lost.
    fn timing(&self, _: Protocol, busy: Duration) -> Timing {
        let ns = Duration::from_nanos;
        Timing {
            cycle: ns(1000),
            active: ns(450),
            gap: ns(450),
            address: ns(140),
            data: ns(200),
            hold: ns(10),
            read: ns(450),
            release: ns(450),
            busy,
        }
    }

    fn can_reverse_columns(&self) -> bool {
        false
    }

    fn display(&self, on: bool) -> Command {
        Command::new([0x3E | u8::from(on)])
    }

    fn start_line(&self, line: u8) -> Option<Command> {
        Some(Command::new([0xC0 | line]))
    }
}

impl PagedRam for Ks0108 {
    fn page(&self, page: u8) -> u8 {
        0xB8 | page
    }

    fn column(&self, column: u8) -> Command {
        Command::new([0x40 | column])
    }

    fn column_wraps(&self) -> bool {
        true
    }
}
