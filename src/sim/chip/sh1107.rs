//! The SH1107. A column of its RAM is a COM line, and a bit of that column a segment.

use super::sh1106::MAY_BLINK;
use super::{Chip, Datasheet, Times, noise};
use crate::sim::Fault;

const LINES: usize = 128;
const PAGES: usize = 16;

pub(crate) const SH1107: Datasheet = Datasheet {
    columns: 128,
    rows: 128,
    times: |_| Times { address_setup: 150, hold: 150, reset_level: 10_000, spi_bit: 250, ..Times::ZERO },
    reset_picks_bus: false,
    power_up: |twin, seed| {
        let mut noise = noise(seed);
        let ram = std::array::from_fn(|_| (u128::from(noise()) << 64 | u128::from(noise())).to_le_bytes());
        Box::new(Sh1107 { ram, rows_from_com: twin.rows_from_com, registers: Registers::after_reset() })
    },
};

#[derive(Default)]
struct Registers {
    is_on: bool,
    page: usize,
    column: usize,
    steps_down: bool,
    reverse_segments: bool,
    reverse_coms: bool,
    all_dots: bool,
    inverse: bool,
    contrast: u8,
    last_line: usize,
    offset: usize,
    start_line: usize,
    /// A command whose argument is due.
    pending: Option<u8>,
}

impl Registers {
    fn after_reset() -> Self {
        Self { contrast: 0x80, last_line: LINES - 1, ..Self::default() }
    }

    fn take_argument(&mut self, command: u8, value: u8) -> Result<(), Fault> {
        match (command, value) {
            (0x81, _) => self.contrast = value,
            (0xA8, ..0x80) => self.last_line = value.into(),
            (0xD3, ..0x80) => self.offset = value.into(),
            (0xDC, ..0x80) => self.start_line = value.into(),
            // The converter, which the modules do not use, may be set only while the display is off.
            (0xAD, 0x80..=0x8F) if !self.is_on => {}
            // These shape the drive, and change no dot.
            (0xD5 | 0xD9 | 0xDB, _) => {}
            _ => return Err(Fault::Argument { command, value }),
        }
        Ok(())
    }
}

struct Sh1107 {
    ram: [[u8; PAGES]; LINES],
    rows_from_com: Option<usize>,
    registers: Registers,
}

impl Sh1107 {
    /// The segments that are lit along one COM.
    fn lit_segments(&self, com: usize) -> u128 {
        let own = &self.registers;
        let line = if own.reverse_coms { own.last_line + own.offset + LINES - com } else { com + own.offset }
            % LINES;
        let dots = u128::from_le_bytes(self.ram[(own.start_line + line) % LINES]);
        let dots = if own.reverse_segments { dots.reverse_bits() } else { dots };
        match (own.all_dots, own.inverse) {
            _ if line > own.last_line => 0,
            (true, _) => u128::MAX,
            (false, true) => !dots,
            (false, false) => dots,
        }
    }
}

impl Chip for Sh1107 {
    fn reset(&mut self) {
        self.registers = Registers::after_reset();
    }

    fn command(&mut self, byte: u8) -> Result<(), Fault> {
        let own = &mut self.registers;
        if let Some(command) = own.pending.take() {
            return own.take_argument(command, byte);
        }
        let (flag, low, was_on) = (byte & 1 == 1, usize::from(byte & 15), own.is_on);
        match byte {
            0x00..=0x0F => own.column = own.column & 0x70 | low,
            0x10..=0x17 => own.column = own.column & 0x0F | low << 4,
            0x20..=0x21 => own.steps_down = flag,
            0x81 | 0xA8 | 0xAD | 0xD3 | 0xD5 | 0xD9 | 0xDB | 0xDC => own.pending = Some(byte),
            0xA0..=0xA1 => own.reverse_segments = flag,
            0xA4..=0xA5 => own.all_dots = flag,
            0xA6..=0xA7 => own.inverse = flag,
            0xAE..=0xAF => own.is_on = flag,
            0xB0..=0xBF => own.page = low,
            0xC0 | 0xC8 => own.reverse_coms = byte == 0xC8,
            0xE3 => {}
            _ => return Err(Fault::Command(byte)),
        }
        if was_on && MAY_BLINK.contains(&byte) { Err(Fault::MayBlink(byte)) } else { Ok(()) }
    }

    fn data(&mut self, byte: u8) -> Result<(), Fault> {
        let own = &mut self.registers;
        self.ram[own.column][own.page] = byte;
        match own.steps_down {
            true => own.page = (own.page + 1) % PAGES,
            false => own.column = (own.column + 1) % LINES,
        }
        Ok(())
    }

    fn is_on(&self) -> bool {
        self.registers.is_on
    }

    fn driven_dots(&self, output: usize, rows: u32) -> u128 {
        let Some(first) = self.rows_from_com else { return self.lit_segments(output) };
        (0..rows as usize).rfold(0, |dots, row| dots << 1 | self.lit_segments(first + row) >> output & 1)
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.registers.contrast)
    }
}
