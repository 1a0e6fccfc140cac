//! A chip's bus interface: from edges to reads and writes, with every time checked.

use super::chip::Times;
use super::lines::{Lines, is_data, reset_rests_high};
use super::{Defects, Fault, Faults, Time, Twin};
use crate::bus::{Level, Line, Protocol, Select};

/// The most that spidev takes in one transfer.
const SPI_TRANSFER_BYTES: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Access {
    Write,
    Read,
}

pub(super) struct Port {
    reset_picks_bus: bool,
    reset_rests_high: bool,
    protocol: Protocol,
    times: Times,
    enable: Line,
    /// The select lines that the chip heeds, with CS1 in bit 0, and the levels on them that select it.
    select_mask: u8,
    select_levels: u8,
    access: Option<Access>,
    /// `None` for an access that the boot levels made, which is nobody's fault.
    began: Option<Time>,
    ended: Option<Time>,
    address_moved: Option<Time>,
    drives_until: Time,
    busy_until: Time,
    /// What the chip answers to the read in progress.
    pub output: u8,
}

impl Port {
    pub(super) fn new(twin: &Twin, protocol: Protocol, index: usize, lines: &Lines) -> Self {
        let (enable, select_mask, select_levels) = match twin.select {
            Select::Enable => (Line::ENABLES[index], 0, 0),
            Select::ChipSelect(level) => (Line::E1, 1 << index, u8::from(level == Level::High) << index),
            Select::Decoded(codes) => (Line::E1, (1 << codes.lines) - 1, codes.of_chip[index]),
        };
        let port = Self {
            reset_picks_bus: twin.chip.reset_picks_bus,
            reset_rests_high: reset_rests_high(twin, protocol),
            protocol,
            times: (twin.chip.times)(protocol),
            enable,
            select_mask,
            select_levels,
            access: None,
            began: None,
            ended: None,
            address_moved: None,
            drives_until: 0,
            busy_until: 0,
            output: 0,
        };
        Self { access: port.access_on(lines), ..port }
    }

    /// Follows a line that has moved. Returns a write that has ended or a read that has begun.
    pub(super) fn follow(
        &mut self,
        line: Line,
        lines: &Lines,
        now: Time,
        faults: &mut Faults,
    ) -> Option<Access> {
        if is_data(line) {
            self.follow_data(now, faults);
            return None;
        }
        let is_strobe = line == self.enable || (line == Line::Rw && self.protocol == Protocol::I8080);
        let select = Line::SELECTS.iter().position(|&select| select == line);
        let is_address =
            matches!(line, Line::A0 | Line::Rw) || select.is_some_and(|bit| self.select_mask >> bit & 1 == 1);
        if line == Line::Reset {
            faults.require("a level of RES", self.times.reset_level, lines.reset_moved[1], now);
        } else if is_address && !is_strobe {
            faults.require("the address hold time", self.times.hold, self.ended, now);
            self.address_moved = Some(now);
        }
        let (before, after) = (self.access, self.access_on(lines));
        let is_from_boot = before.is_some() && self.began.is_none();
        if !is_strobe && !is_from_boot && (before != after || before.is_some() && line == Line::A0) {
            faults.report(Fault::Moved(line.name()));
        }
        self.access = after;
        match (before, after) {
            _ if before == after => None,
            (_, Some(access)) => self.begin(access, lines, now, faults),
            _ if is_from_boot => None,
            (ended, None) => self.end(ended?, lines, now, faults),
        }
    }

    pub(super) fn follow_data(&self, now: Time, faults: &mut Faults) {
        faults.require("the data hold time", self.times.hold, self.ended, now);
    }

    fn begin(&mut self, access: Access, lines: &Lines, now: Time, faults: &mut Faults) -> Option<Access> {
        faults.require("the address set-up time", self.times.address_setup, self.address_moved, now);
        faults.require("the cycle time", self.times.cycle, self.began, now);
        faults.require("the time between strobes", self.times.gap, self.ended, now);
        self.began = Some(now);
        if access == Access::Read && lines.data_is_claimed && !lines.data_is_released {
            faults.report(Fault::Contention);
        }
        Some(access).filter(|&access| access == Access::Read)
    }

    fn end(&mut self, access: Access, lines: &Lines, now: Time, faults: &mut Faults) -> Option<Access> {
        faults.require("the cycle time", self.times.cycle, self.ended, now);
        self.ended = Some(now);
        if access == Access::Read {
            faults.require("the read strobe", self.times.read_pulse, self.began, now);
            self.drives_until = now + self.times.release;
            return None;
        }
        faults.require("the write strobe", self.times.write_pulse, self.began, now);
        faults.require("the data set-up time", self.times.data_setup, lines.data_moved, now);
        self.is_out_of_reset(lines, now, faults).then_some(Access::Write)
    }

    fn access_on(&self, lines: &Lines) -> Option<Access> {
        let protocol = match (self.reset_picks_bus, lines.is_high(Line::Reset)) {
            (true, true) => Protocol::M6800,
            (true, false) => Protocol::I8080,
            (false, _) => self.protocol,
        };
        match (protocol, lines.is_high(self.enable), lines.is_high(Line::Rw)) {
            _ if !self.is_selected(lines) => None,
            (Protocol::M6800, true, true) | (Protocol::I8080, false, _) => Some(Access::Read),
            (Protocol::M6800 | Protocol::I8080, true, false) => Some(Access::Write),
            _ => None,
        }
    }

    fn is_selected(&self, lines: &Lines) -> bool {
        lines.selects() & self.select_mask == self.select_levels
    }

    fn is_in_reset(&self, lines: &Lines) -> bool {
        lines.is_high(Line::Reset) != self.reset_rests_high
    }

    pub(super) fn is_out_of_reset(&self, lines: &Lines, now: Time, faults: &mut Faults) -> bool {
        faults.require("the time after a reset", self.times.reset_level, lines.reset_moved[0], now);
        if self.is_in_reset(lines) {
            faults.report(Fault::InReset);
        }
        !self.is_in_reset(lines)
    }

    pub(super) fn is_at_rest(&self, lines: &Lines) -> bool {
        self.access.is_none() && !self.is_in_reset(lines)
    }

    pub(super) fn is_busy(&self, now: Time) -> bool {
        now < self.busy_until
    }

    /// Whether the chip was ready for the cycle in progress, which makes it busy in turn.
    pub(super) fn take_turn(&mut self, now: Time, defects: &Defects) -> bool {
        let is_ready = !self.is_busy(self.began.unwrap_or(now));
        if is_ready {
            self.busy_until = now + defects.busy_time.map_or(self.times.busy, |time| time.as_nanos() as Time);
        }
        is_ready
    }

    pub(super) fn stay_busy_until(&mut self, time: Time) {
        self.busy_until = time;
    }

    pub(super) fn drives_data(&self, now: Time) -> bool {
        self.access == Some(Access::Read) || now < self.drives_until
    }

    pub(super) fn sample(&self, now: Time, faults: &mut Faults) -> Option<u8> {
        (self.access == Some(Access::Read)).then(|| {
            faults.require("the wait for read data", self.times.access, self.began, now);
            self.output
        })
    }

    /// Returns whether the chip hears it.
    pub(super) fn begin_spi_transfer(
        &mut self,
        len: usize,
        bit: Time,
        lines: &Lines,
        now: Time,
        faults: &mut Faults,
    ) -> bool {
        faults.require("the address set-up time", self.times.address_setup, self.address_moved, now);
        faults.require("the SPI clock's period", self.times.spi_bit, Some(0), bit);
        if len > SPI_TRANSFER_BYTES {
            faults.report(Fault::LongTransfer);
        }
        self.is_selected(lines) && self.is_out_of_reset(lines, now, faults)
    }

    pub(super) fn end_transfer(&mut self, now: Time) {
        self.ended = Some(now);
    }
}
