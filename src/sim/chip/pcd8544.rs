//! The PCD8544. The same byte means different things in its two sets of commands.

use super::{Chip, Datasheet, Times, noise};
use crate::sim::Fault;

const COLUMNS: usize = 84;
const PAGES: usize = 6;
const MOST_VOLTS: f32 = 8.5;

pub(crate) const PCD8544: Datasheet = Datasheet {
    columns: COLUMNS,
    rows: 48,
    times: |_| Times { address_setup: 100, hold: 100, reset_level: 100, spi_bit: 250, ..Times::ZERO },
    reset_picks_bus: false,
    power_up: |_, seed| {
        let mut noise = noise(seed);
        Box::new(Pcd8544 {
            ram: std::array::from_fn(|_| noise().to_le_bytes()),
            registers: Registers::default(),
        })
    },
};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    #[default]
    Blank,
    AllDots,
    Normal,
    Inverse,
}

#[derive(Default)]
struct Registers {
    is_powered: bool,
    steps_down: bool,
    is_extended: bool,
    mode: Mode,
    page: usize,
    column: usize,
    bias: u8,
    voltage: u8,
}

struct Pcd8544 {
    /// Each column's pages, and two bytes that are not there.
    ram: [[u8; 8]; COLUMNS],
    registers: Registers,
}

impl Chip for Pcd8544 {
    fn reset(&mut self) {
        self.registers = Registers::default();
    }

    fn command(&mut self, byte: u8) -> Result<(), Fault> {
        let own = &mut self.registers;
        match (own.is_extended, byte) {
            // A no-op, and the slope of the voltage with temperature.
            (_, 0x00) | (true, 0x04..=0x07) => {}
            (_, 0x20..=0x27) => {
                (own.is_powered, own.steps_down, own.is_extended) =
                    (byte & 4 == 0, byte & 2 != 0, byte & 1 != 0);
            }
            (false, 0x08) => own.mode = Mode::Blank,
            (false, 0x09) => own.mode = Mode::AllDots,
            (false, 0x0C) => own.mode = Mode::Normal,
            (false, 0x0D) => own.mode = Mode::Inverse,
            (false, 0x40..=0x45) => own.page = usize::from(byte & 7),
            (false, 0x80..=0xD3) => own.column = usize::from(byte & 0x7F),
            (true, 0x10..=0x17) => own.bias = byte & 7,
            (true, 0x80..) => own.voltage = byte & 0x7F,
            _ => return Err(Fault::Command(byte)),
        }
        if self.volts() > Some(MOST_VOLTS) { Err(Fault::Overvoltage) } else { Ok(()) }
    }

    fn data(&mut self, byte: u8) -> Result<(), Fault> {
        let own = &mut self.registers;
        self.ram[own.column][own.page] = byte;
        let (page, column) = ((own.page + 1) % PAGES, (own.column + 1) % COLUMNS);
        if own.steps_down || column == 0 {
            own.page = page;
        }
        if !own.steps_down || page == 0 {
            own.column = column;
        }
        Ok(())
    }

    fn is_on(&self) -> bool {
        self.registers.is_powered && self.registers.mode != Mode::Blank
    }

    /// Nothing shows with the pump stopped, or with a bias that is far from what 48 rows need.
    fn driven_dots(&self, segment: usize, _: u32) -> u128 {
        let dots = u64::from_le_bytes(self.ram[segment]).into();
        match self.registers.mode {
            _ if self.registers.voltage == 0 || !(3..=4).contains(&self.registers.bias) => 0,
            Mode::Blank => 0,
            Mode::AllDots => u128::MAX,
            Mode::Normal => dots,
            Mode::Inverse => !dots,
        }
    }

    fn contrast(&self) -> Option<u8> {
        Some(self.registers.voltage)
    }

    fn volts(&self) -> Option<f32> {
        let is_pumping = self.registers.is_powered && self.registers.voltage > 0;
        Some(if is_pumping { 3.06 + 0.06 * f32::from(self.registers.voltage) } else { 0.0 })
    }
}
