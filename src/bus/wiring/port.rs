//! Where a module on a serial bus is found.

use std::fmt;

/// `/dev/spidevBUS.SELECT`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpiPort {
    pub bus: u8,
    pub select: u8,
}

impl SpiPort {
    pub(crate) fn path(self) -> String {
        format!("/dev/spidev{self}")
    }
}

impl fmt::Display for SpiPort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", self.bus, self.select)
    }
}

/// A 7-bit address on `/dev/i2c-BUS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct I2cPort {
    pub bus: u8,
    pub address: u8,
}

impl I2cPort {
    /// The two addresses that a display can have. A pin or a solder bridge on the module picks one.
    pub(crate) const DISPLAY_ADDRESSES: [u8; 2] = [0x3c, 0x3d];

    pub(crate) fn path(self) -> String {
        format!("/dev/i2c-{}", self.bus)
    }
}

impl Default for I2cPort {
    fn default() -> Self {
        Self { bus: 1, address: Self::DISPLAY_ADDRESSES[0] }
    }
}

impl fmt::Display for I2cPort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "address {:#04x} of {}", self.address, self.path())
    }
}
