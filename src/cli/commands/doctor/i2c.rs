//! The I2C bus, and whether a display answers on it.
//!
//! Any other chip could take a probe for a command, so only the two addresses of a display are ever touched.

use super::finding::Finding;
use super::finding::Verdict::{Failure, Fine, Warning};
use crate::bus::board::{I2cDevice, is_raspberry_pi};
use crate::bus::wiring::{I2cPort, pi};
use crate::bus::{BusError, Line, Wiring};
use crate::message::Key;

/// The fastest clock that a display takes.
const FAST_HZ: u32 = 400_000;

/// `daemon` is the pid that may hold the address.
pub(super) fn check(wiring: &Wiring, daemon: Option<u32>) -> Vec<Finding> {
    let port = wiring.i2c;
    let device = match I2cDevice::open(port) {
        Ok(device) => device,
        Err(error) => return vec![Failure.on("I2C", error)],
    };
    let display = match device.holder().filter(|&pid| u32::try_from(pid).ok() != daemon) {
        Some(pid) => {
            Failure.on("display", BusError::Taken { setting: Key::I2cAddress, what: port.to_string(), pid })
        }
        None => find_display(&device, wiring),
    };
    let config_line = pi::fast_i2c(port).filter(|_| is_raspberry_pi());
    vec![speed(port, device.clock_hz(), config_line), display]
}

fn find_display(device: &I2cDevice, wiring: &Wiring) -> Finding {
    let port = wiring.i2c;
    let is_usual = I2cPort::DISPLAY_ADDRESSES.contains(&port.address);
    if is_usual && device.answers() {
        return Fine.on("display", format!("something answers at {port}"));
    }
    let answers = |&address: &u8| {
        address != port.address && I2cDevice::open(I2cPort { address, ..port }).is_ok_and(|it| it.answers())
    };
    let (verdict, found) = match is_usual {
        true => (Failure, format!("nothing answers at {port}")),
        false => (Warning, format!("{port} is not a display's, so it is not tried")),
    };
    let fix = match I2cPort::DISPLAY_ADDRESSES.into_iter().find(answers) {
        Some(address) => format!("something answers at {address:#04x}: set FBGLASS_I2C_ADDRESS={address:#04x}"),
        None if wiring.has(Line::Reset) => {
            "check the power, SDA, SCL and FBGLASS_I2C; it is also silent while RES is low, so start the daemon first"
                .into()
        }
        None => "check the power, that SDA and SCL are not swapped, FBGLASS_I2C and FBGLASS_I2C_ADDRESS".into(),
    };
    verdict.on("display", format!("{found}\n  {fix}"))
}

/// `config_line` sets the right speed, if this board has such a line.
fn speed(port: I2cPort, hz: Option<u32>, config_line: Option<&str>) -> Finding {
    let path = port.path();
    let fix = match config_line {
        Some(line) => format!("put \"{line}\" in config.txt and reboot"),
        None => format!("set the bus's clock-frequency to {FAST_HZ} in the board's device tree"),
    };
    let runs_at = |hz| format!("{path} runs at {} kHz", hz / 1000);
    match hz {
        None => Fine.on("I2C", format!("{path}, whose speed cannot be read\n  for 400 kHz, {fix}")),
        Some(FAST_HZ) => Fine.on("I2C", runs_at(FAST_HZ)),
        Some(hz @ ..FAST_HZ) => {
            Warning.on("I2C", format!("{}, and the display takes 400\n  {fix}", runs_at(hz)))
        }
        Some(hz) => Warning.on("I2C", format!("{}, but the display is rated for 400\n  {fix}", runs_at(hz))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_speed_but_400_khz_comes_with_the_line_that_sets_it() {
        let port = I2cPort::default();
        let report = |hz| speed(port, hz, pi::fast_i2c(port)).to_string();
        assert_eq!(report(Some(400_000)), "ok   I2C       /dev/i2c-1 runs at 400 kHz");
        for (hz, verdict) in [(Some(100_000), "warn"), (Some(1_000_000), "warn"), (None, "ok")] {
            let report = report(hz);
            assert!(
                report.starts_with(verdict) && report.contains("dtparam=i2c_arm_baudrate=400000"),
                "{report}"
            );
        }
    }
}
