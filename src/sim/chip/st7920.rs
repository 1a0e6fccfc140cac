//! The ST7920 on its serial bus. The twin has no font, so any character but a space is a block of stripes.

use super::{Chip, Datasheet, Times, noise};
use crate::sim::{Fault, Time};

const ROWS: usize = 64;
const WORDS: usize = 16;
/// The rows that show. Each has the glass's upper half in its first 8 words, and the lower in the others.
const SHOWN: usize = 32;
const SPACES: u16 = 0x2020;
/// At the slowest clock that the chip's oscillator may have.
const BUSY: Time = 83_000;
const CLEAR_BUSY: Time = 1_840_000;

pub(crate) const ST7920: Datasheet = Datasheet {
    columns: 128,
    rows: 64,
    times: |_| Times {
        address_setup: 60,
        hold: 60,
        busy: BUSY,
        reset_level: 10_000,
        spi_bit: 400,
        ..Times::ZERO
    },
    reset_picks_bus: false,
    power_up: |_, seed| {
        let mut noise = noise(seed);
        let mut row = || std::array::from_fn(|_| noise() as u16);
        let (graphics, text) = (std::array::from_fn(|_| row()), std::array::from_fn(|_| row()));
        Box::new(St7920 { graphics, text, registers: Registers::default() })
    },
};

/// The RAM to which data goes.
#[derive(Clone, Copy, Default)]
enum Target {
    #[default]
    Text,
    Glyphs,
    Graphics,
}

#[derive(Default)]
struct Registers {
    /// What the last sync byte said: whether data follows.
    frame_is_data: Option<bool>,
    upper_half: Option<u8>,
    is_on: bool,
    is_standing_by: bool,
    is_extended: bool,
    shows_graphics: bool,
    steps_back: bool,
    is_clearing: bool,
    /// A bit for each line of text that is shown inverted.
    inverted_lines: u8,
    scrolls: bool,
    scroll: usize,
    target: Target,
    row: usize,
    word: usize,
    /// Whether the last command was the first of an address's two.
    awaits_word: bool,
    high_byte: Option<u8>,
}

struct St7920 {
    graphics: [[u16; WORDS]; ROWS],
    /// Two characters a word, in lines of 16 rows.
    text: [[u16; WORDS]; ROWS / 16],
    registers: Registers,
}

impl St7920 {
    fn basic_command(&mut self, byte: u8) {
        let own = &mut self.registers;
        match byte {
            0x80.. => {
                (own.target, own.row, own.word) =
                    (Target::Text, usize::from(byte >> 4 & 3), usize::from(byte & 15))
            }
            0x40.. => own.target = Target::Glyphs,
            // It moves only the text or the cursor.
            0x10.. => {}
            0x08.. => own.is_on = byte & 4 != 0,
            0x04.. => own.steps_back = byte & 2 == 0,
            _ => (own.target, own.row, own.word) = (Target::Text, 0, 0),
        }
        if byte == 0x01 {
            (self.text, own.steps_back, own.is_clearing) = ([[SPACES; WORDS]; ROWS / 16], false, true);
        }
    }

    fn is_driven(&self, x: usize, y: usize) -> bool {
        let own = &self.registers;
        let row = (y % SHOWN + if own.scrolls { own.scroll } else { 0 }) % ROWS;
        let (word, bit) = (x / 16 + y / SHOWN * 8, 15 - x % 16);
        let is_graphic = own.shows_graphics && self.graphics[row][word] >> bit & 1 == 1;
        let is_text = (self.text[row / 16][word] ^ SPACES) >> bit & 1 == 1;
        is_graphic ^ is_text ^ (own.inverted_lines >> (row / 16) & 1 == 1)
    }
}

impl Chip for St7920 {
    fn reset(&mut self) {
        self.registers = Registers::default();
    }

    fn shift_in(&mut self, _: bool, bits: u8) -> Result<Option<(bool, u8)>, Fault> {
        let own = &mut self.registers;
        match (own.frame_is_data, own.upper_half.take()) {
            _ if bits & !2 == 0xF8 => own.frame_is_data = Some(bits & 2 != 0),
            (Some(is_data), Some(upper)) if bits & 15 == 0 => return Ok(Some((is_data, upper | bits >> 4))),
            (Some(_), None) if bits & 15 == 0 => own.upper_half = Some(bits),
            _ => {
                own.frame_is_data = None;
                return Err(Fault::Frame(bits));
            }
        }
        Ok(None)
    }

    fn command(&mut self, byte: u8) -> Result<(), Fault> {
        let own = &mut self.registers;
        let awaits_word = std::mem::take(&mut own.awaits_word);
        (own.is_standing_by, own.is_clearing, own.high_byte) = (false, false, None);
        match byte {
            0x00 => return Err(Fault::Command(byte)),
            // One command cannot change both the set and the graphics, which belong to the extended set.
            0x20..=0x3F if own.is_extended && byte & 4 != 0 => own.shows_graphics = byte & 2 != 0,
            0x20..=0x3F => own.is_extended = byte & 4 != 0,
            _ if !own.is_extended => self.basic_command(byte),
            0x01 => own.is_standing_by = true,
            0x02..=0x03 => own.scrolls = byte == 0x03,
            0x04..=0x07 => own.inverted_lines ^= 1 << (byte & 3),
            0x40..=0x7F => own.scroll = usize::from(byte & 63),
            0x80.. if awaits_word => (own.target, own.word) = (Target::Graphics, usize::from(byte & 15)),
            0x80.. => (own.row, own.awaits_word) = (usize::from(byte & 63), true),
            _ => return Err(Fault::Command(byte)),
        }
        Ok(())
    }

    fn data(&mut self, byte: u8) -> Result<(), Fault> {
        let own = &mut self.registers;
        (own.is_standing_by, own.is_clearing) = (false, false);
        if own.awaits_word {
            return Err(Fault::StrayData);
        }
        let Some(high) = own.high_byte.take() else {
            own.high_byte = Some(byte);
            return Ok(());
        };
        let word = u16::from_be_bytes([high, byte]);
        match own.target {
            Target::Text => self.text[own.row % 4][own.word] = word,
            Target::Glyphs => {}
            Target::Graphics => self.graphics[own.row][own.word] = word,
        }
        own.word = (own.word + if own.steps_back { WORDS - 1 } else { 1 }) % WORDS;
        Ok(())
    }

    fn long_busy_time(&self) -> Option<Time> {
        self.registers.is_clearing.then_some(CLEAR_BUSY)
    }

    fn is_on(&self) -> bool {
        self.registers.is_on && !self.registers.is_standing_by
    }

    fn driven_dots(&self, x: usize, rows: u32) -> u128 {
        (0..rows as usize).rfold(0, |dots: u64, y| dots << 1 | u64::from(self.is_driven(x, y))).into()
    }
}
