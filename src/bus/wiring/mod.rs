//! Which of the board's pins and ports carry which of the module's signals.

pub mod pi;
mod pin;
mod port;

pub use self::pin::{Pin, PwmChannel, Signal};
pub use self::port::{I2cPort, SpiPort};
use super::{Level, Line, Protocol, Select};

/// One module on one bus. A signal with no pin is tied to a supply, unused, or fed from elsewhere.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wiring {
    pub protocol: Protocol,
    pub select: Select,
    pub chips: usize,
    /// By [`Signal::index`].
    pub pins: [Option<Pin>; Signal::COUNT],
    /// The level that lights the backlight.
    pub backlight_active: Level,
    pub spi: SpiPort,
    pub spi_hz: u32,
    pub i2c: I2cPort,
}

impl Wiring {
    pub(crate) fn pin(&self, signal: impl Into<Signal>) -> Option<&Pin> {
        self.pins[signal.into().index()].as_ref()
    }

    /// The BCM number of a signal's pin, if it was given as one.
    pub(crate) fn bcm(&self, signal: impl Into<Signal>) -> Option<u8> {
        self.pin(signal)?.bcm()
    }

    /// Whether the board drives `line`.
    pub fn has(&self, line: Line) -> bool {
        self.pin(line).is_some()
    }

    /// Whether the board supplies the CL clock.
    pub(crate) fn has_clock(&self) -> bool {
        self.pin(Signal::Clock).is_some()
    }

    /// Whether the pin of `line` is high from boot until it is driven. Only a BCM number tells.
    pub(crate) fn is_pulled_up(&self, line: Line) -> Option<bool> {
        self.bcm(line).map(pi::is_pulled_up)
    }

    /// Each signal that has a pin. The pins of the SPI or I2C port are not among them.
    pub fn signals(&self) -> impl Iterator<Item = (Signal, &Pin)> {
        Signal::all().filter_map(|signal| Some((signal, self.pin(signal)?)))
    }

    /// Whether any pin is given as a BCM number, which only a Raspberry Pi has.
    pub(crate) fn needs_a_pi(&self) -> bool {
        self.signals().any(|(_, pin)| pin.bcm().is_some())
    }
}
