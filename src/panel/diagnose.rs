//! Finds wiring faults by writing to RAM and reading it back.
//!
//! A bad data line spoils commands too. So the first test uses no address and finds stuck lines and
//! dead chips. Crossed lines cancel out on the way back, and show only in what commands do: the
//! second test tries each crossing until the chip obeys.

use std::fmt;

use super::Setup;
use super::controller::{PagedRam, StatusByte};
use super::polled_bus::PolledBus;
use crate::bus::{BusError, Chips, Cycle, Level, Line, Pins};

/// A fault in the wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WireFault {
    Silent,
    DeadChip { chip: usize },
    Stuck { bit: u8, level: Level },
    Unsteady { bit: u8 },
    Crossed(u8, u8),
    Reversed,
    CommandsLost,
}

impl fmt::Display for WireFault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Silent => write!(f, "the module does not answer: check its power, E, R/W, A0 and RES"),
            Self::DeadChip { chip } => {
                write!(
                    f,
                    "chip {0} from the left does not answer: check the wire to CS{0} (or E{0})",
                    chip + 1
                )
            }
            Self::Stuck { bit, level: Level::Low } => {
                write!(f, "D{bit} is stuck low: look for a broken wire or a short to ground")
            }
            Self::Stuck { bit, level: Level::High } => {
                write!(f, "D{bit} is stuck high: look for a broken wire or a short to the supply")
            }
            Self::Unsteady { bit } => {
                write!(
                    f,
                    "D{bit} reads back wrong at times: look for a short to another line, or raise FBGLASS_SLOW"
                )
            }
            Self::Crossed(a, b) => {
                write!(f, "D{a} and D{b} are crossed: swap them, on the wires or in FBGLASS_PIN_DATA")
            }
            Self::Reversed => {
                write!(f, "D0 to D7 are in reverse order: turn them round, or reverse FBGLASS_PIN_DATA")
            }
            Self::CommandsLost => {
                write!(
                    f,
                    "data reads back but commands go astray: several data lines are crossed, or A0 is loose"
                )
            }
        }
    }
}

/// The module's line that each of the board's data lines reaches.
type Order = [u8; 8];

const STRAIGHT: Order = [0, 1, 2, 3, 4, 5, 6, 7];

/// Tests the wires. It leaves RAM and registers in an unknown state, so start the module again afterwards.
pub fn run<P: Pins>(
    bus: &mut PolledBus<P>,
    setup: &Setup,
    ram: &dyn PagedRam,
) -> Result<Vec<WireFault>, BusError> {
    // The busy flag travels on a line that is under suspicion.
    bus.set_polling(false);
    let mut probe = Probe { bus, setup, ram };
    let mut findings = Vec::new();
    let mut alive = None;
    for chip in setup.all_chips().iter() {
        match probe.echo(chip)? {
            None => findings.push(WireFault::DeadChip { chip }),
            Some(lines) => {
                alive = Some(chip);
                findings
                    .extend(lines.into_iter().filter(|line| !findings.contains(line)).collect::<Vec<_>>());
            }
        }
    }
    let Some(chip) = alive else { return Ok(vec![WireFault::Silent]) };
    if findings.iter().all(|finding| matches!(finding, WireFault::DeadChip { .. })) {
        findings.extend(probe.find_crossing(chip)?);
    }
    Ok(findings)
}

/// Runs the tests on one chip at a time.
struct Probe<'a, P: Pins> {
    bus: &'a mut PolledBus<P>,
    setup: &'a Setup,
    ram: &'a dyn PagedRam,
}

impl<P: Pins> Probe<'_, P> {
    /// Writes a pattern and reads it back. Returns the faults of single lines, or `None` if the chip does not
    /// answer.
    fn echo(&mut self, chip: usize) -> Result<Option<Vec<WireFault>>, BusError> {
        // A one walks through the bits, and then a zero.
        let sent: [u8; 16] =
            std::array::from_fn(|index| if index < 8 { 1 << index } else { !(1 << (index - 8)) });
        let controller = self.setup.module.controller;
        let count = if self.ram.column_wraps() { controller.ram().width } else { sent.len() };
        self.bus.reset();
        self.rewind(chip)?;
        self.bus.send(sent.iter().cycle().take(count).map(|&byte| Cycle::data(Chips::only(chip), byte)))?;
        self.rewind(chip)?;
        let mut heard = [0; 16];
        self.bus.read(chip, &mut heard)?;
        if heard.iter().all(|&byte| byte == heard[0]) {
            return Ok(None);
        }
        let wrong = sent.iter().zip(heard).fold(0, |wrong, (sent, heard)| wrong | (sent ^ heard));
        let finding = |bit| match heard.iter().filter(|&&byte| byte >> bit & 1 == 1).count() {
            0 => WireFault::Stuck { bit, level: Level::Low },
            16 => WireFault::Stuck { bit, level: Level::High },
            _ => WireFault::Unsteady { bit },
        };
        Ok(Some((0..8).filter(|bit| wrong >> bit & 1 == 1).map(finding).collect()))
    }

    /// Returns to the column at which the pattern starts, with no command if possible: a column that wraps
    /// has come round by itself, and otherwise RES does it.
    fn rewind(&mut self, chip: usize) -> Result<(), BusError> {
        if self.ram.column_wraps() {
            return Ok(());
        }
        if !self.setup.wiring.has(Line::Reset) {
            return self.bus.commands(Chips::only(chip), self.ram.column(0).bytes());
        }
        self.bus.reset();
        Ok(())
    }

    fn find_crossing(&mut self, chip: usize) -> Result<Option<WireFault>, BusError> {
        let pairs = (0..8u8).flat_map(|a| (a + 1..8).map(move |b| (a, b))).map(|(a, b)| {
            let mut order = STRAIGHT;
            order.swap(a.into(), b.into());
            (order, Some(WireFault::Crossed(a, b)))
        });
        let likeliest = [(STRAIGHT, None), (STRAIGHT.map(|bit| 7 - bit), Some(WireFault::Reversed))];
        for (order, finding) in likeliest.into_iter().chain(pairs) {
            if self.obeys(chip, order)? {
                return Ok(finding);
            }
        }
        Ok(Some(WireFault::CommandsLost))
    }

    /// Whether commands work when they are sent to suit `order`, which is its own inverse.
    fn obeys(&mut self, chip: usize, order: Order) -> Result<bool, BusError> {
        let cross = |byte: u8| (0..8).fold(0, |crossed, bit| crossed | (byte >> bit & 1) << order[bit]);
        let (controller, chips) = (self.setup.module.controller, Chips::only(chip));
        // A column that does not wrap stops at the end of RAM, and the read ahead must stay inside.
        let count = controller.ram().width.min(72) as u8;
        self.bus.reset();
        self.bus.commands(chips, self.ram.column(0).bytes().map(cross))?;
        self.bus.send((0..count).map(|column| Cycle::data(chips, column)))?;
        // Downwards, so that an ignored address cannot leave the chip at the right column by luck.
        for column in (0..7).rev().map(|bit| 1 << bit).filter(|&column| column < count) {
            let mut heard = [0];
            self.bus.commands(chips, self.ram.column(column).bytes().map(cross))?;
            self.bus.read(chip, &mut heard)?;
            if heard != [column] {
                return Ok(false);
            }
        }
        // On some chips no address uses the top lines, but display on/off and its status flag do.
        for on in [true, false] {
            self.bus.commands(chips, controller.display(on).bytes().map(cross))?;
            self.bus.inner.pause(self.setup.timing().busy);
            let status = StatusByte(cross(self.bus.status(chip).0));
            if status.is_busy() || status.is_showing() != on {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
