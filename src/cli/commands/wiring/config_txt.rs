//! The lines that a wiring needs in the firmware's `config.txt`.

use crate::bus::wiring::pi;
use crate::bus::{Chips, Level, Line, Protocol, Wiring};

pub(super) fn lines(wiring: &Wiring) -> Vec<String> {
    let mut lines = resting_levels(wiring);
    if let Some(pwm) = pi::pwm_overlay(wiring) {
        // Analogue audio uses the same PWM.
        lines.extend([pwm, "dtparam=audio=off".into()]);
    }
    match wiring.protocol {
        Protocol::Spi => lines.push(pi::spi_overlay(wiring.spi)),
        Protocol::I2c => {
            lines.extend(pi::i2c_overlay(wiring.i2c));
            lines.extend(pi::fast_i2c(wiring.i2c).map(String::from));
        }
        Protocol::M6800 | Protocol::I8080 => {}
    }
    lines
}

/// Keeps the module deselected, out of reset and out of a read cycle until fbglass starts.
fn resting_levels(wiring: &Wiring) -> Vec<String> {
    let selects_at = |level| {
        let rests_there = move |&line: &Line| wiring.select.level(line, Chips::NONE) == Some(level);
        Line::SELECTS.into_iter().filter(rests_there).filter_map(|line| wiring.bcm(line))
    };
    let high = wiring.bcm(Line::Reset).into_iter().chain(selects_at(Level::High)).collect();
    let strobes = Line::ENABLES.into_iter().chain([Line::Rw]).filter_map(|line| wiring.bcm(line));
    let strobes = strobes.filter(|&gpio| wiring.protocol == Protocol::M6800 && pi::is_pulled_up(gpio));
    let low = selects_at(Level::Low).chain(strobes).collect();
    let line = |(gpios, level): (Vec<u8>, &str)| {
        let gpios: Vec<_> = gpios.iter().map(u8::to_string).collect();
        (!gpios.is_empty()).then(|| format!("gpio={}=op,{level}", gpios.join(",")))
    };
    [(low, "dl"), (high, "dh")].into_iter().filter_map(line).collect()
}
