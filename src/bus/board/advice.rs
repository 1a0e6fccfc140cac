//! The errors for a device that does not open, each with the fix that suits this machine.

use std::io::{self, ErrorKind};
use std::path::Path;

use super::chips::GpioChips;
use super::model::pi_generation;
use crate::bus::wiring::{I2cPort, pi};
use crate::bus::{BusError, SpiPort};
use crate::message::Key;
use crate::os::access::{self, READ_WRITE};

/// `usual_group` is the one that should have the device.
pub(super) fn denied(path: impl AsRef<Path>, cause: &io::Error, usual_group: &str) -> BusError {
    let fix = access::how_to_get(READ_WRITE, path.as_ref(), cause, usual_group);
    BusError::Permission { path: path.as_ref().display().to_string(), fix }
}

pub(super) fn no_spi(port: SpiPort, cause: io::Error) -> BusError {
    if cause.kind() == ErrorKind::PermissionDenied {
        return denied(port.path(), &cause, "spi");
    }
    let enable = match is_pi() {
        true => add_to_config_txt(&pi::spi_overlay(port)),
        false => "turn on the board's spidev overlay and reboot".into(),
    };
    no_port(Key::Spi, port.path(), "spidev", cause, enable)
}

pub(super) fn no_i2c(port: I2cPort, cause: io::Error) -> BusError {
    if cause.kind() == ErrorKind::PermissionDenied {
        return denied(port.path(), &cause, "i2c");
    }
    let enable = format!("{}, load the module i2c-dev", how_to_get_i2c(port, is_pi()));
    no_port(Key::I2c, port.path(), "i2c-dev", cause, enable)
}

fn how_to_get_i2c(port: I2cPort, is_pi: bool) -> String {
    const ADDED: &str = "so high a number mostly comes from a multiplexer or from i2c-gpio, and `ls /dev/i2c-*` \
                         lists the buses that exist\n  ";
    match (pi::i2c_overlay(port), is_pi) {
        (Some(line), true) => add_to_config_txt(&line),
        (Some(_), false) => "turn on the board's I2C overlay and reboot".into(),
        (None, true) => format!(
            "{ADDED}add \"dtoverlay=i2c-mux,pca9548\" or \"dtoverlay=i2c-gpio,bus={}\" to config.txt and reboot",
            port.bus
        ),
        (None, false) => format!("{ADDED}turn on the overlay that makes this one and reboot"),
    }
}

/// `enable` makes the kernel offer the device, which then shows in `/sys/class/CLASS`, inside a container too.
fn no_port(setting: Key, path: String, class: &str, cause: io::Error, enable: String) -> BusError {
    let fix = if cause.kind() != ErrorKind::NotFound || !access::is_in_container() {
        enable
    } else if Path::new(&path.replacen("/dev", &format!("/sys/class/{class}"), 1)).exists() {
        access::how_to_pass_in(&[&path])
    } else {
        format!(
            "{}, once its host has that device;\n  on the host, {enable}",
            access::how_to_pass_in(&[&path])
        )
    };
    BusError::NoPort { setting, path, cause, fix }
}

/// What to do if there is no GPIO chip at all.
pub(super) fn how_to_get_gpio() -> String {
    match (access::is_in_container(), pi_generation(&GpioChips::default())) {
        (false, _) => "load the board's GPIO driver".into(),
        (true, None) => access::how_to_pass_in(&["/dev/gpiochip0"]),
        (true, Some(generation)) => {
            access::how_to_pass_in(&["/dev/gpiochip0", super::pi::gpiomem(generation)])
        }
    }
}

fn add_to_config_txt(line: &str) -> String {
    format!("add \"{line}\" to config.txt and reboot")
}

/// This must not open a GPIO chip, since closing it again would end the locks on the pins.
fn is_pi() -> bool {
    pi_generation(&GpioChips::default()).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_bus_beyond_the_boards_own_suggests_a_multiplexer() {
        let advice = |bus, is_pi| how_to_get_i2c(I2cPort { bus, address: 0x3c }, is_pi);
        assert_eq!(advice(6, true), "add \"dtoverlay=i2c6\" to config.txt and reboot");
        assert!(!advice(1, false).contains("multiplexer"));
        assert!(advice(11, true).contains("i2c-mux") && advice(11, true).contains("i2c-gpio,bus=11"));
        assert!(advice(11, false).contains("multiplexer") && !advice(11, false).contains("config.txt"));
    }
}
