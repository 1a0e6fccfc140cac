//! The simulated pins as a VCD file.

use std::io::{self, BufWriter, Write};

use vcd::{IdCode, SimulationCommand, TimescaleUnit, Writer};

use super::Time;
use super::lines::Lines;
use crate::bus::{Level, Line, Protocol, Wiring};

pub(crate) struct Trace {
    writer: Writer<BufWriter<Box<dyn Write + Send>>>,
    lines: [Option<IdCode>; Line::COUNT],
    /// SCLK, MOSI and the port's own chip enable.
    spi: Option<[IdCode; 3]>,
    /// SCL and SDA.
    i2c: Option<[IdCode; 2]>,
    time: Time,
    /// Pins cannot fail, so the first error waits for the next flush.
    written: io::Result<()>,
}

impl Trace {
    pub(super) fn start(
        out: Box<dyn Write + Send>,
        wiring: &Wiring,
        levels: &Lines,
        now: Time,
    ) -> io::Result<Self> {
        let mut writer = Writer::new(BufWriter::new(out));
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module("fbglass")?;
        let mut lines = [None; Line::COUNT];
        for line in Line::all().filter(|&line| wiring.has(line)) {
            let name = match (wiring.protocol, line) {
                (Protocol::I8080, Line::E1) => "RD",
                (Protocol::I8080, Line::Rw) => "WR",
                _ => line.name(),
            };
            lines[line as usize] = Some(writer.add_wire(1, name)?);
        }
        let spi = match wiring.protocol {
            Protocol::Spi => {
                Some([writer.add_wire(1, "SCLK")?, writer.add_wire(1, "MOSI")?, writer.add_wire(1, "CE")?])
            }
            _ => None,
        };
        let i2c = match wiring.protocol {
            Protocol::I2c => Some([writer.add_wire(1, "SCL")?, writer.add_wire(1, "SDA")?]),
            _ => None,
        };
        writer.upscope()?;
        writer.enddefinitions()?;
        writer.timestamp(now)?;
        writer.begin(SimulationCommand::Dumpvars)?;
        let at_start = Line::all().filter_map(|line| Some((lines[line as usize]?, levels.is_high(line))));
        let spi_at_start = spi.into_iter().flatten().zip([false, false, true]);
        for (code, is_high) in at_start.chain(spi_at_start).chain(i2c.into_iter().flatten().zip([true; 2])) {
            writer.change_scalar(code, is_high)?;
        }
        writer.end()?;
        Ok(Self { writer, lines, spi, i2c, time: now, written: Ok(()) })
    }

    pub(super) fn line(&mut self, now: Time, line: Line, level: Level) {
        if let Some(code) = self.lines[line as usize] {
            self.change(now, code, level == Level::High);
        }
    }

    pub(super) fn data(&mut self, now: Time, byte: u8) {
        for (bit, line) in Line::DATA.into_iter().enumerate() {
            self.line(now, line, (byte >> bit & 1 == 1).into());
        }
    }

    /// Mode 0, with the highest bit first.
    pub(super) fn spi_transfer(&mut self, mut now: Time, bit_time: Time, bytes: &[u8]) {
        let Some([clock, data, enable]) = self.spi else { return };
        self.change(now, enable, false);
        for is_high in bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)) {
            self.change(now, data, is_high);
            self.change(now + bit_time / 2, clock, true);
            now += bit_time;
            self.change(now, clock, false);
        }
        self.change(now, enable, true);
    }

    /// A start, `bytes` from the address on with an acknowledge after each, and a stop.
    pub(super) fn i2c_message(&mut self, mut now: Time, bit_time: Time, bytes: impl Iterator<Item = u8>) {
        let Some([clock, data]) = self.i2c else { return };
        self.change(now + bit_time / 2, data, false);
        now += bit_time;
        let bits = bytes.flat_map(|byte| (0..9).rev().map(move |bit| u16::from(byte) << 1 >> bit & 1 == 1));
        // The last low level is the one from which the stop rises.
        for is_high in bits.chain([false]) {
            self.change(now, clock, false);
            self.change(now + bit_time / 4, data, is_high);
            self.change(now + bit_time / 2, clock, true);
            now += bit_time;
        }
        self.change(now, data, true);
    }

    pub(super) fn flush(&mut self) -> io::Result<()> {
        std::mem::replace(&mut self.written, Ok(()))?;
        self.writer.flush()
    }

    fn change(&mut self, now: Time, code: IdCode, is_high: bool) {
        if self.written.is_ok() && std::mem::replace(&mut self.time, now) != now {
            self.written = self.writer.timestamp(now);
        }
        if self.written.is_ok() {
            self.written = self.writer.change_scalar(code, is_high);
        }
    }
}
