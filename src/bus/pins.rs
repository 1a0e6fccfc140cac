//! What the bus needs of a Pi, or of the simulator.

use std::io;
use std::time::Duration;

use super::{Level, Line, SpiPort};

/// The lines of one module, and the clock by which they are timed. Times count from any fixed moment.
/// The bus names only lines that have a pin.
pub trait Pins {
    /// Makes a line an output, with no glitch on the way to `level`.
    fn claim(&mut self, line: Line, level: Level);

    fn set(&mut self, line: Line, level: Level);

    /// Sets those of D0 to D7 that have a bit in `changed`.
    fn set_data(&mut self, byte: u8, mut changed: u8) {
        while changed != 0 {
            let bit = changed.trailing_zeros();
            self.set(Line::DATA[bit as usize], (byte >> bit & 1 == 1).into());
            changed &= changed - 1;
        }
    }

    /// Lets go of D0 to D7 so that a chip can drive them, or takes them back at their last levels.
    fn release_data(&mut self, released: bool);

    fn read_data(&mut self) -> u8;

    /// Sends all of `bytes` on the SPI port.
    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError>;

    /// A time at which every change so far has reached its pin.
    fn settle(&mut self) -> Duration;

    fn wait_until(&mut self, time: Duration);

    /// Starts CL, if it has a pin. It keeps running after these pins are dropped.
    fn start_clock(&mut self) -> Result<(), BusError>;

    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError>;
}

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
