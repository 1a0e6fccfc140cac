//! rppal claims nothing from the kernel, so fbglass locks a byte of a GPIO device for each pin.
//! Such a lock names its holder and ends with it.

use std::fs::File;

use crate::bus::BusError;
use crate::os::record_lock;

/// rppal counts up from this one, so it exists wherever rppal works.
const DEVICE: &str = "/dev/gpiochip0";

/// Closing any descriptor of the device ends the locks, so take them after rppal has searched it.
pub struct PinLocks {
    _device: File,
}

impl PinLocks {
    pub fn take(pins: impl Iterator<Item = u8>) -> Result<Self, BusError> {
        let failed = |error| BusError::Gpio(format!("{DEVICE}: {error}"));
        let device = File::options().read(true).write(true).open(DEVICE).map_err(failed)?;
        for pin in pins {
            if let Some(pid) = record_lock::take(&device, pin).map_err(failed)? {
                return Err(BusError::Taken { pin, pid });
            }
        }
        Ok(Self { _device: device })
    }
}

/// The pid of the fbglass that holds a pin. Not for a process that holds pins itself.
pub fn pin_holder(pin: u8) -> Option<i32> {
    record_lock::holder(&File::open(DEVICE).ok()?, pin).ok()?
}
