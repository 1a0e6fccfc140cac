//! Which GPIO carries which of the module's lines.

use std::fmt;

use super::{Line, Protocol, Select};

/// `/dev/spidevBUS.SELECT`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpiPort {
    pub bus: u8,
    pub select: u8,
}

impl SpiPort {
    /// The GPIOs of MOSI, SCLK and the chip enable, where every Pi has them in the same place.
    pub fn pins(self) -> Option<[u8; 3]> {
        let select = usize::from(self.select);
        match self.bus {
            0 => Some([10, 11, *[8, 7].get(select)?]),
            1 => Some([20, 21, *[18, 17, 16].get(select)?]),
            _ => None,
        }
    }
}

impl fmt::Display for SpiPort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}.{}", self.bus, self.select)
    }
}

/// One module on one bus. Pins are BCM numbers, and `None` is strapped, unused or fed from elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wiring {
    pub protocol: Protocol,
    pub select: Select,
    pub chips: usize,
    pub lines: [Option<u8>; Line::COUNT],
    pub clock: Option<u8>,
    pub backlight: Option<u8>,
    pub spi: SpiPort,
    pub spi_hz: u32,
}

impl Wiring {
    pub fn pin(&self, line: Line) -> Option<u8> {
        self.lines[line as usize]
    }

    /// Whether the board drives `line`.
    pub fn has(&self, line: Line) -> bool {
        self.pin(line).is_some()
    }

    /// Whether the board supplies the CL clock.
    pub fn has_clock(&self) -> bool {
        self.clock.is_some()
    }

    /// Whether the pin of `line` is high from boot until it is driven. `None` if it has no pin.
    pub fn is_pulled_up(&self, line: Line) -> Option<bool> {
        self.pin(line).map(|pin| pin <= 8)
    }

    /// Every GPIO that the module takes, those of the SPI port included.
    pub fn pins(&self) -> impl Iterator<Item = u8> {
        let spi = self.spi.pins().filter(|_| self.protocol == Protocol::Spi);
        self.lines.into_iter().chain([self.clock, self.backlight]).flatten().chain(spi.into_iter().flatten())
    }
}
