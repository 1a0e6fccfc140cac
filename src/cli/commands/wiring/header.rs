//! The Pi's 40-pin header.

use std::fmt;

/// What one pin of the header carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HeaderPin {
    Gpio(u8),
    Ground,
    ThreeVolts,
    FiveVolts,
}

use HeaderPin::{FiveVolts, Gpio, Ground, ThreeVolts};

const ROWS: [[HeaderPin; 2]; 20] = [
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

impl HeaderPin {
    /// Counted from 1. Of a supply's several pins, this is the first.
    pub(super) fn position(self) -> usize {
        1 + ROWS.as_flattened().iter().take_while(|&&pin| pin != self).count()
    }
}

impl fmt::Display for HeaderPin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Gpio(number) => f.pad(&format!("GPIO {number}")),
            Ground => f.pad("ground"),
            ThreeVolts => f.pad("3.3 V"),
            FiveVolts => f.pad("5 V"),
        }
    }
}

/// Draws both columns, with the module's name for each of the pins in `used` beside it.
pub(super) fn draw(used: &[(HeaderPin, &str)]) -> String {
    let label = |position| {
        let here = used.iter().filter(|(pin, _)| pin.position() == position);
        let names: Vec<_> = here.map(|&(_, name)| name).collect();
        (names.join(" "), if names.is_empty() { '.' } else { '#' })
    };
    let margin = (1..40).step_by(2).map(|odd| label(odd).0.len()).max().unwrap_or(0) + 2;
    let row = |(odd, [left, right]): (usize, [HeaderPin; 2])| {
        let even = odd + 1;
        let ((left_names, left_mark), (right_names, right_mark)) = (label(odd), label(even));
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
        for number in 0..=crate::bus::wiring::pi::LAST_GPIO {
            assert_eq!(ROWS.as_flattened().iter().filter(|&&pin| pin == Gpio(number)).count(), 1);
        }
    }
}
