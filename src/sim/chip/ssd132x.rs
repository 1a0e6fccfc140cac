//! The SSD1322 and SSD1327. They have 128 rows of 16 greys, which are written through a window.

use super::{Chip, Datasheet, Times, noise};
use crate::sim::Fault;

const ROWS: usize = 128;
const WHITE: u8 = 15;
const TIMES: Times = Times { address_setup: 15, hold: 15, reset_level: 100_000, spi_bit: 100, ..Times::ZERO };

pub(crate) const SSD1322: Datasheet = Datasheet {
    columns: 480,
    rows: 128,
    times: |_| TIMES,
    reset_picks_bus: false,
    power_up: |twin, seed| Ssd132x::power_up(Model::Ssd1322, twin.chip.columns, seed),
};

pub(crate) const SSD1327: Datasheet = Datasheet {
    columns: 128,
    times: |_| Times { spi_bit: 160, ..TIMES },
    power_up: |twin, seed| Ssd132x::power_up(Model::Ssd1327, twin.chip.columns, seed),
    ..SSD1322
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Model {
    Ssd1322,
    Ssd1327,
}

impl Model {
    /// The dots in a column of RAM.
    fn column_dots(self) -> usize {
        if self == Self::Ssd1322 { 4 } else { 2 }
    }

    fn argument_count(self, command: u8) -> usize {
        match (self, command) {
            (_, 0xB8) => 15,
            (Self::Ssd1327, 0x26 | 0x27) => 7,
            (_, 0x15 | 0x75) | (Self::Ssd1322, 0xA0 | 0xA8 | 0xB4 | 0xD1) => 2,
            (_, 0xA1 | 0xA2 | 0xAB | 0xB1 | 0xB3 | 0xB5 | 0xB6 | 0xBE | 0xFD)
            | (Self::Ssd1322, 0xBB | 0xC1 | 0xC7 | 0xCA)
            | (Self::Ssd1327, 0x81 | 0xA0 | 0xA8 | 0xBC | 0xD5) => 1,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Default)]
enum Mode {
    #[default]
    Normal,
    Dark,
    AllDots,
    Inverse,
}

/// One side of the window, and the place in it that is written next.
#[derive(Clone, Copy, Default)]
struct Axis {
    first: usize,
    last: usize,
    at: usize,
}

impl Axis {
    fn new(first: usize, last: usize) -> Self {
        Self { first, last, at: first }
    }

    /// Returns whether it has come round.
    fn step(&mut self) -> bool {
        let wraps = self.at >= self.last;
        self.at = if wraps { self.first } else { self.at + 1 };
        wraps
    }
}

#[derive(Default)]
struct Registers {
    is_on: bool,
    is_locked: bool,
    /// Whether an SSD1322 has been told that data follows.
    is_writing: bool,
    is_scrolling: bool,
    lacks_regulator: bool,
    mode: Mode,
    columns: Axis,
    rows: Axis,
    steps_down: bool,
    /// This and the next apply to later writes only.
    reverse_columns: bool,
    /// Whether a column's first dot is on its lowest segment, before that.
    dots_ascend: bool,
    reverse_coms: bool,
    /// Whether the COM pins are in the order that the usual glass has.
    suits_glass: bool,
    /// The only rows that are lit.
    partial: Option<[u8; 2]>,
    last_line: usize,
    offset: usize,
    start_line: usize,
    contrast: u8,
}

struct Ssd132x {
    model: Model,
    segments: usize,
    /// A grey for each segment of each row.
    ram: Vec<u8>,
    registers: Registers,
    /// The command that is being received, and its arguments so far.
    received: Vec<u8>,
    /// The dots so far of the column that is being received.
    dots: Vec<u8>,
}

impl Ssd132x {
    fn power_up(model: Model, segments: usize, seed: u64) -> Box<dyn Chip> {
        let ram =
            std::iter::repeat_with(noise(seed)).map(|it| it as u8 & WHITE).take(ROWS * segments).collect();
        let (received, dots) = (Vec::with_capacity(16), Vec::with_capacity(4));
        let mut chip = Self { model, segments, ram, registers: Registers::default(), received, dots };
        chip.reset();
        Box::new(chip)
    }

    fn receive(&mut self, byte: u8) -> Result<(), Fault> {
        if self.registers.is_locked && self.received.is_empty() && byte != 0xFD {
            return Ok(());
        }
        self.received.push(byte);
        if self.received.len() <= self.model.argument_count(self.received[0]) {
            return Ok(());
        }
        let executed = self.execute();
        self.received.clear();
        executed
    }

    fn execute(&mut self) -> Result<(), Fault> {
        use Model::{Ssd1322, Ssd1327};
        let (own, columns) = (&mut self.registers, self.segments / self.model.column_dots());
        let line = |value: u8| usize::from(value & 0x7F);
        match (self.model, &self.received[..]) {
            (_, &[0xFD, value]) => own.is_locked = value & 4 != 0,
            (Ssd1322, &[0x15, first, last]) if usize::from(first.max(last)) < columns => {
                own.columns = Axis::new(first.into(), last.into());
            }
            (Ssd1327, &[0x15, first, last]) => own.columns = Axis::new(line(first) % 64, line(last) % 64),
            (_, &[0x75, first, last]) => own.rows = Axis::new(line(first), line(last)),
            (Ssd1322, [0x5C]) => own.is_writing = true,
            (Ssd1322, &[0xA0, bits, more]) => {
                (own.steps_down, own.reverse_columns) = (bits & 1 != 0, bits & 2 != 0);
                // Reversing the columns turns each one round too.
                own.dots_ascend = (bits & 4 != 0) != own.reverse_columns;
                (own.reverse_coms, own.suits_glass) =
                    (bits & 0x10 != 0, bits & 0x20 == 0 && more & 0x10 != 0);
            }
            (Ssd1327, &[0xA0, bits]) => {
                (own.reverse_columns, own.dots_ascend, own.steps_down) =
                    (bits & 1 != 0, bits & 2 != 0, bits & 4 != 0);
                (own.reverse_coms, own.suits_glass) = (bits & 0x10 != 0, bits & 0x40 != 0);
            }
            (_, &[0xA1, value]) => own.start_line = line(value),
            (_, &[0xA2, value]) => own.offset = line(value),
            (Ssd1322, [0xA6]) | (Ssd1327, [0xA4]) => own.mode = Mode::Normal,
            (Ssd1322, [0xA4]) | (Ssd1327, [0xA6]) => own.mode = Mode::Dark,
            (_, [0xA5]) => own.mode = Mode::AllDots,
            (_, [0xA7]) => own.mode = Mode::Inverse,
            (Ssd1322, &[0xA8, first, last]) => own.partial = Some([first, last]),
            (Ssd1322, [0xA9]) => own.partial = None,
            (_, &[0xAB, value]) => own.lacks_regulator = value & 1 == 0,
            (_, &[byte @ 0xAE..=0xAF]) => own.is_on = byte == 0xAF,
            (Ssd1322, &[0xC1, value]) | (Ssd1327, &[0x81, value]) => own.contrast = value,
            (Ssd1322, &[0xCA, value]) | (Ssd1327, &[0xA8, value]) => own.last_line = line(value),
            (Ssd1327, &[byte @ 0x2E..=0x2F]) => own.is_scrolling = byte == 0x2F,
            (_, [0xB8, pulses @ ..]) if pulses.is_sorted_by(|one, next| one < next) => {}
            (_, &[command @ (0x15 | 0xB8), value, ..]) => return Err(Fault::Argument { command, value }),
            // These shape the drive or the greys, prepare a scroll, or do nothing.
            (_, [0xB9] | [_, _, ..]) | (Ssd1322, [0x00]) | (Ssd1327, [0x84..=0x86 | 0xB2 | 0xBB]) => {}
            _ => return Err(Fault::Command(self.received[0])),
        }
        Ok(())
    }

    /// Stores the dots of a whole column, and goes on through the window.
    fn store(&mut self) {
        let (own, width) = (&mut self.registers, self.dots.len());
        let left = own.columns.at * width;
        let left = if own.reverse_columns { self.segments - width - left } else { left };
        if !own.dots_ascend {
            self.dots.reverse();
        }
        self.ram[own.rows.at * self.segments + left..][..width].copy_from_slice(&self.dots);
        self.dots.clear();
        let (inner, outer) = if own.steps_down {
            (&mut own.rows, &mut own.columns)
        } else {
            (&mut own.columns, &mut own.rows)
        };
        if inner.step() {
            outer.step();
        }
    }
}

impl Chip for Ssd132x {
    fn reset(&mut self) {
        let (columns, rows) =
            (Axis::new(0, self.segments / self.model.column_dots() - 1), Axis::new(0, ROWS - 1));
        self.registers =
            Registers { columns, rows, last_line: ROWS - 1, contrast: 0x7F, ..Registers::default() };
        self.received.clear();
        self.dots.clear();
    }

    fn command(&mut self, byte: u8) -> Result<(), Fault> {
        if self.model == Model::Ssd1327 {
            return self.receive(byte);
        }
        // The arguments of an SSD1322 are data, so this is a new command whatever came before.
        let cut = self.received.first().map(|&command| Fault::Argument { command, value: byte });
        self.received.clear();
        self.dots.clear();
        self.registers.is_writing = false;
        self.receive(byte).and(cut.map_or(Ok(()), Err))
    }

    fn data(&mut self, byte: u8) -> Result<(), Fault> {
        match self.model {
            Model::Ssd1322 if !self.received.is_empty() => return self.receive(byte),
            _ if self.registers.is_locked => return Ok(()),
            Model::Ssd1322 if !self.registers.is_writing => return Err(Fault::StrayData),
            _ => self.dots.extend([byte >> 4, byte & WHITE]),
        }
        if self.dots.len() == self.model.column_dots() {
            self.store();
        }
        if self.registers.is_scrolling { Err(Fault::WriteWhileScrolling) } else { Ok(()) }
    }

    fn is_on(&self) -> bool {
        self.registers.is_on
    }

    /// COM pins in the wrong order would shuffle the rows. The twin leaves them dark.
    fn driven_greys(&self, com: usize, segments: &mut [u8]) {
        let own = &self.registers;
        if com > own.last_line || own.lacks_regulator || !own.suits_glass {
            return;
        }
        let line = if own.reverse_coms { own.last_line - com } else { com };
        if own.partial.is_some_and(|[first, last]| !(first..=last).contains(&(line as u8))) {
            return;
        }
        let row = (own.start_line + own.offset + line) % ROWS;
        for (segment, &grey) in segments.iter_mut().zip(&self.ram[row * self.segments..]) {
            *segment = match own.mode {
                Mode::Normal => grey,
                Mode::Dark => 0,
                Mode::AllDots => WHITE,
                Mode::Inverse => WHITE - grey,
            };
        }
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.registers.contrast)
    }
}
