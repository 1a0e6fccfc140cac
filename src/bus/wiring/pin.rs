//! The ways to name a pin of a board, and the signals that a pin can carry.

use std::fmt;

use crate::bus::Line;
use crate::message::Key;

/// A pin of the board, as the user named it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pin {
    /// A GPIO of a Raspberry Pi's header.
    Bcm(u8),
    /// A line of a GPIO chip, which is given by its number, device name or label.
    Line {
        chip: String,
        offset: u32,
    },
    /// The line that has this name, on whichever GPIO chip.
    Named(String),
    Pwm(PwmChannel),
}

impl Pin {
    pub fn bcm(&self) -> Option<u8> {
        match self {
            Self::Bcm(number) => Some(*number),
            _ => None,
        }
    }

    pub(crate) fn pwm_channel(&self) -> Option<PwmChannel> {
        match self {
            Self::Pwm(channel) => Some(*channel),
            _ => None,
        }
    }

    /// The pin in the form that a setting takes.
    pub(crate) fn to_setting(&self) -> String {
        match self {
            Self::Bcm(number) => number.to_string(),
            Self::Line { chip, offset } => format!("{chip}:{offset}"),
            Self::Named(name) => name.clone(),
            Self::Pwm(channel) => channel.to_string(),
        }
    }
}

/// The pin as a sentence names it.
impl fmt::Display for Pin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let kind = match self {
            Self::Bcm(_) => "GPIO ",
            Self::Line { .. } | Self::Named(_) => "line ",
            Self::Pwm(_) => "",
        };
        f.pad(&format!("{kind}{}", self.to_setting()))
    }
}

/// `/sys/class/pwm/pwmchipCHIP/pwmINDEX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PwmChannel {
    pub chip: u32,
    pub index: u32,
}

impl fmt::Display for PwmChannel {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "pwmchip{}:{}", self.chip, self.index)
    }
}

/// Something that the board sends to the module on a pin of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    Line(Line),
    /// CL, the 2 kHz clock that scans the glass.
    Clock,
    Backlight,
}

impl Signal {
    pub(crate) const COUNT: usize = Line::COUNT + 2;

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Line::all().map(Self::Line).chain([Self::Clock, Self::Backlight])
    }

    pub(crate) fn index(self) -> usize {
        match self {
            Self::Line(line) => line as usize,
            Self::Clock => Line::COUNT,
            Self::Backlight => Line::COUNT + 1,
        }
    }

    /// The setting that gives its pin, without the prefix.
    pub(crate) fn setting(self) -> Key {
        match self {
            Self::Line(Line::A0) => Key::PinA0,
            Self::Line(Line::Rw) => Key::PinRw,
            Self::Line(Line::Reset) => Key::PinReset,
            Self::Line(line) if Line::ENABLES.contains(&line) => Key::PinE,
            Self::Line(line) if Line::SELECTS.contains(&line) => Key::PinCs,
            Self::Line(_) => Key::PinData,
            Self::Clock => Key::PinClock,
            Self::Backlight => Key::PinBacklight,
        }
    }
}

impl From<Line> for Signal {
    fn from(line: Line) -> Self {
        Self::Line(line)
    }
}
