//! The ST7567's commands, and the registers that only it has.

use super::Chip;
use crate::sim::Fault;

const REGULATOR: u8 = 0b010;
/// The ratio of 4, the highest at which the datasheet's volumes suit the glass.
const HIGHEST_SAFE_RATIO: u8 = 2;

/// A command whose second byte is due.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pending {
    Volume,
    Booster,
}

#[derive(Clone, Copy)]
pub struct Registers {
    inverse: bool,
    reverse_rows: bool,
    power: u8,
    ratio: u8,
    volume: u8,
    pending: Option<Pending>,
}

impl Registers {
    pub const AFTER_RESET: Self =
        Self { inverse: false, reverse_rows: false, power: 0, ratio: 4, volume: 32, pending: None };

    pub fn has_power(&self) -> bool {
        self.power == 0b111
    }

    pub fn volts(&self) -> f32 {
        (3.0 + 0.5 * f32::from(self.ratio)) * (99.0 + f32::from(self.volume)) / 162.0 * 2.1
    }

    /// A column as the inverse and row direction modes leave it.
    pub fn shape(&self, column: u64, backplanes: u32) -> u64 {
        let column = if self.inverse { !column } else { column };
        if self.reverse_rows { column.reverse_bits() >> (64 - backplanes) } else { column }
    }
}

pub fn command(chip: &mut Chip, byte: u8) -> Result<(), Fault> {
    let (flag, own) = (byte & 1 == 1, &mut chip.st7567);
    match (own.pending.take(), byte) {
        (Some(Pending::Volume), 0..=63) => own.volume = byte,
        (Some(Pending::Booster), 0..=1) => {}
        (Some(_), _) => return Err(Fault::Command(byte)),
        (_, 0b0000_0000..=0b0000_1111) => chip.column = chip.column & 0xF0 | usize::from(byte),
        (_, 0b0001_0000..=0b0001_1111) => chip.column = chip.column & 0x0F | usize::from(byte & 15) << 4,
        (_, 0b0010_0000..=0b0010_0111) => own.ratio = byte & 7,
        (_, 0b0010_1000..=0b0010_1111) => own.power = byte & 7,
        (_, 0b0100_0000..=0b0111_1111) => chip.start_line = byte & 63,
        (_, 0b1000_0001) => own.pending = Some(Pending::Volume),
        (_, 0b1010_0000..=0b1010_0001) => chip.reverse_columns = flag,
        // The bias changes the contrast, and no dot.
        (_, 0b1010_0010..=0b1010_0011) => {}
        (_, 0b1010_0100..=0b1010_0101) => chip.all_dots = flag,
        (_, 0b1010_0110..=0b1010_0111) => own.inverse = flag,
        (_, 0b1010_1110..=0b1010_1111) => chip.is_on = flag,
        (_, 0b1011_0000..=0b1011_1000) => chip.page = byte & 15,
        (_, 0b1100_0000..=0b1100_1111) => own.reverse_rows = byte & 8 != 0,
        (_, 0b1110_0000) => chip.return_column = Some(chip.column),
        // Unlike the pin, it leaves the power and the display alone.
        (_, 0b1110_0010) => {
            *own = Registers { power: own.power, inverse: own.inverse, ..Registers::AFTER_RESET };
            (chip.start_line, chip.page, chip.column, chip.return_column) = (0, 0, 0, None);
        }
        (_, 0b1110_0011) => {}
        (_, 0b1110_1110) => chip.end_read_modify_write(),
        (_, 0b1111_1000) => own.pending = Some(Pending::Booster),
        _ => return Err(Fault::Command(byte)),
    }
    let own = &chip.st7567;
    if own.power & REGULATOR != 0 && own.ratio > HIGHEST_SAFE_RATIO {
        Err(Fault::Overvoltage)
    } else {
        Ok(())
    }
}
