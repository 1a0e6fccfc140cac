//! A module's lines, timer, port, clock and backlight on real hardware.

use std::time::{Duration, Instant};
use std::{hint, thread};

use super::backlight::Backlight;
use super::lock::PinLocks;
use super::pwm::Pwm;
use super::{GpioLine, Hardware, I2cDevice, SpiDevice};
use crate::bus::wiring::Signal;
use crate::bus::{BusError, Dimmer, Gpio, LcdClock, Level, Line, Protocol, SerialPort, Timer, Wiring};

const CLOCK_PERIOD: Duration = Duration::from_micros(500);
/// A sleep overshoots by 60 to 70 us, so a shorter wait spins.
const SHORTEST_SLEEP: Duration = Duration::from_micros(200);

enum Device {
    Spi(SpiDevice),
    I2c(I2cDevice),
}

/// A module's lines, port and PWM channels on a real board. Dropping it leaves the clock running, and on a Pi
/// the outputs at their levels.
pub struct BoardPins {
    hardware: Hardware,
    port: Option<Device>,
    clock: Option<Pwm>,
    backlight: Option<Backlight>,
    epoch: Instant,
    /// The last reading of the time.
    time: Duration,
    _locks: PinLocks,
}

impl BoardPins {
    /// Obtains every pin, port and channel that `wiring` names, and drives none of them.
    pub(crate) fn open(wiring: &Wiring) -> Result<Self, BusError> {
        let mut hardware = Hardware::open(wiring)?;
        let lines = hardware.lines()?;
        lines.iter().try_for_each(|line| check_free(&hardware, line))?;
        let clock = hardware.clock()?.map(Pwm::open).transpose()?;
        let backlight =
            wiring.pin(Signal::Backlight).map(|pin| Backlight::open(&hardware, pin)).transpose()?;
        let port = open_port(wiring)?;

        // Asking the kernel for a pin that carries PWM would disconnect it from the PWM.
        let is_gpio = |line: &&GpioLine| match line.signal {
            Signal::Line(_) => true,
            Signal::Clock => false,
            Signal::Backlight => backlight.as_ref().is_some_and(|backlight| backlight.needs_line(&hardware)),
        };
        let gpio_lines: Vec<_> = lines.iter().filter(is_gpio).cloned().collect();
        hardware.board.request(&gpio_lines)?;
        let locks = PinLocks::take(&lines)?;

        if let Some(warning) = hardware.clock_warning() {
            log::warn!("{warning}");
        }
        Ok(Self {
            hardware,
            port,
            clock,
            backlight,
            epoch: Instant::now(),
            time: Duration::ZERO,
            _locks: locks,
        })
    }

    fn read_time(&mut self) -> Duration {
        self.time = self.epoch.elapsed();
        self.time
    }
}

/// Like [`Hardware::check_free`], but with a Pi's registers a busy line is only a warning. They work
/// regardless, and people do use an idle port's pins that way.
fn check_free(hardware: &Hardware, line: &GpioLine) -> Result<(), BusError> {
    match hardware.check_free(line) {
        Err(error @ BusError::Busy { .. }) if !hardware.board.asks_the_kernel() => log::warn!("{error}"),
        result => result?,
    }
    Ok(())
}

fn open_port(wiring: &Wiring) -> Result<Option<Device>, BusError> {
    Ok(match wiring.protocol {
        Protocol::Spi => Some(Device::Spi(SpiDevice::open(wiring.spi, wiring.spi_hz)?)),
        Protocol::I2c => {
            let mut device = I2cDevice::open(wiring.i2c)?;
            device.lock()?;
            Some(Device::I2c(device))
        }
        Protocol::M6800 | Protocol::I8080 => None,
    })
}

impl Gpio for BoardPins {
    fn claim(&mut self, line: Line, level: Level) {
        self.hardware.board.claim(line.into(), level);
    }

    fn set(&mut self, line: Line, level: Level) {
        self.hardware.board.set(line.into(), level);
    }

    fn set_data(&mut self, byte: u8, changed: u8) {
        self.hardware.board.set_data(byte, changed);
    }

    fn release_data(&mut self, released: bool) {
        self.hardware.board.release_data(released);
    }

    fn read_data(&mut self) -> u8 {
        self.hardware.board.read_data()
    }

    fn take_error(&mut self) -> Result<(), BusError> {
        self.hardware.board.take_error()
    }
}

impl Timer for BoardPins {
    fn settle(&mut self) -> Duration {
        self.hardware.board.flush();
        self.read_time()
    }

    fn wait_until(&mut self, time: Duration) {
        while self.time < time {
            match time.saturating_sub(self.read_time()) {
                left if left >= SHORTEST_SLEEP => thread::sleep(left),
                _ => hint::spin_loop(),
            }
        }
    }
}

impl SerialPort for BoardPins {
    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        // With A0 at the wrong level, a picture would be taken for commands.
        self.hardware.board.take_error()?;
        match &mut self.port {
            Some(Device::Spi(device)) => device.write(bytes),
            Some(Device::I2c(device)) => device.write(bytes),
            None => Ok(()),
        }
    }
}

impl LcdClock for BoardPins {
    fn start_clock(&mut self) -> Result<(), BusError> {
        self.clock.as_ref().map_or(Ok(()), |clock| clock.run(CLOCK_PERIOD, CLOCK_PERIOD / 2))
    }
}

impl Dimmer for BoardPins {
    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError> {
        self.backlight.as_mut().map_or(Ok(()), |backlight| backlight.set(&mut self.hardware, percent))
    }

    fn awaits_pwm(&self) -> bool {
        self.backlight.as_ref().is_some_and(Backlight::awaits_pwm)
    }
}

impl Drop for BoardPins {
    fn drop(&mut self) {
        self.hardware.board.flush();
    }
}
