//! Finds the lines and PWM channels that a [`Wiring`] names, and checks that they can be had.

use std::path::PathBuf;

use super::chips::GpioChips;
use super::kernel::{KernelBoard, pid_in_consumer};
use super::pi::{PiBoard, gpiomem};
use super::{Board, GpioLine, PinFunction, lock, model, pwm};
use crate::bus::wiring::pi::{self, Generation, PortPins, PwmPin};
use crate::bus::wiring::{Pin, PwmChannel, Signal};
use crate::bus::{BusError, Protocol, Wiring};

/// The name under which `overlays/fbglass-pins.dts` holds pins at rest.
const OUR_OVERLAY: &str = "fbglass";

/// Why a pin carries no PWM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoPwm {
    #[error("that pin has no hardware PWM")]
    NotAPwmPin,
    #[error("no PWM device exists for it")]
    NoDevice,
    #[error("that pin is not in its PWM function")]
    WrongFunction,
    #[error("that pin shares the clock's PWM channel")]
    SharedWithClock,
}

/// The board's lines and PWM channels, looked up for one wiring. Nothing here drives a pin.
pub struct Hardware {
    pub(super) wiring: Wiring,
    pub(super) board: Box<dyn Board>,
    chips: GpioChips,
    /// `None` on a board that is no Raspberry Pi.
    generation: Option<Generation>,
}

impl Hardware {
    /// Chooses rppal for a Pi's BCM numbers wherever it works, and the GPIO character device otherwise.
    pub(crate) fn open(wiring: &Wiring) -> Result<Self, BusError> {
        let chips = if wiring.signals().next().is_some() { GpioChips::list() } else { GpioChips::default() };
        let generation = model::pi_generation(&chips);
        let names_lines = wiring.signals().any(|(_, pin)| matches!(pin, Pin::Line { .. } | Pin::Named(_)));
        let board: Box<dyn Board> = match generation {
            None if wiring.needs_a_pi() => return Err(not_a_pi(wiring)),
            Some(generation) if wiring.needs_a_pi() && !names_lines => match PiBoard::open(generation) {
                Ok(board) => Box::new(board),
                // Joining a group is a better cure than a slower interface.
                Err(error @ BusError::Permission { .. }) => return Err(error),
                Err(error) => {
                    log::debug!("rppal does not open here, so the GPIO character device is used: {error}");
                    Box::<KernelBoard>::default()
                }
            },
            _ => Box::<KernelBoard>::default(),
        };
        Ok(Self { wiring: wiring.clone(), board, chips, generation })
    }

    /// What the pins are driven through, such as "the GPIO character device".
    pub(crate) fn interface(&self) -> &'static str {
        self.board.interface()
    }

    /// The line of each signal that has one. No two are the same, and none belongs to the module's port.
    pub(crate) fn lines(&self) -> Result<Vec<GpioLine>, BusError> {
        let mut lines: Vec<GpioLine> = Vec::new();
        for (signal, pin) in self.wiring.signals() {
            let Some(line) = self.chips.find(signal, pin)? else { continue };
            let same = lines.iter().find(|other| (&other.chip, other.offset) == (&line.chip, line.offset));
            if let Some(other) = same {
                let (pin, setting) = (&other.pin, other.signal.setting());
                return Err(
                    line.wrong(format!("it is also {pin}, in {setting}\n  give each line its own pin"))
                );
            }
            if let Some(port) = self.port_with(&line) {
                return Err(line.wrong(format!("it belongs to {port}\n  give the module another pin")));
            }
            lines.push(line);
        }
        Ok(lines)
    }

    /// The files that driving the pins would write, as far as this user can tell.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let mut files: Vec<_> = self.lines().into_iter().flatten().map(|line| line.chip.path).collect();
        files.extend(self.generation.filter(|_| !self.board.asks_the_kernel()).map(|it| gpiomem(it).into()));
        let pwm_pins = [Signal::Clock, Signal::Backlight].into_iter().filter_map(|it| self.wiring.pin(it));
        files.extend(pwm_pins.filter_map(|pin| Some(pwm::first_file(self.find_pwm(pin).ok()?).into())));
        files.sort();
        files.dedup();
        files
    }

    /// The module's SPI or I2C port, in words, if `line` is one of its pins.
    fn port_with(&self, line: &GpioLine) -> Option<String> {
        let Wiring { protocol, spi, i2c, .. } = self.wiring;
        let pins = self.generation.and_then(|generation| PortPins::on(generation, &self.wiring));
        let is_listed = line.chip.is_pi_header()
            && pins.is_some_and(|pins| pins.iter().any(|gpio| line.offset == u32::from(gpio)));
        // A chip enable can be on any GPIO, and then only the kernel knows.
        let is_chip_enable = || line.consumer() == Some(format!("spi{} CS{}", spi.bus, spi.select));
        match protocol {
            Protocol::Spi if is_listed || is_chip_enable() => {
                Some(format!("the SPI port {spi} (FBGLASS_SPI)"))
            }
            Protocol::I2c if is_listed => Some(format!("the I2C bus {} (FBGLASS_I2C)", i2c.bus)),
            _ => None,
        }
    }

    /// Fails if another fbglass, a driver or a program holds the line.
    pub(crate) fn check_free(&self, line: &GpioLine) -> Result<(), BusError> {
        let consumer = line.consumer();
        if let Some(pid) = lock::holder(line).or_else(|| pid_in_consumer(consumer.as_deref()?)) {
            return Err(lock::taken(line, pid));
        }
        let (setting, pin) = (line.signal.setting(), line.pin.clone());
        match consumer.as_deref() {
            None => Ok(()),
            Some(OUR_OVERLAY) if self.board.asks_the_kernel() => {
                Err(BusError::HeldByOverlay { setting, pin })
            }
            Some(OUR_OVERLAY) => Ok(()),
            // Some kernels mark a pin as used once the PWM has it.
            Some("") if self.find_pwm(&pin).is_ok() && !matches!(line.signal, Signal::Line(_)) => Ok(()),
            name => Err(line.busy(name)),
        }
    }

    /// The n of Alt n, if the line is known to be given to a peripheral.
    pub(crate) fn alternate_function(&self, line: &GpioLine) -> Option<u8> {
        match self.board.function(line.pin.bcm()?)? {
            PinFunction::Alternate(number) => Some(number),
            PinFunction::Gpio => None,
        }
    }

    /// The channel for CL, if the board supplies it.
    pub(crate) fn clock(&self) -> Result<Option<PwmChannel>, BusError> {
        let Some(pin) = self.wiring.pin(Signal::Clock) else { return Ok(None) };
        let channel = self.find_pwm(pin).map_err(|cause| BusError::NoClock {
            pin: pin.clone(),
            cause: cause.to_string(),
            fix: self.how_to_get_pwm(pin),
        })?;
        pwm::check(Signal::Clock, channel).map(|()| Some(channel))
    }

    /// Whether the module's clock is ours, and runs now.
    pub(crate) fn is_clock_running(&self) -> bool {
        self.wiring.pin(Signal::Clock).is_some_and(|pin| self.find_pwm(pin).is_ok_and(pwm::is_running))
    }

    /// The channel that dims a backlight on `pin`, or why there is none. The outer error is a wrong channel, or
    /// a lack of permission.
    pub(crate) fn backlight(&self, pin: &Pin) -> Result<Result<PwmChannel, NoPwm>, BusError> {
        let clock = self.wiring.pin(Signal::Clock).and_then(|pin| self.find_pwm(pin).ok());
        match self.find_pwm(pin) {
            Ok(channel) if Some(channel) == clock => Ok(Err(NoPwm::SharedWithClock)),
            Ok(channel) => pwm::check(Signal::Backlight, channel).map(|()| Ok(channel)),
            Err(cause) => Ok(Err(cause)),
        }
    }

    /// A warning if the clock is on a Pi's pin whose function cannot be read, so that the PWM may not reach
    /// it.
    pub(crate) fn clock_warning(&self) -> Option<String> {
        let gpio = self.wiring.bcm(Signal::Clock).filter(|&gpio| self.board.function(gpio).is_none())?;
        Some(format!(
            "{} cannot tell whether GPIO {gpio} carries the PWM, and without its clock the glass is ruined\n  \
             make sure that config.txt has \"{}\"",
            self.interface(),
            pi::pwm_overlay(&self.wiring)?
        ))
    }

    pub(crate) fn how_to_get_pwm(&self, pin: &Pin) -> String {
        match pin.bcm().and(pi::pwm_overlay(&self.wiring)) {
            Some(line) => format!("add \"{line}\" to config.txt and reboot"),
            None => {
                "turn on the board's PWM overlay and reboot, and name a chip that /sys/class/pwm lists".into()
            }
        }
    }

    /// Whether `pin` must not be driven as a GPIO while its PWM driver has yet to load. That is so if the
    /// device tree enables the PWM, and this interface could not give the pin back to it.
    pub(super) fn must_leave_to_pwm(&self, pin: &Pin) -> bool {
        pin.bcm().is_some_and(|gpio| self.board.function(gpio).is_none())
            && self.generation.is_some_and(pwm::is_enabled_on_pi)
    }

    fn find_pwm(&self, pin: &Pin) -> Result<PwmChannel, NoPwm> {
        match (pin, self.generation) {
            (&Pin::Pwm(channel), _) => pwm::has_chip(channel).then_some(channel).ok_or(NoPwm::NoDevice),
            (&Pin::Bcm(gpio), Some(generation)) => {
                let pwm_pin = PwmPin::of(gpio).ok_or(NoPwm::NotAPwmPin)?;
                let chip = pwm::chip_of_pi(generation).ok_or(NoPwm::NoDevice)?;
                let needed = PinFunction::Alternate(pwm_pin.alternate_function(generation));
                if self.board.function(gpio).is_some_and(|function| function != needed) {
                    return Err(NoPwm::WrongFunction);
                }
                Ok(PwmChannel { chip, index: pwm_pin.channel(generation) })
            }
            _ => Err(NoPwm::NotAPwmPin),
        }
    }
}

fn not_a_pi(wiring: &Wiring) -> BusError {
    let bare = wiring.signals().filter(|(_, pin)| pin.bcm().is_some());
    let mut settings: Vec<_> = bare.map(|(signal, _)| signal.setting().to_string()).collect();
    settings.dedup();
    BusError::NotAPi { settings: settings.join(", ") }
}
