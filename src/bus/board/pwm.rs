//! Hardware PWM through `/sys/class/pwm`, for the clock and the backlight.
//!
//! rppal's own PWM stops a channel when it opens it, and makes an ordinary user wait a second for each export.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::advice;
use crate::bus::BusError;
use crate::bus::wiring::pi::Generation;
use crate::bus::wiring::{Pin, PwmChannel, Signal};

const CLASS: &str = "/sys/class/pwm";
const ATTRIBUTES: [&str; 3] = ["period", "duty_cycle", "enable"];
/// How long udev may take to hand a newly exported channel to its group.
const UDEV_TIMEOUT: Duration = Duration::from_secs(2);
const UDEV_POLL: Duration = Duration::from_millis(5);

/// A channel that this user may set. It runs on after this is dropped.
pub(super) struct Pwm {
    channel: PwmChannel,
}

impl Pwm {
    /// Exports the channel, and leaves its output as it is.
    pub(super) fn open(channel: PwmChannel) -> Result<Self, BusError> {
        let export = || {
            if !Path::new(&attribute(channel, "enable")).exists() {
                fs::write(chip_file(channel, "export"), channel.index.to_string())?;
            }
            let deadline = Instant::now() + UDEV_TIMEOUT;
            loop {
                match ATTRIBUTES.iter().try_for_each(|name| check_writable(&attribute(channel, name))) {
                    Err(_) if Instant::now() < deadline => thread::sleep(UDEV_POLL),
                    result => return result,
                }
            }
        };
        export().map(|()| Self { channel }).map_err(|cause| failed(channel, cause))
    }

    /// Makes the output high for `pulse` of every `period`. A channel that already does is not interrupted.
    pub(super) fn run(&self, period: Duration, pulse: Duration) -> Result<(), BusError> {
        let write = |name, value: &str| fs::write(attribute(self.channel, name), value);
        let period = period.as_nanos().to_string();
        let run = || {
            if read(self.channel, "period") != period {
                // An old pulse may be longer than the new period. A channel with no period yet refuses this.
                let _ = write("duty_cycle", "0");
                write("period", &period)?;
            }
            write("duty_cycle", &pulse.as_nanos().to_string())?;
            // Some chips start inversed, and only a disabled channel can be changed.
            if read(self.channel, "polarity") == "inversed" {
                write("enable", "0")?;
                write("polarity", "normal")?;
            }
            write("enable", "1")
        };
        run().map_err(|cause| failed(self.channel, cause))
    }
}

pub(super) fn has_chip(channel: PwmChannel) -> bool {
    Path::new(&chip_file(channel, "export")).exists()
}

pub(super) fn is_running(channel: PwmChannel) -> bool {
    read(channel, "enable") == "1"
}

/// Checks that the chip has the channel and that this user may set it, and changes nothing.
pub(super) fn check(signal: Signal, channel: PwmChannel) -> Result<(), BusError> {
    let count = fs::read_to_string(chip_file(channel, "npwm")).ok().and_then(|text| text.trim().parse().ok());
    if let Some(count) = count.filter(|&count: &u32| channel.index >= count) {
        let cause =
            format!("that chip has only {count} channels\n  give one from 0 to {}", count.saturating_sub(1));
        return Err(BusError::WrongPin { setting: signal.setting(), pin: Pin::Pwm(channel), cause });
    }
    check_writable(&first_file(channel)).map_err(|cause| failed(channel, cause))
}

/// The first file that setting the channel would write.
pub(super) fn first_file(channel: PwmChannel) -> String {
    let enable = attribute(channel, "enable");
    if Path::new(&enable).exists() { enable } else { chip_file(channel, "export") }
}

/// The number of the chip behind a Pi's header. Kernels number the chips differently.
pub(super) fn chip_of_pi(generation: Generation) -> Option<u32> {
    fs::read_dir(CLASS).ok()?.flatten().find_map(|entry| {
        let number = entry.file_name().to_str()?.strip_prefix("pwmchip")?.parse().ok()?;
        is_device_of_pi(&fs::read_link(entry.path().join("device")).ok()?, generation).then_some(number)
    })
}

/// Whether a Pi's device tree turns that chip on, even if its driver has not loaded.
pub(super) fn is_enabled_on_pi(generation: Generation) -> bool {
    let mut devices = fs::read_dir("/sys/bus/platform/devices").into_iter().flatten().flatten();
    devices.any(|device| is_device_of_pi(&device.path(), generation))
}

/// A platform device is named for its address.
fn is_device_of_pi(device: &Path, generation: Generation) -> bool {
    let name = if generation == Generation::Pi5 { "1f00098000.pwm" } else { "20c000.pwm" };
    device.to_string_lossy().ends_with(name)
}

fn chip_file(channel: PwmChannel, name: &str) -> String {
    format!("{CLASS}/pwmchip{}/{name}", channel.chip)
}

fn attribute(channel: PwmChannel, name: &str) -> String {
    chip_file(channel, &format!("pwm{}/{name}", channel.index))
}

/// An attribute's value, which is empty if it cannot be read.
fn read(channel: PwmChannel, name: &str) -> String {
    fs::read_to_string(attribute(channel, name)).unwrap_or_default().trim().into()
}

fn check_writable(path: &str) -> io::Result<()> {
    File::options().write(true).open(path).map(drop)
}

fn failed(channel: PwmChannel, cause: io::Error) -> BusError {
    match cause.kind() {
        ErrorKind::PermissionDenied => advice::denied(chip_file(channel, ""), &cause, "gpio"),
        ErrorKind::ReadOnlyFilesystem => BusError::Permission {
            path: chip_file(channel, ""),
            fix: "/sys is read-only: start the container with `--volume /sys:/sys`".into(),
        },
        _ => BusError::Pwm { channel, cause },
    }
}
