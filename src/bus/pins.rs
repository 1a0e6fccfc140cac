//! What the bus and the driver need of a board, or of the simulator, with a trait for each kind of device.

use std::time::Duration;

use super::{BusError, Level, Line};

/// All the devices to which one module is wired.
pub trait Pins: Gpio + Timer + SerialPort + LcdClock + Dimmer {}

impl<P: Gpio + Timer + SerialPort + LcdClock + Dimmer> Pins for P {}

/// The lines of one module. The bus names only lines that have a pin.
pub trait Gpio {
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

    /// The first failure of a pin write since the last call.
    fn take_error(&mut self) -> Result<(), BusError> {
        Ok(())
    }
}

/// The clock by which the lines are timed. Times count from any fixed moment.
pub trait Timer {
    /// A time at which every change so far has reached its pin.
    fn settle(&mut self) -> Duration;

    fn wait_until(&mut self, time: Duration);
}

/// The module's SPI port, or its address on an I2C bus.
pub trait SerialPort {
    /// Sends all of `bytes` on the SPI port, or as one I2C message that begins with its control byte. An adapter
    /// that refuses it for its length, before it sends anything, gives an error of the kind `InvalidInput`.
    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError>;
}

/// The square wave on CL, with which some LCDs scan their glass.
pub trait LcdClock {
    /// Starts it, if it has a pin. It keeps running after this is dropped.
    fn start_clock(&mut self) -> Result<(), BusError>;
}

/// What switches or dims the backlight.
pub trait Dimmer {
    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError>;

    /// Whether the backlight should be dimmed by a PWM whose driver has not loaded yet. Each call of
    /// [`set_backlight`](Self::set_backlight) looks for it again.
    fn awaits_pwm(&self) -> bool {
        false
    }
}
