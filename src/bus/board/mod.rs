//! Real hardware: a board's pins, and its SPI, I2C and PWM devices.
//!
//! The pins are behind [`Board`], with one folder for each way to reach them: [`pi`] writes a Raspberry Pi's
//! registers through rppal, and [`kernel`] asks the GPIO character device of any board. SPI, I2C and PWM are
//! the kernel's devices either way. [`Hardware`] finds all these without driving anything, and [`BoardPins`]
//! drives them.

mod advice;
mod backlight;
mod chips;
mod hardware;
mod i2c;
mod kernel;
mod lock;
mod model;
mod pi;
mod pins;
mod pwm;
mod spi;

pub use self::chips::GpioLine;
pub use self::hardware::{Hardware, NoPwm};
pub use self::i2c::I2cDevice;
pub use self::model::{board_name, is_raspberry_pi};
pub use self::pins::BoardPins;
pub use self::spi::SpiDevice;
use super::wiring::Signal;
use super::{BusError, Level};

/// What a Pi's pin is connected to inside the chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum PinFunction {
    Gpio,
    /// A peripheral such as PWM or SPI, by the n of Alt n.
    Alternate(u8),
}

/// A way to drive a board's GPIO lines. A signal that was not requested is ignored.
trait Board {
    /// What the lines are driven through, for messages.
    fn interface(&self) -> &'static str;

    /// Whether lines are requested from the kernel, so that one which is in use cannot be driven.
    fn asks_the_kernel(&self) -> bool;

    /// The function of a Pi's pin, or `None` if this interface cannot tell.
    fn function(&self, _gpio: u8) -> Option<PinFunction> {
        None
    }

    /// Hands a signal's pin back to the peripheral from which [`claim`](Self::claim) took it.
    fn restore_function(&mut self, _signal: Signal) {}

    /// Obtains all of `lines`, and drives none of them.
    fn request(&mut self, lines: &[GpioLine]) -> Result<(), BusError>;

    /// Makes a line an output, with no glitch on the way to `level`.
    fn claim(&mut self, signal: Signal, level: Level);

    /// Sets a line's level. The change may wait for [`flush`](Self::flush), but never past a change of a
    /// strobe or of RES.
    fn set(&mut self, signal: Signal, level: Level);

    /// Sets those of D0 to D7 that have a bit in `changed`.
    fn set_data(&mut self, byte: u8, changed: u8);

    /// Makes D0 to D7 inputs, or outputs again at their last levels.
    fn release_data(&mut self, released: bool);

    fn read_data(&mut self) -> u8;

    /// Returns once every change so far has reached its pin.
    fn flush(&mut self);

    /// The first failure to drive a line since the last call.
    fn take_error(&mut self) -> Result<(), BusError> {
        Ok(())
    }
}

/// The numbers of the bits that are set in `byte`.
fn set_bits(mut byte: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (byte != 0).then(|| byte.trailing_zeros() as usize)?;
        byte &= byte - 1;
        Some(bit)
    })
}
