//! A Raspberry Pi's pins, through rppal, which writes the GPIO registers directly.

use std::fs::File;
use std::hint;
use std::io::ErrorKind;

use rppal::gpio::{self, Gpio, IoPin, Mode};

use super::{Board, GpioLine, PinFunction, advice, set_bits};
use crate::bus::wiring::Signal;
use crate::bus::wiring::pi::Generation;
use crate::bus::{BusError, Level, Line};

const ALTERNATE_FUNCTIONS: [Mode; 9] = {
    use Mode::*;
    [Alt0, Alt1, Alt2, Alt3, Alt4, Alt5, Alt6, Alt7, Alt8]
};

/// The device through which the registers are mapped.
pub(super) fn gpiomem(generation: Generation) -> &'static str {
    if generation == Generation::Pi5 { "/dev/gpiomem0" } else { "/dev/gpiomem" }
}

/// A Pi's pins, in arrays by [`Signal::index`]. Dropping it changes nothing: outputs keep their levels.
pub(super) struct PiBoard {
    gpio: Gpio,
    numbers: [Option<u8>; Signal::COUNT],
    outputs: [Option<IoPin>; Signal::COUNT],
    modes_before: [Option<Mode>; Signal::COUNT],
    /// The signal that was written last, if that write may still be on its way.
    in_flight: Option<Signal>,
}

impl PiBoard {
    pub(super) fn open(generation: Generation) -> Result<Self, BusError> {
        let denied = |path: &str| {
            // rppal does not pass the errno on.
            let cause = File::options().read(true).write(true).open(path).err();
            advice::denied(path, &cause.unwrap_or(ErrorKind::PermissionDenied.into()), "gpio")
        };
        let gpio = Gpio::new().map_err(|error| match error {
            // rppal falls back to /dev/mem, which no group opens.
            gpio::Error::PermissionDenied(path) if path == "/dev/mem" => {
                BusError::Gpio("there is no /dev/gpiomem, and /dev/mem is for root".into())
            }
            gpio::Error::PermissionDenied(path) => denied(&path),
            gpio::Error::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                denied(gpiomem(generation))
            }
            other => BusError::Gpio(other.to_string()),
        })?;
        Ok(Self {
            gpio,
            numbers: Default::default(),
            outputs: Default::default(),
            modes_before: Default::default(),
            in_flight: None,
        })
    }

    fn mode(&self, number: u8) -> gpio::Result<Mode> {
        self.gpio.get(number).map(|pin| pin.mode())
    }

    /// Makes a pin an output at `level` with no glitch. It takes two steps, since rppal presets a level only
    /// for an `OutputPin`, and only an `IoPin` can become an input again.
    fn output(&self, number: u8, level: Level) -> Option<IoPin> {
        let preset = self.gpio.get(number).ok()?;
        match level {
            Level::Low => preset.into_output_low(),
            Level::High => preset.into_output_high(),
        }
        .set_reset_on_drop(false);
        let mut pin = self.gpio.get(number).ok()?.into_io(Mode::Output);
        pin.set_reset_on_drop(false);
        Some(pin)
    }

    fn data_pins(&mut self) -> impl DoubleEndedIterator<Item = &mut IoPin> {
        self.outputs[..Line::DATA.len()].iter_mut().flatten()
    }
}

impl Board for PiBoard {
    fn interface(&self) -> &'static str {
        "the Pi's registers"
    }

    fn asks_the_kernel(&self) -> bool {
        false
    }

    fn function(&self, gpio: u8) -> Option<PinFunction> {
        // rppal gives each pin out once, so one of our own has to be asked itself.
        let own = self.outputs.iter().flatten().find(|pin| pin.pin() == gpio);
        let mode = own.map(IoPin::mode).or_else(|| self.mode(gpio).ok())?;
        let alternate = (0..).zip(ALTERNATE_FUNCTIONS).find(|&(_, alternate)| alternate == mode);
        Some(alternate.map_or(PinFunction::Gpio, |(number, _)| PinFunction::Alternate(number)))
    }

    fn restore_function(&mut self, signal: Signal) {
        let before = self.modes_before[signal.index()].filter(|mode| ALTERNATE_FUNCTIONS.contains(mode));
        if let (Some(pin), Some(mode)) = (&mut self.outputs[signal.index()], before) {
            pin.set_mode(mode);
        }
    }

    fn request(&mut self, lines: &[GpioLine]) -> Result<(), BusError> {
        for line in lines {
            let Some(number) = line.pin.bcm() else { continue };
            let mode = self.mode(number).map_err(|error| BusError::Gpio(error.to_string()))?;
            self.numbers[line.signal.index()] = Some(number);
            self.modes_before[line.signal.index()] = Some(mode);
        }
        Ok(())
    }

    fn claim(&mut self, signal: Signal, level: Level) {
        let index = signal.index();
        self.outputs[index] = None;
        self.outputs[index] = self.numbers[index].and_then(|number| self.output(number, level));
        self.in_flight = Some(signal);
    }

    fn set(&mut self, signal: Signal, level: Level) {
        if let Some(pin) = &mut self.outputs[signal.index()] {
            pin.write((level == Level::High).into());
            self.in_flight = Some(signal);
        }
    }

    fn set_data(&mut self, byte: u8, changed: u8) {
        set_bits(changed).for_each(|bit| self.set(Line::DATA[bit].into(), (byte >> bit & 1 == 1).into()));
    }

    fn release_data(&mut self, released: bool) {
        let mode = if released { Mode::Input } else { Mode::Output };
        self.data_pins().for_each(|pin| pin.set_mode(mode));
        self.in_flight = Some(Line::D7.into());
    }

    fn read_data(&mut self) -> u8 {
        self.data_pins().rev().fold(0, |byte, pin| byte << 1 | u8::from(pin.is_high()))
    }

    fn flush(&mut self) {
        // Writes are posted, on a Pi 5 across PCIe. Reading back proves that the edge has happened.
        if let Some(pin) = self.in_flight.take().and_then(|signal| self.outputs[signal.index()].as_ref()) {
            hint::black_box(pin.read());
        }
    }
}
