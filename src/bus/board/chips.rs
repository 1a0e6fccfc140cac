//! The kernel's GPIO chips, and the line on one of them that a [`Pin`] names.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use gpiocdev::chip::Chip;

use super::advice;
use crate::bus::BusError;
use crate::bus::wiring::pi::Generation;
use crate::bus::wiring::{Pin, Signal};

/// The label of the chip behind the header, on each generation of Pi.
const PI_HEADERS: [(&str, Generation); 3] = [
    ("pinctrl-bcm2835", Generation::UpToPi3),
    ("pinctrl-bcm2711", Generation::Pi4),
    ("pinctrl-rp1", Generation::Pi5),
];

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(test, derive(Default))]
pub(super) struct GpioChip {
    pub path: PathBuf,
    pub label: String,
    lines: u32,
}

impl GpioChip {
    pub(super) fn read(path: &Path) -> Result<Self, gpiocdev::Error> {
        let info = Chip::from_path(path)?.info()?;
        Ok(Self { path: path.into(), label: info.label, lines: info.num_lines })
    }

    /// Whether this is the chip behind a Pi's header, given that the board is a Pi.
    pub(super) fn is_pi_header(&self) -> bool {
        self.label.starts_with("pinctrl-")
    }

    fn number(&self) -> String {
        self.path.to_string_lossy().trim_start_matches("/dev/gpiochip").into()
    }

    fn offsets_named(&self, name: &str) -> Vec<u32> {
        let Ok(chip) = Chip::from_path(&self.path) else { return Vec::new() };
        (0..self.lines).filter(|&offset| chip.line_info(offset).is_ok_and(|line| line.name == name)).collect()
    }
}

/// The error for a GPIO device that cannot be opened.
pub(super) fn chip_error(path: &Path, error: &io::Error) -> BusError {
    match error.kind() {
        ErrorKind::PermissionDenied => advice::denied(path, error, "gpio"),
        _ => BusError::Gpio(format!("{}: {error}", path.display())),
    }
}

/// A signal with the line that carries it.
#[derive(Clone, Debug)]
pub struct GpioLine {
    pub signal: Signal,
    pub pin: Pin,
    pub(super) chip: GpioChip,
    pub(super) offset: u32,
}

impl GpioLine {
    /// The name under which a driver or a program has asked the kernel for the line. It is empty if the
    /// kernel has kept the line for itself.
    pub(super) fn consumer(&self) -> Option<String> {
        let info = Chip::from_path(&self.chip.path).ok()?.line_info(self.offset).ok()?;
        (info.used || !info.consumer.is_empty()).then_some(info.consumer)
    }

    /// The error for this line being held by `consumer`.
    pub(super) fn busy(&self, consumer: Option<&str>) -> BusError {
        let holder = match consumer {
            Some("") | None => "a driver or program that gives no name".into(),
            Some(name) => format!("{name:?}"),
        };
        BusError::Busy { setting: self.signal.setting(), pin: self.pin.clone(), holder }
    }

    /// The error for this line being unusable.
    pub(super) fn wrong(&self, cause: String) -> BusError {
        BusError::WrongPin { setting: self.signal.setting(), pin: self.pin.clone(), cause }
    }
}

/// Every chip that this user may read. None is kept open.
#[derive(Default)]
pub(super) struct GpioChips {
    readable: Vec<GpioChip>,
    /// The first chip that this user may not read, and why.
    denied: Option<(PathBuf, io::Error)>,
}

impl GpioChips {
    pub(super) fn list() -> Self {
        let mut chips = Self::default();
        for path in gpiocdev::chip::chips().unwrap_or_default() {
            match GpioChip::read(&path) {
                Ok(chip) => chips.readable.push(chip),
                Err(gpiocdev::Error::Os(errno))
                    if io::Error::from_raw_os_error(errno.0).kind() == ErrorKind::PermissionDenied =>
                {
                    chips.denied.get_or_insert((path, io::Error::from_raw_os_error(errno.0)));
                }
                Err(error) => log::debug!("{} is skipped: {error}", path.display()),
            }
        }
        chips
    }

    /// The generation of Pi that has one of these chips behind its header.
    pub(super) fn pi_generation(&self) -> Option<Generation> {
        let is_here = |label: &str| self.readable.iter().any(|chip| chip.label == label);
        PI_HEADERS.into_iter().find_map(|(label, generation)| is_here(label).then_some(generation))
    }

    /// The line that `pin` names, or `None` for a PWM channel. A BCM number is for a Pi only.
    pub(super) fn find(&self, signal: Signal, pin: &Pin) -> Result<Option<GpioLine>, BusError> {
        let found: Vec<_> = match pin {
            Pin::Bcm(gpio) => self
                .readable
                .iter()
                .find(|it| it.is_pi_header())
                .map(|it| (it, (*gpio).into()))
                .into_iter()
                .collect(),
            Pin::Line { chip, offset } => self.matching(chip).map(|chip| (chip, *offset)).collect(),
            Pin::Named(name) => self.lines_named(name).collect(),
            Pin::Pwm(_) => return Ok(None),
        };
        let &(chip, offset) = found.first().ok_or_else(|| self.missing(signal, pin))?;
        let line = GpioLine { signal, pin: pin.clone(), chip: chip.clone(), offset };
        if found.len() > 1 {
            let places: Vec<_> =
                found.iter().map(|(chip, offset)| format!("{}:{offset}", chip.number())).collect();
            let cause = format!("{} lines have that name\n  give one of {}", found.len(), places.join(", "));
            return Err(line.wrong(cause));
        }
        if offset >= chip.lines {
            let (path, count) = (chip.path.display(), chip.lines);
            return Err(
                line.wrong(format!("{path} has only {count} lines\n  give one that `gpioinfo` lists"))
            );
        }
        Ok(Some(line))
    }

    /// The chips that have `name` for their number, device name or label.
    fn matching(&self, name: &str) -> impl Iterator<Item = &GpioChip> {
        // /dev/gpiochipN may be a symlink to another chip's device.
        let device =
            gpiocdev::chip::is_chip(format!("/dev/gpiochip{}", name.trim_start_matches("gpiochip"))).ok();
        let by_device = move |chip: &GpioChip| device.as_ref().map(|device| *device == chip.path);
        self.readable.iter().filter(move |chip| by_device(chip).unwrap_or(chip.label == name))
    }

    fn lines_named(&self, name: &str) -> impl Iterator<Item = (&GpioChip, u32)> {
        self.readable
            .iter()
            .flat_map(|chip| chip.offsets_named(name).into_iter().map(move |offset| (chip, offset)))
    }

    fn missing(&self, signal: Signal, pin: &Pin) -> BusError {
        if let Some((path, cause)) = &self.denied {
            return chip_error(path, cause);
        }
        let chips: Vec<_> =
            self.readable.iter().map(|chip| format!("{} ({})", chip.number(), chip.label)).collect();
        let cause = match pin {
            _ if chips.is_empty() => format!(
                "this machine has no /dev/gpiochip device\n  {}, or set FBGLASS_OUTPUT=sim to use the simulator",
                advice::how_to_get_gpio()
            ),
            Pin::Bcm(_) => return BusError::Gpio("no chip has the pins of the header".into()),
            Pin::Line { .. } => {
                format!(
                    "no GPIO chip has that number or label\n  use one of these chips: {}",
                    chips.join(", ")
                )
            }
            _ => "no line has that name\n  give a name that `gpioinfo` lists, or CHIP:LINE".into(),
        };
        BusError::MissingPin { setting: signal.setting(), pin: pin.clone(), cause }
    }
}
