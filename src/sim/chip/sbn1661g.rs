//! The SBN1661G's commands.

use super::Chip;
use crate::sim::Fault;

pub fn command(chip: &mut Chip, byte: u8) -> Result<(), Fault> {
    let flag = byte & 1 == 1;
    match byte {
        0..=79 => chip.column = byte.into(),
        0b1010_0000..=0b1010_0001 => chip.reverse_columns = flag,
        // Static drive selects every backplane at once.
        0b1010_0100..=0b1010_0101 => chip.all_dots = flag,
        0b1010_1000..=0b1010_1001 => chip.duty_16 = !flag,
        0b1010_1110..=0b1010_1111 => chip.is_on = flag,
        0b1011_1000..=0b1011_1011 => chip.page = byte & 3,
        0b1100_0000..=0b1101_1111 => chip.start_line = byte & 31,
        0b1110_0000 => chip.return_column = Some(chip.column),
        0b1110_0010 => (chip.start_line, chip.page) = (0, 3),
        0b1110_1110 => chip.end_read_modify_write(),
        _ => return Err(Fault::Command(byte)),
    }
    Ok(())
}
