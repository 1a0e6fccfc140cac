//! Which Pi this is, and what its pins are set to.

use std::io::ErrorKind;

use rppal::gpio::{self, Gpio, Mode};
use rppal::system::{DeviceInfo, SoC};

use crate::bus::{BusError, SpiPort};

/// A Raspberry Pi whose GPIO registers are open. Nothing here drives a pin.
pub struct Board {
    gpio: Gpio,
    is_pi5: bool,
}

impl Board {
    /// The model's name, which takes no permission to find.
    pub fn model() -> Result<String, BusError> {
        DeviceInfo::new().map(|info| info.model().to_string()).map_err(|_| BusError::NotAPi)
    }

    pub fn open() -> Result<Self, BusError> {
        let is_pi5 = DeviceInfo::new().map_err(|_| BusError::NotAPi)?.soc() == SoC::Bcm2712;
        let denied = |path| BusError::Permission { path, group: "gpio" };
        let gpio = Gpio::new().map_err(|error| match error {
            gpio::Error::UnknownModel => BusError::NotAPi,
            // rppal falls back to /dev/mem, which no group opens.
            gpio::Error::PermissionDenied(path) if path == "/dev/mem" => {
                BusError::Gpio("there is no /dev/gpiomem, and /dev/mem is for root".into())
            }
            gpio::Error::PermissionDenied(path) => denied(path),
            gpio::Error::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                denied(if is_pi5 { "/dev/gpiomem0" } else { "/dev/gpiomem" }.into())
            }
            other => BusError::Gpio(other.to_string()),
        })?;
        Ok(Self { gpio, is_pi5 })
    }

    pub fn is_pi5(&self) -> bool {
        self.is_pi5
    }

    /// The function, such as `Alt0`, of a pin that is given to a peripheral.
    pub fn peripheral_function(&self, pin: u8) -> Result<Option<String>, BusError> {
        let is_peripheral = |mode: &Mode| !matches!(mode, Mode::Input | Mode::Output | Mode::Null);
        Ok(Some(self.mode(pin)?).filter(is_peripheral).map(|mode| mode.to_string()))
    }

    /// Whether the SPI port can be opened.
    pub fn check_spi(&self, port: SpiPort, hz: u32) -> Result<(), BusError> {
        super::spi::Port::open(port, hz).map(drop)
    }

    pub(super) fn mode(&self, pin: u8) -> Result<Mode, BusError> {
        self.gpio.get(pin).map(|pin| pin.mode()).map_err(|error| BusError::Gpio(error.to_string()))
    }

    pub(super) fn gpio(&self) -> &Gpio {
        &self.gpio
    }
}
