//! Chips and glass behind the pin trait, on a virtual clock.
//!
//! It is written from the datasheets and shares no size, command or time with `panel`, so each checks
//! the other. It is stricter than the hardware: RAM powers up as noise, pins move in no time at
//! all, a write to a busy chip is lost, and every broken rule is a [`Fault`].

mod chip;
mod defects;
mod fault;
mod lines;
mod port;
mod serial;
mod trace;
mod twins;

use std::io::{self, Write};
use std::time::Duration;

pub use defects::Defects;
pub use fault::{Fault, Faults};
pub use twins::Twin;

use self::chip::Chip;
use self::lines::Lines;
use self::port::{Access, Port};
use self::trace::Trace;
use crate::bus::{BusError, Dimmer, Gpio, LcdClock, Level, Line, Protocol, SerialPort, Timer, Wiring};
use crate::picture::Bitmap;

/// Virtual nanoseconds since power-up.
type Time = u64;

/// A simulated module, with the board's pins that lead to it.
pub struct Sim {
    twin: Twin,
    wiring: Wiring,
    now: Time,
    lines: Lines,
    chips: Vec<(Port, Box<dyn Chip>)>,
    clock_runs: bool,
    backlight: u8,
    trace: Option<Trace>,
    pub defects: Defects,
    pub faults: Faults,
    /// Read cycles so far.
    pub reads: u64,
    /// Bytes that have reached RAM so far.
    pub ram_writes: u64,
    /// Bytes on a serial bus so far, with the addresses and control bytes of I2C.
    pub wire_bytes: u64,
    /// How often a command has switched a lit display off.
    pub times_switched_off: u64,
}

impl Sim {
    pub fn new(twin: Twin, wiring: Wiring) -> Self {
        let lines = Lines::at_boot(&twin, &wiring);
        let chip = |index| {
            (Port::new(&twin, wiring.protocol, index, &lines), (twin.chip.power_up)(&twin, index as u64))
        };
        Self {
            chips: (0..twin.chips).map(chip).collect(),
            // With no pin, the clock comes from elsewhere.
            clock_runs: !wiring.has_clock(),
            twin,
            wiring,
            now: 0,
            lines,
            backlight: 0,
            trace: None,
            defects: Defects::default(),
            faults: Faults::default(),
            reads: 0,
            ram_writes: 0,
            wire_bytes: 0,
            times_switched_off: 0,
        }
    }

    /// Writes the pins to `out` as VCD from now on.
    pub fn trace_to(&mut self, out: Box<dyn Write + Send>) -> io::Result<()> {
        self.trace = Some(Trace::start(out, &self.wiring, &self.lines, self.now)?);
        Ok(())
    }

    /// An error ends the trace.
    pub fn flush_trace(&mut self) -> io::Result<()> {
        let flushed = self.trace.as_mut().map_or(Ok(()), Trace::flush);
        flushed.inspect_err(|_| self.trace = None)
    }

    /// What an eye would see.
    pub fn glass(&self) -> Bitmap {
        let twin = &self.twin;
        if twin.has_greys {
            return self.grey_glass();
        }
        let rows = twin.size.height as u32;
        let (all_rows, mut glass) = (u128::MAX >> (128 - rows), Bitmap::dark(twin.size));
        for x in 0..twin.size.width {
            let (index, segment) = twin.output_at(x);
            let chip = &self.chips[index].1;
            let driven = if chip.is_on() { chip.driven_dots(segment, rows) & all_rows } else { 0 };
            let driven =
                if twin.first_row_is_bottom { driven.reverse_bits() >> (128 - rows) } else { driven };
            let light = if twin.driven_is_light { driven } else { driven ^ all_rows };
            (0..twin.size.height.div_ceil(64))
                .for_each(|band| glass.band_mut(band)[x] = (light >> (64 * band)) as u64);
        }
        glass
    }

    fn grey_glass(&self) -> Bitmap {
        const MOST_SEGMENTS: usize = 480;
        let (twin, chip) = (&self.twin, &self.chips[0].1);
        let mut glass = Bitmap::dark_grey(twin.size);
        let ends = [0, twin.size.width - 1].map(|x| twin.output_at(x).1);
        for y in (0..twin.size.height).filter(|_| chip.is_on()) {
            let (row, mut segments) =
                (if twin.first_row_is_bottom { twin.size.height - 1 - y } else { y }, [0; MOST_SEGMENTS]);
            chip.driven_greys(row, &mut segments[..twin.chip.columns]);
            let dots = &mut segments[ends[0].min(ends[1])..][..twin.size.width];
            if ends[0] > ends[1] {
                dots.reverse();
            }
            glass
                .grey_row_mut(y)
                .iter_mut()
                .zip(dots.as_chunks().0)
                .for_each(|(byte, [left, right])| *byte = left << 4 | right);
        }
        glass
    }

    /// Whether any chip has its display on.
    pub fn is_on(&self) -> bool {
        self.chips.iter().any(|(_, chip)| chip.is_on())
    }

    /// The contrast register, where the chip has one.
    pub fn contrast(&self) -> Option<u8> {
        self.chips[0].1.contrast()
    }

    pub fn backlight(&self) -> u8 {
        self.backlight
    }

    pub fn clock_runs(&self) -> bool {
        self.clock_runs
    }

    /// The voltage across the glass, where the chip makes it.
    pub fn glass_volts(&self) -> Option<f32> {
        self.chips[0].1.volts()
    }

    /// Whether no strobe is active, no chip is in reset and the board drives the data lines.
    pub fn is_at_rest(&self) -> bool {
        !self.lines.data_is_released && self.chips.iter().all(|(port, _)| port.is_at_rest(&self.lines))
    }

    /// A brown-out: the chip forgets its registers, and its RAM turns to noise.
    pub fn lose_power(&mut self, chip: usize) {
        self.chips[chip].1 = (self.twin.chip.power_up)(&self.twin, self.now);
    }

    /// Noise on the wires that a chip takes for a write.
    pub fn stray_write(&mut self, chip: usize, is_data: bool, byte: u8) {
        self.chips[chip].1.write(is_data, byte).ok();
    }

    fn move_line(&mut self, line: Line, level: Level) {
        if !self.lines.set(line, level, self.now) {
            return;
        }
        if let Some(trace) = &mut self.trace {
            trace.line(self.now, line, level);
        }
        for index in 0..self.chips.len() {
            let (port, chip) = &mut self.chips[index];
            if line == Line::Reset {
                chip.reset();
            }
            match port.follow(line, &self.lines, self.now, &mut self.faults) {
                Some(Access::Write) => self.latch(
                    index,
                    self.lines.is_high(Line::A0),
                    self.defects.carry_to_chip(self.lines.data()),
                ),
                Some(Access::Read) => self.answer(index),
                None => {}
            }
        }
    }

    /// The end of a write.
    fn latch(&mut self, index: usize, is_data: bool, byte: u8) {
        let (port, chip) = &mut self.chips[index];
        if self.defects.dead_chip == Some(index) {
            return;
        }
        if !port.take_turn(self.now, &self.defects) {
            return self.faults.report(Fault::Busy);
        }
        self.ram_writes += u64::from(is_data);
        let was_on = chip.is_on();
        if let Err(fault) = chip.write(is_data, byte) {
            self.faults.report(fault);
        }
        if let Some(time) = chip.long_busy_time() {
            port.stay_busy_until(self.now + time);
        }
        self.times_switched_off += u64::from(was_on && !chip.is_on());
        if chip.is_on() && !self.clock_runs {
            self.faults.report(Fault::NoClock);
        }
    }

    /// The start of a read.
    fn answer(&mut self, index: usize) {
        self.reads += 1;
        if !self.twin.may_be_read {
            self.faults.report(Fault::Read);
        }
        let (port, chip) = &mut self.chips[index];
        port.output = if self.defects.dead_chip == Some(index) {
            Defects::FLOATING
        } else if !self.lines.is_high(Line::A0) {
            chip.status(port.is_busy(self.now) || self.defects.always_busy)
        } else if port.take_turn(self.now, &self.defects) {
            chip.read()
        } else {
            self.faults.report(Fault::Busy);
            Defects::FLOATING
        };
        if let Some(trace) = &mut self.trace {
            trace.data(self.now, port.output);
        }
    }
}

impl Gpio for Sim {
    fn claim(&mut self, line: Line, level: Level) {
        self.lines.claim(line);
        self.move_line(line, level);
    }

    fn set(&mut self, line: Line, level: Level) {
        self.move_line(line, level);
    }

    /// The same as line by line, and much quicker.
    fn set_data(&mut self, byte: u8, _: u8) {
        self.lines.set_data(byte, self.now);
        self.chips.iter().for_each(|(port, _)| port.follow_data(self.now, &mut self.faults));
        if let Some(trace) = &mut self.trace {
            trace.data(self.now, byte);
        }
    }

    fn release_data(&mut self, released: bool) {
        if !released && self.chips.iter().any(|(port, _)| port.drives_data(self.now)) {
            self.faults.report(Fault::Contention);
        }
        self.lines.release_data(released, self.now);
        if let Some(trace) = self.trace.as_mut().filter(|_| !released) {
            trace.data(self.now, self.lines.data());
        }
    }

    fn read_data(&mut self) -> u8 {
        let mut answers = self.chips.iter().filter_map(|(port, _)| port.sample(self.now, &mut self.faults));
        let (answer, rival) = (answers.next(), answers.next());
        if rival.is_some() {
            self.faults.report(Fault::Contention);
        }
        self.defects.carry_to_pi(answer.unwrap_or(Defects::FLOATING))
    }
}

impl Timer for Sim {
    fn settle(&mut self) -> Duration {
        Duration::from_nanos(self.now)
    }

    fn wait_until(&mut self, time: Duration) {
        self.now = self.now.max(time.as_nanos() as Time);
    }
}

impl SerialPort for Sim {
    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        let failure = self.defects.take_failure(bytes.len());
        let sent = failure.map_or(bytes, |(arrived, _)| &bytes[..arrived]);
        match self.wiring.protocol {
            Protocol::Spi => self.spi_transfer(sent),
            Protocol::I2c => self.i2c_message(sent),
            Protocol::M6800 | Protocol::I8080 => {}
        }
        failure.map_or(Ok(()), |(_, error)| Err(BusError::Transfer(error.into())))
    }
}

impl LcdClock for Sim {
    fn start_clock(&mut self) -> Result<(), BusError> {
        // Opening a PWM channel stops it for a moment.
        if !self.clock_runs && self.is_on() {
            self.faults.report(Fault::NoClock);
        }
        self.clock_runs = true;
        Ok(())
    }
}

impl Dimmer for Sim {
    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError> {
        self.backlight = percent;
        Ok(())
    }
}

#[cfg(test)]
mod tests;
