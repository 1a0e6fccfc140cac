//! An SPI port, in mode 0 and for writing only.

use std::io::{self, ErrorKind};

use rppal::spi::{self, Bus, Mode, SlaveSelect, Spi};

use crate::bus::{BusError, SpiPort};

pub struct Port(Spi);

impl Port {
    pub fn open(port: SpiPort, hz: u32) -> Result<Self, BusError> {
        let opened = numbers(port).ok_or(ErrorKind::NotFound.into());
        let opened = opened.and_then(|(bus, select)| Spi::new(bus, select, hz, Mode::Mode0).map_err(into_io));
        opened.map(Self).map_err(|cause| match cause.kind() {
            ErrorKind::PermissionDenied => {
                BusError::Permission { path: format!("/dev/spidev{port}"), group: "spi" }
            }
            _ => BusError::NoSpi { port, cause },
        })
    }

    pub fn write_all(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        match self.0.write(bytes) {
            Ok(sent) if sent == bytes.len() => Ok(()),
            Ok(_) => Err(BusError::Transfer(ErrorKind::WriteZero.into())),
            Err(error) => Err(BusError::Transfer(into_io(error))),
        }
    }
}

fn into_io(error: spi::Error) -> io::Error {
    match error {
        spi::Error::Io(error) => error,
        other => io::Error::other(other),
    }
}

fn numbers(port: SpiPort) -> Option<(Bus, SlaveSelect)> {
    use {Bus::*, SlaveSelect::*};
    let buses = [Spi0, Spi1, Spi2, Spi3, Spi4, Spi5, Spi6];
    let selects = [Ss0, Ss1, Ss2, Ss3, Ss4, Ss5, Ss6, Ss7, Ss8, Ss9, Ss10, Ss11, Ss12, Ss13, Ss14, Ss15];
    Some((*buses.get(usize::from(port.bus))?, *selects.get(usize::from(port.select))?))
}
