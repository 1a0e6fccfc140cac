//! The pins of a real Raspberry Pi, through rppal.

mod lock;
mod pi;
mod pwm;
mod spi;

use std::time::{Duration, Instant};
use std::{hint, thread};

pub use lock::pin_holder;
pub use pi::Board;
pub use pwm::PwmChannel;
use rppal::gpio::{Gpio, IoPin, Mode};
use rppal::pwm::Pwm;

use self::lock::PinLocks;
use self::spi::Port;
use super::{BusError, Level, Line, Pins, Protocol, Wiring};

const CLOCK_PERIOD: Duration = Duration::from_micros(500);
const BACKLIGHT_PERIOD: Duration = Duration::from_millis(1);
/// A sleep overshoots by about half of this, so a shorter wait spins.
const SHORTEST_SLEEP: Duration = Duration::from_micros(200);

/// Dropping these changes nothing: outputs keep their levels and the clock keeps running.
pub struct BoardPins {
    board: Board,
    wiring: Wiring,
    lines: [Option<IoPin>; Line::COUNT],
    /// The line that was written last, if that write may still be on its way.
    in_flight: Option<Line>,
    clock: Option<PwmChannel>,
    backlight: Option<PwmChannel>,
    backlight_pwm: Option<Pwm>,
    spi: Option<Port>,
    epoch: Instant,
    /// The clock's last reading.
    time: Duration,
    _locks: PinLocks,
}

impl BoardPins {
    /// Checks all that can be checked, and drives no pin.
    pub fn open(wiring: &Wiring) -> Result<Self, BusError> {
        let board = Board::open()?;
        let locks = PinLocks::take(wiring.pins())?;
        wiring.pins().try_for_each(|pin| board.mode(pin).map(drop))?;
        let clock = wiring.clock.map(|pin| board.pwm(pin)).transpose()?;
        let backlight = match wiring.backlight.map(|pin| board.pwm(pin)) {
            // Two pins can share a channel, and the clock must not be disturbed.
            Some(Ok(channel)) => Some(channel).filter(|it| clock.is_none_or(|clock| clock.index != it.index)),
            Some(Err(error @ BusError::Permission { .. })) => return Err(error),
            _ => None,
        };
        let spi = (wiring.protocol == Protocol::Spi).then(|| Port::open(wiring.spi, wiring.spi_hz));
        Ok(Self {
            board,
            wiring: wiring.clone(),
            lines: Default::default(),
            in_flight: None,
            clock,
            backlight,
            backlight_pwm: None,
            spi: spi.transpose()?,
            epoch: Instant::now(),
            time: Duration::ZERO,
            _locks: locks,
        })
    }

    fn read_clock(&mut self) -> Duration {
        self.time = self.epoch.elapsed();
        self.time
    }
}

/// rppal presets a level only on the way to an `OutputPin`, which cannot be turned round.
fn output(gpio: &Gpio, pin: u8, level: Level) -> Option<IoPin> {
    let preset = gpio.get(pin).ok()?;
    match level {
        Level::Low => preset.into_output_low(),
        Level::High => preset.into_output_high(),
    }
    .set_reset_on_drop(false);
    let mut pin = gpio.get(pin).ok()?.into_io(Mode::Output);
    pin.set_reset_on_drop(false);
    Some(pin)
}

impl Pins for BoardPins {
    fn claim(&mut self, line: Line, level: Level) {
        self.lines[line as usize] =
            self.wiring.pin(line).and_then(|pin| output(self.board.gpio(), pin, level));
        self.in_flight = Some(line);
    }

    fn set(&mut self, line: Line, level: Level) {
        if let Some(pin) = &mut self.lines[line as usize] {
            pin.write((level == Level::High).into());
            self.in_flight = Some(line);
        }
    }

    fn release_data(&mut self, released: bool) {
        let mode = if released { Mode::Input } else { Mode::Output };
        self.lines[..Line::DATA.len()].iter_mut().flatten().for_each(|pin| pin.set_mode(mode));
        self.in_flight = Some(Line::D7);
    }

    fn read_data(&mut self) -> u8 {
        let data = self.lines[..Line::DATA.len()].iter().flatten();
        data.rev().fold(0, |byte, pin| byte << 1 | u8::from(pin.is_high()))
    }

    fn transfer(&mut self, bytes: &[u8]) -> Result<(), BusError> {
        // A port that has failed is opened afresh, in case its driver was bound again.
        let mut port = self.spi.take().map_or_else(|| Port::open(self.wiring.spi, self.wiring.spi_hz), Ok)?;
        port.write_all(bytes)?;
        self.spi = Some(port);
        Ok(())
    }

    fn settle(&mut self) -> Duration {
        // Writes are posted, on a Pi 5 across PCIe. Reading back proves that the edge has happened.
        if let Some(pin) = self.in_flight.take().and_then(|line| self.lines[line as usize].as_ref()) {
            hint::black_box(pin.read());
        }
        self.read_clock()
    }

    fn wait_until(&mut self, time: Duration) {
        while self.time < time {
            match time.saturating_sub(self.read_clock()) {
                left if left >= SHORTEST_SLEEP => thread::sleep(left),
                _ => hint::spin_loop(),
            }
        }
    }

    fn start_clock(&mut self) -> Result<(), BusError> {
        if let Some(clock) = self.clock {
            clock.start(CLOCK_PERIOD, CLOCK_PERIOD / 2)?;
            // Opening it again would stop it for a moment.
            self.clock = None;
        }
        Ok(())
    }

    fn set_backlight(&mut self, percent: u8) -> Result<(), BusError> {
        let pulse = BACKLIGHT_PERIOD * u32::from(percent) / 100;
        match (self.backlight, &self.backlight_pwm, self.wiring.backlight) {
            (Some(channel), Some(pwm), _) => {
                pwm.set_pulse_width(pulse).map_err(|error| channel.failed(error))?
            }
            (Some(channel), None, _) => self.backlight_pwm = Some(channel.start(BACKLIGHT_PERIOD, pulse)?),
            (None, _, Some(pin)) => {
                if (1..100).contains(&percent) {
                    log::warn!(
                        "GPIO {pin} has no PWM of its own, so the backlight is fully on; `fbglass wiring` gives \
                         the config.txt line"
                    );
                }
                output(self.board.gpio(), pin, (percent > 0).into());
            }
            (None, _, None) => {}
        }
        Ok(())
    }
}
