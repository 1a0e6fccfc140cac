//! The lines that a wiring needs in the firmware's `config.txt`.

use std::fs;

use crate::bus::wiring::pi;
use crate::bus::{Line, Protocol, Wiring};
use crate::picture::Size;

/// Each overlay in `overlays/`, with the address and size cells of the device trees that it fits.
const FRAMEBUFFER_OVERLAYS: [(&str, [u32; 2], &str); 3] = [
    ("fbglass-fb", [1, 1], "Pi Zero to Pi 3"),
    ("fbglass-fb-pi4", [2, 1], "Pi 4, and Pi 5 with an older kernel"),
    ("fbglass-fb-pi5", [2, 2], "Pi 5"),
];

pub(super) fn lines(wiring: &Wiring) -> Vec<String> {
    let mut lines = resting_levels(wiring);
    if let Some(pwm) = pi::pwm_overlay(wiring) {
        // Analogue audio uses the same PWM.
        lines.extend([pwm, "dtparam=audio=off".into()]);
    }
    match wiring.protocol {
        Protocol::Spi => lines.push(pi::spi_overlay(wiring.spi)),
        Protocol::I2c => {
            lines.push(pi::i2c_overlay(wiring.i2c));
            lines.extend(pi::fast_i2c(wiring.i2c).map(String::from));
        }
        Protocol::M6800 | Protocol::I8080 => {}
    }
    lines
}

/// Keeps the module out of reset and out of a read cycle until fbglass starts.
fn resting_levels(wiring: &Wiring) -> Vec<String> {
    let high = [Line::Reset].into_iter().chain(Line::SELECTS).filter_map(|line| wiring.bcm(line)).collect();
    let strobes = Line::ENABLES.into_iter().chain([Line::Rw]).filter_map(|line| wiring.bcm(line));
    let low = strobes.filter(|&gpio| wiring.protocol == Protocol::M6800 && pi::is_pulled_up(gpio)).collect();
    let line = |(gpios, level): (Vec<u8>, &str)| {
        let gpios: Vec<_> = gpios.iter().map(u8::to_string).collect();
        (!gpios.is_empty()).then(|| format!("gpio={}=op,{level}", gpios.join(",")))
    };
    [(low, "dl"), (high, "dh")].into_iter().filter_map(line).collect()
}

/// The line for this Pi, or on another machine one for each kind of Pi.
pub(super) fn framebuffer_overlays(screen: Size) -> Vec<String> {
    let parameters = match (screen.width, screen.height) {
        (128, 64) => String::new(),
        (width, height) => format!(",width={width},height={height},stride={}", width.next_multiple_of(4) * 2),
    };
    let line = |name| format!("dtoverlay={name}{parameters}");
    let cells = cells_of_this_pi();
    match FRAMEBUFFER_OVERLAYS.into_iter().find(|&(_, fits, _)| Some(fits) == cells) {
        Some((name, ..)) => vec![line(name)],
        // config.txt has no comments at the end of a line.
        None => FRAMEBUFFER_OVERLAYS
            .into_iter()
            .flat_map(|(name, _, boards)| [format!("# {boards}:"), line(name)])
            .collect(),
    }
}

fn cells_of_this_pi() -> Option<[u32; 2]> {
    let property = |name| fs::read(format!("/sys/firmware/devicetree/base/{name}")).ok();
    let number = |name| Some(u32::from_be_bytes(property(name)?.try_into().ok()?));
    property("compatible").filter(|names| names.starts_with(b"raspberrypi,"))?;
    Some([number("#address-cells")?, number("#size-cells")?])
}
