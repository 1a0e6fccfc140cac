//! What can harm the Pi or the module.

use super::config_txt::is_pulled_up;
use crate::bus::{Line, Protocol};
use crate::panel::{Connector, Setup};

pub fn list(setup: &Setup, connector: &Connector) -> Vec<String> {
    let wiring = &setup.wiring;
    let mut warnings = vec![supply_warning(setup)];
    if connector.needs_buffer {
        warnings.push(
            "this module does not take 3.3 V as high.\n  \
             Pass every GPIO through a 74AHCT buffer that runs on 5 V."
                .into(),
        );
    }
    let reads_at_power_up = wiring.protocol == Protocol::M6800 && setup.module.five_volt && !setup.read;
    if let Some(gpio) = wiring.pin(Line::Rw).filter(|&gpio| reads_at_power_up && is_pulled_up(gpio)) {
        warnings.push(format!(
            "R/W is on GPIO {gpio}, which is high from power-up, and high means read.\n  \
             Move it to a GPIO above 8, or ground it."
        ));
    }
    if wiring.clock.is_some() {
        warnings.push(
            "with no clock on CL, a display that is on puts DC on its glass, which ruins it.\n  \
             Power the module from the Pi, and give that PWM channel to nothing else."
                .into(),
        );
    }
    warnings
}

fn supply_warning(setup: &Setup) -> String {
    if !setup.module.five_volt {
        return "this is a 3.3 V module. Only its backlight may see 5 V.".into();
    }
    let wiring = &setup.wiring;
    let (line, name, level, setting) = match wiring.protocol {
        Protocol::I8080 => (Line::E1, "E (/RD)", "5 V", "FBGLASS_PIN_E"),
        _ => (Line::Rw, "R/W", "ground", "FBGLASS_PIN_RW"),
    };
    let remedy = if setup.read {
        "FBGLASS_READ is on, so DB0 to DB7 must pass through a two-way level shifter.".into()
    } else if wiring.pin(line).is_some() {
        format!("To rule a read out, tie {name} to {level}, not to its GPIO, and set {setting}=none.")
    } else {
        format!("With {name} tied to {level}, as below, it is never read.")
    };
    format!("a read puts 5 V on the data lines, and a Pi's pins are not 5 V tolerant.\n  {remedy}")
}
