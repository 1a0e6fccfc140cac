//! What can harm the board or the module.

use crate::bus::wiring::{Signal, pi};
use crate::bus::{Line, Protocol};
use crate::panel::{ConnectorStyle, Setup};

pub(super) fn list(setup: &Setup, is_pi: bool) -> Vec<String> {
    let Setup { module, wiring, .. } = setup;
    let mut warnings = Vec::new();
    if module.five_volt && wiring.protocol.is_parallel() {
        let pins = if is_pi { "a Pi's pins" } else { "the pins of most boards" };
        let remedy = how_to_survive_a_read(setup);
        warnings
            .push(format!("a read puts 5 V on the data lines, and {pins} are not 5 V tolerant.\n  {remedy}"));
    } else if !module.five_volt && module.connector.has_backlight() {
        warnings.push("this is a 3.3 V module. Only its backlight may see 5 V.".into());
    } else if !module.five_volt && module.connector.style != ConnectorStyle::Hat {
        warnings.push("power it from 3.3 V, and let no pin of it see 5 V.".into());
    }
    warnings.extend(module.connector.warnings.iter().map(|&warning| warning.into()));
    if module.connector.needs_buffer {
        warnings.push(
            "this module does not take 3.3 V as high.\n  \
             Pass every GPIO through a 74AHCT buffer that runs on 5 V."
                .into(),
        );
    }
    let reads_at_power_up = wiring.protocol == Protocol::M6800 && module.five_volt && !setup.read;
    if let Some(gpio) = wiring.bcm(Line::Rw).filter(|&gpio| reads_at_power_up && pi::is_pulled_up(gpio)) {
        warnings.push(format!(
            "R/W is on GPIO {gpio}, which is high from power-up, and high means read.\n  \
             Move it to a GPIO above 8, or ground it."
        ));
    }
    if wiring.has_clock() {
        warnings.push(
            "with no clock on CL, a display that is on puts DC on its glass, which ruins it.\n  \
             Power the module from the board, and give that PWM channel to nothing else.\n  \
             A halt stops the clock but not the 5 V, so `fbglass switch-off` must run first; the package sees to it."
                .into(),
        );
    }
    if !is_pi && wiring.protocol.is_parallel() {
        warnings.push(
            "on this board the lines may float while fbglass is not running.\n  \
             Hold RES, the selects, E and R/W at rest with 10k resistors, to 3.3 V or to ground."
                .into(),
        );
    }
    warnings
}

fn how_to_survive_a_read(setup: &Setup) -> String {
    let wiring = &setup.wiring;
    let (line, name, level) = match wiring.protocol {
        Protocol::I8080 => (Line::E1, "E (/RD)", "5 V"),
        _ => (Line::Rw, "R/W", "ground"),
    };
    if setup.read {
        "FBGLASS_READ is on, so DB0 to DB7 must pass through a two-way level shifter.".into()
    } else if setup.module.reads_during_reset() {
        "Grounding R/W does not rule a read out: while RES is low, this module takes E for /RD.\n  \
         Only a one-way buffer on DB0 to DB7, such as a 74AHCT541, makes it safe."
            .into()
    } else if wiring.has(line) {
        let setting = Signal::from(line).setting();
        format!("To rule a read out, tie {name} to {level}, not to its GPIO, and set {setting}=none.")
    } else {
        format!("With {name} tied to {level}, as below, it is never read.")
    }
}
