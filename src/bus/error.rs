//! Why a board or a bus cannot be used.

use std::io;

use super::SpiPort;

#[derive(Debug, thiserror::Error)]
pub enum BusError {
    #[error(
        "FBGLASS_OUTPUT=gpio needs a Raspberry Pi, and this machine is not a model that fbglass knows\n  \
         set FBGLASS_OUTPUT=sim to use the simulator"
    )]
    NotAPi,
    #[error(
        "no permission to use {path}\n  run `sudo usermod -aG {group} $USER` and log in again, or use the service"
    )]
    Permission { path: String, group: &'static str },
    #[error(
        "the GPIO devices cannot be opened: {0}\n  fbglass needs /dev/gpiomem (Pi 5: /dev/gpiomem0) and \
         /dev/gpiochip0, as Raspberry Pi OS has them"
    )]
    Gpio(String),
    #[error(
        "GPIO {pin} is held by another fbglass, with pid {pid}\n  stop that one, or give this one other pins"
    )]
    Taken { pin: u8, pid: i32 },
    #[error(
        "the module needs a 2 kHz clock on GPIO {pin}, but {cause}\n  add \"{overlay}\" to config.txt and \
         reboot,\n  or set FBGLASS_PIN_CLOCK=none if the clock comes from elsewhere"
    )]
    NoClock { pin: u8, cause: &'static str, overlay: String },
    #[error("this Pi has no hardware PWM on GPIO {0}\n  set FBGLASS_PIN_CLOCK to 12, 13, 18 or 19")]
    NotAPwmPin(u8),
    #[error(
        "the PWM on GPIO {pin} cannot be set: {cause}\n  analogue audio takes the same PWM: put \
         \"dtparam=audio=off\" in config.txt and reboot"
    )]
    Pwm { pin: u8, cause: io::Error },
    #[error(
        "/dev/spidev{port} cannot be opened: {cause}\n  add \"dtparam=spi=on\" to config.txt and reboot, or \
         name another port in FBGLASS_SPI"
    )]
    NoSpi { port: SpiPort, cause: io::Error },
    #[error("an SPI transfer failed: {0}")]
    Transfer(io::Error),
}

impl BusError {
    /// Whether it takes another setting to put it right.
    pub fn is_wrong_setting(&self) -> bool {
        matches!(self, Self::NotAPi | Self::NotAPwmPin(_))
    }

    /// Whether a driver that is yet to load, or udev, could put it right.
    pub fn may_pass_at_boot(&self) -> bool {
        matches!(self, Self::Permission { .. } | Self::Gpio(_) | Self::NoClock { .. } | Self::NoSpi { .. })
    }
}
