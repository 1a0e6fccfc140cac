//! The KS0108's commands.

use super::Chip;
use crate::sim::Fault;

pub fn command(chip: &mut Chip, byte: u8) -> Result<(), Fault> {
    match byte {
        0b0011_1110..=0b0011_1111 => chip.is_on = byte & 1 == 1,
        0b0100_0000..=0b0111_1111 => chip.column = usize::from(byte & 63),
        0b1011_1000..=0b1011_1111 => chip.page = byte & 7,
        0b1100_0000..=0b1111_1111 => chip.start_line = byte & 63,
        _ => return Err(Fault::Command(byte)),
    }
    Ok(())
}
