//! The lines that a wiring needs in the firmware's `config.txt`.

use std::fs;

use crate::bus::{Line, Protocol, SpiPort, Wiring};
use crate::picture::Size;

/// Each overlay in `overlays/`, with the address and size cells of the device trees that it fits.
const FRAMEBUFFER_OVERLAYS: [(&str, [u32; 2], &str); 3] = [
    ("fbglass-fb", [1, 1], "Pi Zero to Pi 3"),
    ("fbglass-fb-pi4", [2, 1], "Pi 4, and Pi 5 with an older kernel"),
    ("fbglass-fb-pi5", [2, 2], "Pi 5"),
];

pub fn lines(wiring: &Wiring) -> Vec<String> {
    let mut lines = resting_levels(wiring);
    if let Some(pwm) = pwm(wiring) {
        // Analogue audio uses the same PWM.
        lines.extend([pwm, "dtparam=audio=off".into()]);
    }
    if wiring.protocol == Protocol::Spi {
        lines.push(spi(wiring.spi));
    }
    lines
}

/// Until something drives it, a pin follows its pull resistor.
pub fn is_pulled_up(gpio: u8) -> bool {
    gpio <= 8
}

/// Keeps the module out of reset and out of a read cycle until fbglass starts.
fn resting_levels(wiring: &Wiring) -> Vec<String> {
    let pins = |lines: [Line; 3]| lines.into_iter().filter_map(|line| wiring.pin(line));
    let high = pins([Line::Reset, Line::Cs1, Line::Cs2]).collect();
    let low = pins([Line::E1, Line::E2, Line::Rw])
        .filter(|&gpio| wiring.protocol == Protocol::M6800 && is_pulled_up(gpio))
        .collect();
    let line = |(gpios, level): (Vec<u8>, &str)| {
        let gpios: Vec<_> = gpios.iter().map(u8::to_string).collect();
        (!gpios.is_empty()).then(|| format!("gpio={}=op,{level}", gpios.join(",")))
    };
    [(low, "dl"), (high, "dh")].into_iter().filter_map(line).collect()
}

pub fn pwm(wiring: &Wiring) -> Option<String> {
    // The overlays take the function as its register value: 4 is Alt0 and 2 is Alt5.
    let with_function = |gpio| match gpio {
        12 | 13 => Some((gpio, 4)),
        18 | 19 => Some((gpio, 2)),
        _ => None,
    };
    let mut pins = [wiring.clock, wiring.backlight].into_iter().flatten().filter_map(with_function);
    let (pin, func) = pins.next()?;
    // GPIO 12 and 18 share a channel, as do 13 and 19, and the clock comes first.
    Some(match pins.find(|(other, _)| other % 2 != pin % 2) {
        Some((pin2, func2)) => format!("dtoverlay=pwm-2chan,pin={pin},func={func},pin2={pin2},func2={func2}"),
        None => format!("dtoverlay=pwm,pin={pin},func={func}"),
    })
}

pub fn spi(port: SpiPort) -> String {
    match port.bus {
        0 => "dtparam=spi=on".into(),
        bus => format!("dtoverlay=spi{bus}-{}cs", u16::from(port.select) + 1),
    }
}

/// The line for this Pi, or on another machine one for each kind of Pi.
pub fn framebuffer_overlays(screen: Size) -> Vec<String> {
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
