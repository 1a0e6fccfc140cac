//! The 6800 and 8080 buses, strobed pin by pin. Every wait counts from after the edge that starts it.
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

use super::outputs::Outputs;
use super::transport::{Cost, RESET_PULSE, Transport};
use super::{BusError, Chips, Cycle, Gpio, Level, Line, Protocol, Register, Timer, Timing, Wiring};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    Write,
    Read,
}

pub(super) struct Parallel {
    is_8080: bool,
    all_chips: Chips,
    timing: Timing,
    /// The byte on D0 to D7, once they are claimed.
    data: Option<u8>,
    direction: Direction,
    /// The chips whose strobe is active.
    strobed: Chips,
    strobe_began: Duration,
    strobe_ended: Duration,
    /// When each chip's busy time ends.
    ready_at: [Duration; Chips::MAX],
}

impl Parallel {
    pub(super) fn new(wiring: &Wiring, timing: Timing) -> Self {
        Self {
            is_8080: wiring.protocol == Protocol::I8080,
            all_chips: Chips::first(wiring.chips),
            timing,
            data: None,
            direction: Direction::Write,
            strobed: Chips::NONE,
            strobe_began: Duration::ZERO,
            strobe_ended: Duration::ZERO,
            ready_at: [Duration::ZERO; Chips::MAX],
        }
    }

    /// Waits out the hold time, and turns the data lines round if they point the other way.
    fn set_direction<P: Gpio + Timer>(&mut self, outputs: &mut Outputs<P>, direction: Direction) {
        outputs.pins.wait_until(self.strobe_ended + self.timing.hold);
        if direction == self.direction {
            return;
        }
        let is_read = direction == Direction::Read;
        if !is_read {
            outputs.pins.wait_until(self.strobe_ended + self.timing.release);
        }
        outputs.pins.release_data(is_read);
        self.direction = direction;
        if !self.is_8080 {
            outputs.put(Line::Rw, is_read.into());
        }
    }

    /// Waits out the set-up and cycle times and starts the strobe. Returns the time since which the other
    /// lines have been steady.
    fn begin_strobe<P: Gpio + Timer>(
        &mut self,
        outputs: &mut Outputs<P>,
        chips: Chips,
        not_before: Duration,
    ) -> Duration {
        let steady = outputs.pins.settle();
        let Timing { address, cycle, gap, .. } = self.timing;
        let after_last = (self.strobe_began + cycle).max(self.strobe_ended + gap);
        outputs.pins.wait_until(after_last.max(steady + address).max(not_before));
        self.put_strobe(outputs, chips, true);
        self.strobe_began = outputs.pins.settle();
        steady
    }

    /// Holds the strobe until `time`, and until a cycle after the last one ended. Datasheets differ on which
    /// edge the cycle time counts from, so it is kept for both.
    fn wait_in_strobe<P: Gpio + Timer>(&self, outputs: &mut Outputs<P>, time: Duration) {
        outputs.pins.wait_until(time.max(self.strobe_ended + self.timing.cycle));
    }

    fn end_strobe<P: Gpio + Timer>(&mut self, outputs: &mut Outputs<P>) {
        self.put_strobe(outputs, self.strobed, false);
        self.strobe_ended = outputs.pins.settle();
    }

    fn put_strobe<P: Gpio + Timer>(&mut self, outputs: &mut Outputs<P>, chips: Chips, active: bool) {
        self.strobed = if active { chips } else { Chips::NONE };
        if self.is_8080 {
            outputs
                .put(if self.direction == Direction::Read { Line::E1 } else { Line::Rw }, (!active).into());
        } else if outputs.select.uses_enables() {
            chips.iter().for_each(|chip| outputs.put(Line::ENABLES[chip], active.into()));
        } else {
            outputs.put(Line::E1, active.into());
        }
    }

    fn put_data<P: Gpio + Timer>(&mut self, outputs: &mut Outputs<P>, byte: u8) {
        match self.data.replace(byte) {
            Some(was) if was != byte => outputs.pins.set_data(byte, was ^ byte),
            Some(_) => {}
            None => (0..8).for_each(|bit| outputs.put(Line::DATA[bit], (byte >> bit & 1 == 1).into())),
        }
    }
}

fn put_address<P: Gpio + Timer>(outputs: &mut Outputs<P>, chips: Chips, register: Register) {
    outputs.put(Line::A0, (register == Register::Data).into());
    outputs.put_selects(chips);
}

impl<P: Gpio + Timer> Transport<P> for Parallel {
    fn cost(&self) -> Cost {
        Cost {
            cycle: self.timing.cycle.as_nanos() as u64,
            new_run: 0,
            busy: self.timing.busy.as_nanos() as u64,
        }
    }

    fn rest(&mut self, outputs: &mut Outputs<P>) {
        // Only a panic leaves a strobe active.
        if self.strobed != Chips::NONE {
            outputs.put_reset(false);
            outputs.pause(self.timing.cycle);
            self.end_strobe(outputs);
        }
        outputs.pins.wait_until(self.strobe_ended + self.timing.hold);
        let idle = Level::from(self.is_8080);
        outputs.put_selects(Chips::NONE);
        outputs.put(Line::Rw, idle);
        outputs.put_reset(false);
        Line::ENABLES.into_iter().for_each(|line| outputs.put(line, idle));
        self.strobe_ended = outputs.pins.settle();
        outputs.pins.wait_until(self.strobe_ended + self.timing.release.max(self.timing.hold));
        outputs.put(Line::A0, Level::Low);
        self.set_direction(outputs, Direction::Write);
        self.put_data(outputs, 0);
    }

    fn write(&mut self, outputs: &mut Outputs<P>, cycle: Cycle) -> Result<(), BusError> {
        self.set_direction(outputs, Direction::Write);
        put_address(outputs, cycle.chips, cycle.register);
        self.put_data(outputs, cycle.byte);
        let ready_at = cycle.chips.iter().map(|chip| self.ready_at[chip]).max().unwrap_or_default();
        let steady = self.begin_strobe(outputs, cycle.chips, ready_at);
        self.wait_in_strobe(outputs, (self.strobe_began + self.timing.active).max(steady + self.timing.data));
        self.end_strobe(outputs);
        cycle.chips.iter().for_each(|chip| self.ready_at[chip] = self.strobe_ended + self.timing.busy);
        Ok(())
    }

    fn finish(&mut self, outputs: &mut Outputs<P>) -> Result<(), BusError> {
        self.set_direction(outputs, Direction::Write);
        outputs.put_selects(Chips::NONE);
        Ok(())
    }

    fn read(&mut self, outputs: &mut Outputs<P>, chip: usize, register: Register) -> Option<u8> {
        let (chips, is_data) = (Chips::only(chip), register == Register::Data);
        self.set_direction(outputs, Direction::Read);
        put_address(outputs, chips, register);
        self.begin_strobe(outputs, chips, if is_data { self.ready_at[chip] } else { Duration::ZERO });
        self.wait_in_strobe(outputs, self.strobe_began + self.timing.read);
        let byte = outputs.pins.read_data();
        self.end_strobe(outputs);
        if is_data {
            self.ready_at[chip] = self.strobe_ended + self.timing.busy;
        }
        Some(byte)
    }

    fn mark_ready(&mut self, chip: usize) {
        self.ready_at[chip] = Duration::ZERO;
    }

    /// Raises every E for the reset, if the chips cannot be deselected. With RES low they take E for /RD, so
    /// a low E would make them drive 5 V into the board.
    fn before_reset(&mut self, outputs: &mut Outputs<P>, harmless: u8) {
        if outputs.select.uses_enables() {
            self.put_data(outputs, harmless);
            outputs.pause(RESET_PULSE);
            self.put_strobe(outputs, self.all_chips, true);
            outputs.pause(RESET_PULSE);
        }
    }

    fn after_reset(&mut self, outputs: &mut Outputs<P>) {
        if outputs.select.uses_enables() {
            self.put_strobe(outputs, self.all_chips, false);
            outputs.pause(RESET_PULSE);
        }
    }
}
