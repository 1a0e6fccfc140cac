//! The backlight: dimmed by PWM where its pin has that, and otherwise switched on and off.

use std::time::Duration;

use super::pwm::Pwm;
use super::{Hardware, NoPwm};
use crate::bus::wiring::{Pin, Signal};
use crate::bus::{BusError, Level};

const PERIOD: Duration = Duration::from_millis(1);

pub(super) struct Backlight {
    pin: Pin,
    pwm: Result<Pwm, NoPwm>,
    /// Whether the pin has been made a GPIO output.
    is_claimed: bool,
    has_warned: bool,
    has_been_set: bool,
}

impl Backlight {
    pub(super) fn open(hardware: &Hardware, pin: &Pin) -> Result<Self, BusError> {
        Ok(Self {
            pin: pin.clone(),
            pwm: open_pwm(hardware, pin)?,
            is_claimed: false,
            has_warned: false,
            has_been_set: false,
        })
    }

    /// Whether the pin is to be driven as a GPIO, for now at least.
    pub(super) fn needs_line(&self, hardware: &Hardware) -> bool {
        self.pwm.is_err() && !(self.awaits_pwm() && hardware.must_leave_to_pwm(&self.pin))
    }

    /// Whether there is no PWM device for the pin, though its driver may yet load.
    pub(super) fn awaits_pwm(&self) -> bool {
        matches!(self.pwm, Err(NoPwm::NoDevice))
    }

    /// Only the first call can fail. A later fault is just logged, since an error would restart the module,
    /// which blanks the glass and does nothing for the backlight.
    pub(super) fn set(&mut self, hardware: &mut Hardware, percent: u8) -> Result<(), BusError> {
        match self.drive(hardware, percent) {
            Err(error) if self.has_been_set => log::warn!("{error}"),
            result => result?,
        }
        self.has_been_set = true;
        Ok(())
    }

    fn drive(&mut self, hardware: &mut Hardware, percent: u8) -> Result<(), BusError> {
        if self.awaits_pwm() {
            self.look_for_pwm(hardware);
        }
        let active = hardware.wiring.backlight_active;
        let cause = match &self.pwm {
            Ok(pwm) => {
                // Not every chip can invert its output, so an active-low light gets the rest of the period.
                let lit = PERIOD * percent.min(100).into() / 100;
                return pwm.run(PERIOD, if active == Level::High { lit } else { PERIOD - lit });
            }
            Err(cause) => *cause,
        };
        self.warn_once(hardware, cause, percent);
        let level = if percent > 0 { active } else { !active };
        // Claiming it again would take the pin away from a PWM driver that is just loading.
        if self.is_claimed {
            hardware.board.set(Signal::Backlight, level);
        } else {
            hardware.board.claim(Signal::Backlight, level);
            self.is_claimed = true;
        }
        Ok(())
    }

    fn look_for_pwm(&mut self, hardware: &mut Hardware) {
        if matches!(hardware.backlight(&self.pin), Ok(Err(NoPwm::WrongFunction))) {
            hardware.board.restore_function(Signal::Backlight);
        }
        match open_pwm(hardware, &self.pin) {
            Ok(pwm) => self.pwm = pwm,
            // udev may not have given the new chip to its group yet.
            Err(error) => log::debug!("the backlight still waits for its PWM: {error}"),
        }
        if self.pwm.is_ok() {
            log::info!("the PWM driver has loaded, so the backlight can now be dimmed");
        }
    }

    fn warn_once(&mut self, hardware: &Hardware, cause: NoPwm, percent: u8) {
        let effect = match self.pin {
            Pin::Pwm(_) => "cannot be switched",
            _ if (1..100).contains(&percent) => "is fully on",
            _ => return,
        };
        if !std::mem::replace(&mut self.has_warned, true) {
            let fix = match cause {
                NoPwm::NoDevice | NoPwm::WrongFunction => hardware.how_to_get_pwm(&self.pin),
                NoPwm::NotAPwmPin | NoPwm::SharedWithClock => "give it a PWM channel of its own".into(),
            };
            log::warn!(
                "the backlight on {} (FBGLASS_PIN_BACKLIGHT) {effect}, since {cause}\n  {fix}",
                self.pin
            );
        }
    }
}

fn open_pwm(hardware: &Hardware, pin: &Pin) -> Result<Result<Pwm, NoPwm>, BusError> {
    match hardware.backlight(pin)? {
        Ok(channel) => Pwm::open(channel).map(Ok),
        Err(cause) => Ok(Err(cause)),
    }
}
