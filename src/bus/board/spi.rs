//! An SPI port, in mode 0 and for writing only.

use std::io::{self, ErrorKind};

use rppal::spi::{self, Bus, Mode, SlaveSelect, Spi};

use super::advice;
use crate::bus::{BusError, SpiPort};

/// An open spidev device.
pub struct SpiDevice {
    port: SpiPort,
    hz: u32,
    /// `None` after a failure.
    spi: Option<Spi>,
}

impl SpiDevice {
    /// Sends nothing.
    pub(crate) fn open(port: SpiPort, hz: u32) -> Result<Self, BusError> {
        let spi = open(port, hz).map_err(|cause| advice::no_spi(port, cause))?;
        Ok(Self { port, hz, spi: Some(spi) })
    }

    /// Sends `bytes` in one transfer. A port that has failed is opened afresh, in case its driver was bound
    /// again.
    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        let mut write = || {
            let mut spi = self.spi.take().map_or_else(|| open(self.port, self.hz), Ok)?;
            if spi.write(bytes).map_err(into_io)? < bytes.len() {
                return Err(ErrorKind::WriteZero.into());
            }
            self.spi = Some(spi);
            Ok(())
        };
        write().map_err(|cause: io::Error| {
            let text = format!("the SPI port {} (FBGLASS_SPI) takes no data: {cause}", self.port.path());
            BusError::Transfer(io::Error::new(cause.kind(), text))
        })
    }
}

fn open(port: SpiPort, hz: u32) -> io::Result<Spi> {
    let (bus, select) = rppal_port(port).ok_or(ErrorKind::NotFound)?;
    Spi::new(bus, select, hz, Mode::Mode0).map_err(into_io)
}

fn into_io(error: spi::Error) -> io::Error {
    match error {
        spi::Error::Io(error) => error,
        other => io::Error::other(other),
    }
}

fn rppal_port(port: SpiPort) -> Option<(Bus, SlaveSelect)> {
    use {Bus::*, SlaveSelect::*};
    let buses = [Spi0, Spi1, Spi2, Spi3, Spi4, Spi5, Spi6];
    let selects = [Ss0, Ss1, Ss2, Ss3, Ss4, Ss5, Ss6, Ss7, Ss8, Ss9, Ss10, Ss11, Ss12, Ss13, Ss14, Ss15];
    Some((*buses.get(usize::from(port.bus))?, *selects.get(usize::from(port.select))?))
}
