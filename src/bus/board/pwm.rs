//! Hardware PWM, for the clock and the backlight.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::time::Duration;

use rppal::gpio::Mode;
use rppal::pwm::{self, Polarity, Pwm};

use super::Board;
use crate::bus::BusError;

const CLASS: &str = "/sys/class/pwm";

/// A channel that reaches its pin, and that this user may set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PwmChannel {
    pub pin: u8,
    pub chip: u8,
    pub index: u8,
}

impl Board {
    /// The channel behind `pin`. The error says what the clock would lack on that pin.
    pub fn pwm(&self, pin: u8) -> Result<PwmChannel, BusError> {
        let (index, function) = match (pin, self.is_pi5()) {
            (12 | 13, _) => (pin - 12, Mode::Alt0),
            (18 | 19, true) => (pin - 16, Mode::Alt3),
            (18 | 19, false) => (pin - 18, Mode::Alt5),
            _ => return Err(BusError::NotAPwmPin(pin)),
        };
        let lacks = |cause| BusError::NoClock { pin, cause, overlay: overlay(pin) };
        let chip = find_chip(if self.is_pi5() { "1f00098000.pwm" } else { "20c000.pwm" });
        let chip = chip.ok_or_else(|| lacks("no PWM device exists"))?;
        if self.mode(pin)? != function {
            return Err(lacks("that pin is not in its PWM function"));
        }
        let channel = PwmChannel { pin, chip, index };
        channel.check_permission()?;
        Ok(channel)
    }
}

/// The `config.txt` line that gives `pin` to the PWM.
fn overlay(pin: u8) -> String {
    match pin {
        12 => "dtoverlay=pwm-2chan,pin=12,func=4,pin2=13,func2=4".into(),
        18 | 19 => format!("dtoverlay=pwm,pin={pin},func=2"),
        _ => format!("dtoverlay=pwm,pin={pin},func=4"),
    }
}

/// Kernels number the chips differently, so the right one is known by its device's address.
fn find_chip(device: &str) -> Option<u8> {
    fs::read_dir(CLASS).ok()?.flatten().find_map(|entry| {
        let number = entry.file_name().to_str()?.strip_prefix("pwmchip")?.parse().ok()?;
        let link = fs::read_link(entry.path().join("device")).ok()?;
        link.to_str()?.ends_with(device).then_some(number)
    })
}

impl PwmChannel {
    fn folder(self) -> String {
        format!("{CLASS}/pwmchip{}", self.chip)
    }

    fn check_permission(self) -> Result<(), BusError> {
        let enable = format!("{}/pwm{}/enable", self.folder(), self.index);
        let path = if Path::new(&enable).exists() { enable } else { format!("{}/export", self.folder()) };
        fs::File::options().write(true).open(path).map(drop).map_err(|error| self.failed(error.into()))
    }

    /// The channel stops for a moment, and then runs on after the `Pwm` is dropped.
    pub(super) fn start(self, period: Duration, pulse: Duration) -> Result<Pwm, BusError> {
        let start = || {
            let mut pwm = Pwm::with_pwmchip(self.chip, self.index)?;
            pwm.set_reset_on_drop(false);
            // An old pulse may be longer than the new period. A channel with no period yet refuses this.
            let _ = pwm.set_pulse_width(Duration::ZERO);
            pwm.set_period(period)?;
            pwm.set_pulse_width(pulse)?;
            pwm.set_polarity(Polarity::Normal)?;
            pwm.enable()?;
            Ok(pwm)
        };
        start().map_err(|error| self.failed(error))
    }

    pub(super) fn failed(self, error: pwm::Error) -> BusError {
        match error {
            pwm::Error::Io(cause) if cause.kind() == ErrorKind::PermissionDenied => {
                BusError::Permission { path: self.folder(), group: "gpio" }
            }
            pwm::Error::Io(cause) => BusError::Pwm { pin: self.pin, cause },
            other => BusError::Pwm { pin: self.pin, cause: io::Error::other(other) },
        }
    }
}
