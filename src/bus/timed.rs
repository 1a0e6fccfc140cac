//! Strobes the pins on time. Every wait counts from after the edge that starts it.
//!
//! ```text
//! A0, CS, R/W  ==X=================================X==
//! strobe       ____________/-------------\_________________/--
//! data         ==X=================================X==
//!                |address  |   active    | hold    |
//!                |         data          |      gap        |
//!                          |             cycle             |
//! ```

use std::time::Duration;

use super::{BusError, Chips, Cycle, Level, Line, Pins, Protocol, Register, Select, Wiring};

/// The most that spidev takes in one transfer.
const MAX_TRANSFER: usize = 4096;
const RESET_PULSE: Duration = Duration::from_millis(2);
const RESET_RECOVERY: Duration = Duration::from_millis(50);

/// The least times that a controller allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    pub cycle: Duration,
    pub active: Duration,
    pub gap: Duration,
    pub address: Duration,
    pub data: Duration,
    pub hold: Duration,
    /// The strobe of a read, by the end of which the chip has answered.
    pub read: Duration,
    /// How long a chip still drives the data lines after a read.
    pub release: Duration,
    /// How long a chip takes no further cycle.
    pub busy: Duration,
}

impl Timing {
    pub fn slowed(self, factor: f32) -> Self {
        let slow = |time: Duration| time.mul_f64(factor.into()).max(time);
        Self {
            cycle: slow(self.cycle),
            active: slow(self.active),
            gap: slow(self.gap),
            address: slow(self.address),
            data: slow(self.data),
            hold: slow(self.hold),
            read: slow(self.read),
            release: slow(self.release),
            busy: slow(self.busy),
        }
    }
}

/// Dropping it, in a panic too, leaves every line at rest.
pub struct Bus<P: Pins> {
    pins: P,
    wiring: Wiring,
    timing: Timing,
    reset_rest: Level,
    /// `None` until the line is claimed.
    levels: [Option<Level>; Line::COUNT],
    /// Once they are claimed, this stands for D0 to D7 in `levels`.
    data: Option<u8>,
    data_is_released: bool,
    /// The chips whose strobe is active.
    strobed: Chips,
    strobe_began: Duration,
    strobe_ended: Duration,
    ready_at: [Duration; Chips::MAX],
    /// SPI bytes that share a level of A0 and wait for their transfer.
    queued: Vec<u8>,
    queued_register: Register,
    cycles: u64,
}

impl<P: Pins> Bus<P> {
    /// Drives no pin until the first [`reset`](Self::reset). RES pulses away from `reset_rest`.
    pub fn new(pins: P, wiring: Wiring, timing: Timing, reset_rest: Level) -> Self {
        Self {
            pins,
            queued: Vec::with_capacity(if wiring.protocol == Protocol::Spi { MAX_TRANSFER } else { 0 }),
            queued_register: Register::Command,
            wiring,
            timing,
            reset_rest,
            levels: [None; Line::COUNT],
            data: None,
            data_is_released: false,
            strobed: Chips::NONE,
            strobe_began: Duration::ZERO,
            strobe_ended: Duration::ZERO,
            ready_at: [Duration::ZERO; Chips::MAX],
            cycles: 0,
        }
    }

    pub fn pins(&mut self) -> &mut P {
        &mut self.pins
    }

    /// Reads and writes so far. On SPI a byte is a cycle.
    pub fn cycles(&self) -> u64 {
        self.cycles
    }

    /// Puts every line at rest and pulses RES. Chips that cannot be deselected latch `harmless`.
    pub fn reset(&mut self, harmless: u8) {
        self.queued.clear();
        self.rest();
        self.pause(RESET_PULSE);
        if !self.wiring.has(Line::Reset) {
            return;
        }
        // With RES low an SBN1661G takes E for /RD, so a low E would make it drive 5 V into the Pi.
        let always_selected = self.wiring.select == Select::Enable;
        if always_selected {
            self.put_data(harmless);
            self.pause(RESET_PULSE);
            self.put_strobe(Chips::BOTH, false, true);
            self.pause(RESET_PULSE);
        }
        self.put(Line::Reset, !self.reset_rest);
        self.pause(RESET_PULSE);
        self.put(Line::Reset, self.reset_rest);
        self.pause(RESET_RECOVERY);
        if always_selected {
            self.put_strobe(Chips::BOTH, false, false);
            self.pause(RESET_PULSE);
        }
    }

    /// On SPI the byte may wait for [`finish`](Self::finish).
    pub fn write(&mut self, cycle: Cycle) -> Result<(), BusError> {
        self.cycles += 1;
        if self.wiring.protocol == Protocol::Spi {
            if cycle.register != self.queued_register || self.queued.len() == MAX_TRANSFER {
                self.transfer()?;
            }
            self.queued_register = cycle.register;
            self.queued.push(cycle.byte);
            return Ok(());
        }
        self.face(false);
        self.put_address(cycle.chips, cycle.register);
        self.put_data(cycle.byte);
        let steady = self.begin_strobe(cycle.chips, false, self.ready_at(cycle.chips));
        self.wait_in_strobe((self.strobe_began + self.timing.active).max(steady + self.timing.data));
        self.end_strobe(cycle.chips, false);
        cycle.chips.iter().for_each(|chip| self.ready_at[chip] = self.strobe_ended + self.timing.busy);
        Ok(())
    }

    /// A parallel bus only. The status can be read while a chip is busy.
    pub fn read(&mut self, chip: usize, register: Register) -> u8 {
        self.cycles += 1;
        let (chips, is_data) = (Chips::only(chip), register == Register::Data);
        self.face(true);
        self.put_address(chips, register);
        self.begin_strobe(chips, true, if is_data { self.ready_at[chip] } else { Duration::ZERO });
        self.wait_in_strobe(self.strobe_began + self.timing.read);
        let byte = self.pins.read_data();
        self.end_strobe(chips, true);
        if is_data {
            self.ready_at[chip] = self.strobe_ended + self.timing.busy;
        }
        byte
    }

    /// Cuts short the wait for a chip that has said it is ready.
    pub fn mark_ready(&mut self, chip: usize) {
        self.ready_at[chip] = Duration::ZERO;
    }

    /// Ends a burst: sends what is queued and deselects the chips.
    pub fn finish(&mut self) -> Result<(), BusError> {
        let sent = self.transfer();
        self.face(false);
        self.put_selects(Chips::NONE);
        sent
    }

    pub fn now(&mut self) -> Duration {
        self.pins.settle()
    }

    pub fn pause(&mut self, time: Duration) {
        let now = self.pins.settle();
        self.pins.wait_until(now + time);
    }

    /// The order is safe from any state, such as the one that a killed daemon left.
    pub fn rest(&mut self) {
        self.pins.wait_until(self.strobe_ended + self.timing.hold);
        let idle = Level::from(self.wiring.protocol == Protocol::I8080);
        self.put_selects(Chips::NONE);
        self.put(Line::Rw, idle);
        self.put(Line::Reset, self.reset_rest);
        Line::ENABLES.into_iter().for_each(|line| self.put(line, idle));
        self.strobe_ended = self.pins.settle();
        self.pins.wait_until(self.strobe_ended + self.timing.release.max(self.timing.hold));
        self.put(Line::A0, Level::Low);
        self.face(false);
        self.put_data(0);
    }

    /// Waits out the hold time, and turns the data lines round if they face the other way.
    fn face(&mut self, reading: bool) {
        self.pins.wait_until(self.strobe_ended + self.timing.hold);
        if reading == self.data_is_released {
            return;
        }
        if !reading {
            self.pins.wait_until(self.strobe_ended + self.timing.release);
        }
        self.pins.release_data(reading);
        self.data_is_released = reading;
        if self.wiring.protocol == Protocol::M6800 {
            self.put(Line::Rw, reading.into());
        }
    }

    fn ready_at(&self, chips: Chips) -> Duration {
        chips.iter().map(|chip| self.ready_at[chip]).max().unwrap_or_default()
    }

    /// Returns the time since which the other lines have been steady.
    fn begin_strobe(&mut self, chips: Chips, reading: bool, not_before: Duration) -> Duration {
        let steady = self.pins.settle();
        let Timing { address, cycle, gap, .. } = self.timing;
        let after_last = (self.strobe_began + cycle).max(self.strobe_ended + gap);
        self.pins.wait_until(after_last.max(steady + address).max(not_before));
        self.put_strobe(chips, reading, true);
        self.strobe_began = self.pins.settle();
        steady
    }

    /// Datasheets differ on which edge a cycle counts from, so both keep the distance.
    fn wait_in_strobe(&mut self, time: Duration) {
        self.pins.wait_until(time.max(self.strobe_ended + self.timing.cycle));
    }

    fn end_strobe(&mut self, chips: Chips, reading: bool) {
        self.put_strobe(chips, reading, false);
        self.strobe_ended = self.pins.settle();
    }

    fn transfer(&mut self) -> Result<(), BusError> {
        if self.queued.is_empty() {
            return Ok(());
        }
        self.face(false);
        self.put_address(Chips::only(0), self.queued_register);
        self.pause(self.timing.address);
        let sent = self.pins.transfer(&self.queued);
        self.strobe_ended = self.pins.settle();
        self.queued.clear();
        sent
    }

    fn put_strobe(&mut self, chips: Chips, reading: bool, active: bool) {
        self.strobed = if active { chips } else { Chips::NONE };
        match (self.wiring.protocol, self.wiring.select) {
            (Protocol::I8080, _) => self.put(if reading { Line::E1 } else { Line::Rw }, (!active).into()),
            (_, Select::ChipSelect(_)) => self.put(Line::E1, active.into()),
            (_, Select::Enable) => chips.iter().for_each(|chip| self.put(Line::ENABLES[chip], active.into())),
        }
    }

    fn put_address(&mut self, chips: Chips, register: Register) {
        self.put(Line::A0, (register == Register::Data).into());
        self.put_selects(chips);
    }

    fn put_selects(&mut self, chips: Chips) {
        if let Select::ChipSelect(active) = self.wiring.select {
            for (chip, line) in Line::SELECTS.into_iter().enumerate() {
                self.put(line, if chips.has(chip) { active } else { !active });
            }
        }
    }

    fn put_data(&mut self, byte: u8) {
        match self.data.replace(byte) {
            Some(was) if was != byte => self.pins.set_data(byte, was ^ byte),
            Some(_) => {}
            None => (0..8).for_each(|bit| self.put(Line::DATA[bit], (byte >> bit & 1 == 1).into())),
        }
    }

    /// rppal writes one pin at a time, so only those that change are written.
    fn put(&mut self, line: Line, level: Level) {
        if !self.wiring.has(line) {
            return;
        }
        match self.levels[line as usize].replace(level) {
            None => self.pins.claim(line, level),
            Some(was) if was != level => self.pins.set(line, level),
            Some(_) => {}
        }
    }
}

impl<P: Pins> Drop for Bus<P> {
    fn drop(&mut self) {
        if self.strobed != Chips::NONE {
            self.put(Line::Reset, self.reset_rest);
            self.pause(self.timing.cycle);
            self.end_strobe(self.strobed, self.data_is_released);
        }
        if self.levels.iter().any(Option::is_some) {
            self.rest();
        }
    }
}
