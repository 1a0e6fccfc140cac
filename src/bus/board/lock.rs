//! Keeps two fbglass processes off one pin or I2C address, where the kernel does not.
//!
//! rppal requests no line from the kernel, and an I2C address is open to every program. So each pin and address
//! has a byte of its device, with an `fcntl` lock on it. Such a lock names its holder and ends with it. It
//! also ends when the process closes any descriptor of that device, so take it after all searching is done.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use super::chips::{GpioLine, chip_error};
use crate::bus::BusError;
use crate::os::record_lock;

/// The locks of a Pi's header are on this device if it exists, even if the header is another chip. Every
/// release must look for them in the same place.
const FIRST_CHIP: &str = "/dev/gpiochip0";

/// The open devices that hold this process's locks. Dropping it releases them.
#[derive(Default)]
pub(super) struct PinLocks {
    devices: Vec<(PathBuf, File)>,
}

impl PinLocks {
    pub(super) fn take(lines: &[GpioLine]) -> Result<Self, BusError> {
        let mut locks = Self::default();
        for line in lines {
            let Some((path, byte)) = place(line) else { continue };
            let holder = locks.device(path).and_then(|device| record_lock::take(device, byte));
            if let Some(pid) = holder.map_err(|error| chip_error(path, &error))? {
                return Err(taken(line, pid));
            }
        }
        Ok(locks)
    }

    fn device(&mut self, path: &Path) -> io::Result<&File> {
        let index = self.devices.iter().position(|(open, _)| open == path).unwrap_or(self.devices.len());
        if index == self.devices.len() {
            self.devices.push((path.into(), File::options().read(true).write(true).open(path)?));
        }
        Ok(&self.devices[index].1)
    }
}

/// The pid of the fbglass that has locked a line. Calling it drops this process's own locks on that device.
pub(super) fn holder(line: &GpioLine) -> Option<i32> {
    let (path, byte) = place(line)?;
    record_lock::holder(&File::open(path).ok()?, byte).ok()?
}

pub(super) fn taken(line: &GpioLine, pid: i32) -> BusError {
    BusError::Taken { setting: line.signal.setting(), what: line.pin.to_string(), pid }
}

/// The device and byte of a line's lock. A line past 255 needs none, as only the kernel can give it out.
fn place(line: &GpioLine) -> Option<(&Path, u8)> {
    let first_chip = Some(Path::new(FIRST_CHIP)).filter(|path| line.chip.is_pi_header() && path.exists());
    Some((first_chip.unwrap_or(&line.chip.path), line.offset.try_into().ok()?))
}
