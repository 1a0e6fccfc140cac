//! The Pi's 40-pin header.

use std::fmt;

use super::wires::{End, Wire};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    Gpio(u8),
    Ground,
    ThreeVolts,
    FiveVolts,
}

use Pin::{FiveVolts, Gpio, Ground, ThreeVolts};

const ROWS: [[Pin; 2]; 20] = [
    [ThreeVolts, FiveVolts],
    [Gpio(2), FiveVolts],
    [Gpio(3), Ground],
    [Gpio(4), Gpio(14)],
    [Ground, Gpio(15)],
    [Gpio(17), Gpio(18)],
    [Gpio(27), Ground],
    [Gpio(22), Gpio(23)],
    [ThreeVolts, Gpio(24)],
    [Gpio(10), Ground],
    [Gpio(9), Gpio(25)],
    [Gpio(11), Gpio(8)],
    [Ground, Gpio(7)],
    [Gpio(0), Gpio(1)],
    [Gpio(5), Ground],
    [Gpio(6), Gpio(12)],
    [Gpio(13), Ground],
    [Gpio(19), Gpio(16)],
    [Gpio(26), Gpio(20)],
    [Ground, Gpio(21)],
];

impl Pin {
    /// Counted from 1. Of a supply's several pins, this is the first.
    pub fn position(self) -> usize {
        1 + ROWS.as_flattened().iter().take_while(|&&pin| pin != self).count()
    }
}

impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Gpio(number) => f.pad(&format!("GPIO {number}")),
            Ground => f.pad("ground"),
            ThreeVolts => f.pad("3.3 V"),
            FiveVolts => f.pad("5 V"),
        }
    }
}

/// Both columns, with the module's names beside the pins that it takes.
pub fn draw(wires: &[Wire]) -> String {
    let takers = |position| {
        let ends_here = |wire: &&Wire| matches!(wire.end, End::Pi(pin) if pin.position() == position);
        let names: Vec<_> = wires.iter().filter(ends_here).map(|wire| wire.name).collect();
        (names.join(" "), if names.is_empty() { '.' } else { '#' })
    };
    let margin = (1..40).step_by(2).map(|odd| takers(odd).0.len()).max().unwrap_or(0) + 2;
    let row = |(odd, [left, right]): (usize, [Pin; 2])| {
        let even = odd + 1;
        let ((left_names, left_mark), (right_names, right_mark)) = (takers(odd), takers(even));
        let pins = format!("{left:>7} {odd:>2} |{left_mark} {right_mark}| {even:<2} {right:<7}");
        format!("{left_names:>margin$}  {pins}  {right_names}").trim_end().to_owned()
    };
    (1..).step_by(2).zip(ROWS).map(row).collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_gpio_that_a_setting_can_name_is_there_once() {
        for number in 0..=27 {
            assert_eq!(ROWS.as_flattened().iter().filter(|&&pin| pin == Gpio(number)).count(), 1);
        }
    }
}
