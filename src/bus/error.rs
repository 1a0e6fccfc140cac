//! Why a board or a bus cannot be used. Each message has the cause, and on further lines the fix.

use std::io;

use super::wiring::{I2cPort, Pin, PwmChannel};
use crate::message::Key;

/// A failure to open or to use the hardware. A `setting` is a setting's name without `FBGLASS_`.
#[derive(Debug, thiserror::Error)]
pub enum BusError {
    #[error(
        "a bare pin number needs a Raspberry Pi, and this machine is not one\n  set {settings}:\n  give each pin \
         as CHIP:LINE or by its name, as `gpioinfo` lists them, or as none if it is not wired;\n  or set \
         FBGLASS_OUTPUT=sim to use the simulator"
    )]
    NotAPi { settings: String },
    #[error("no permission to use {path}\n  {fix}")]
    Permission { path: String, fix: String },
    #[error(
        "the GPIO devices cannot be used: {0}\n  fbglass needs a /dev/gpiochip device, and Linux 5.10 or later"
    )]
    Gpio(String),
    /// The pin's chip or name is not there, though a driver could yet bring it.
    #[error("{pin} ({setting}) does not exist: {cause}")]
    MissingPin { setting: Key, pin: Pin, cause: String },
    #[error("{pin} ({setting}) cannot be used: {cause}")]
    WrongPin { setting: Key, pin: Pin, cause: String },
    #[error(
        "{what} ({setting}) is held by another fbglass, with pid {pid}\n  stop that one, or set \
         {setting} to something that it does not use"
    )]
    Taken { setting: Key, what: String, pid: i32 },
    #[error(
        "{pin} ({setting}) is in use by {holder}\n  stop that program or turn that driver off, or give \
         the module another pin"
    )]
    Busy { setting: Key, pin: Pin, holder: String },
    #[error(
        "{pin} ({setting}) is held by the fbglass-pins overlay, so the GPIO character device cannot \
         have it\n  in config.txt, replace dtoverlay=fbglass-pins with the lines that `fbglass wiring` gives, \
         and reboot"
    )]
    HeldByOverlay { setting: Key, pin: Pin },
    #[error(
        "the module needs a 2 kHz clock on {pin}, but {cause}\n  {fix},\n  or set FBGLASS_PIN_CLOCK=none if the \
         clock comes from elsewhere"
    )]
    NoClock { pin: Pin, cause: String, fix: String },
    #[error(
        "the PWM channel {channel} cannot be set: {cause}\n  see that no driver has it; on a Pi, analogue audio \
         does until config.txt has \"dtparam=audio=off\""
    )]
    Pwm { channel: PwmChannel, cause: io::Error },
    #[error("{path} cannot be opened: {cause}\n  {fix}, or name another port in {setting}")]
    NoPort { setting: Key, path: String, cause: io::Error, fix: String },
    #[error(
        "{port} is held by {driver}\n  turn that driver off (on a Pi, take its dtoverlay line out of \
         config.txt) and reboot, or correct FBGLASS_I2C_ADDRESS"
    )]
    I2cAddressBusy { port: I2cPort, driver: String },
    /// Something sent did not arrive, and trying again may work. The cause names the bus.
    #[error("a transfer failed: {0}")]
    Transfer(io::Error),
}

impl BusError {
    /// Whether it takes another setting to put it right.
    pub(crate) fn is_wrong_setting(&self) -> bool {
        matches!(self, Self::NotAPi { .. } | Self::WrongPin { .. })
    }

    /// Whether a driver that is yet to load, or udev, could put it right.
    pub(crate) fn may_pass_at_boot(&self) -> bool {
        matches!(
            self,
            Self::Permission { .. }
                | Self::Gpio(_)
                | Self::MissingPin { .. }
                // Once /dev/gpiomem is there, the pins are driven without asking the kernel for them.
                | Self::HeldByOverlay { .. }
                | Self::NoClock { .. }
                | Self::NoPort { .. }
        )
    }
}
