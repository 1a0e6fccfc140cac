//! What the GPIOs of a Raspberry Pi's header can do, and the `config.txt` lines that make them do it.

use super::{I2cPort, Signal, SpiPort, Wiring};
use crate::bus::Protocol;

/// The highest BCM number on the header.
pub(crate) const LAST_GPIO: u8 = 27;

/// The families of Pi that differ in what their pins can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Generation {
    UpToPi3,
    Pi4,
    Pi5,
}

impl Generation {
    pub(crate) const ALL: [Self; 3] = [Self::UpToPi3, Self::Pi4, Self::Pi5];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::UpToPi3 => "a Pi 3 or older",
            Self::Pi4 => "a Pi 4",
            Self::Pi5 => "a Pi 5",
        }
    }
}

/// Whether a GPIO is high from power-up. Until something drives it, a pin follows its pull resistor.
pub(crate) fn is_pulled_up(gpio: u8) -> bool {
    gpio <= 8
}

/// A GPIO that every Pi can give to hardware PWM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PwmPin {
    gpio: u8,
    /// The channel, and the number of the pin's alternate function, before the Pi 5.
    before_pi5: (u32, u8),
    /// The same on a Pi 5.
    pi5: (u32, u8),
    /// The `func` parameter of the PWM overlays, which is the same on every Pi.
    overlay_function: u8,
}

const PWM_PINS: [PwmPin; 4] = [
    PwmPin { gpio: 12, before_pi5: (0, 0), pi5: (0, 0), overlay_function: 4 },
    PwmPin { gpio: 13, before_pi5: (1, 0), pi5: (1, 0), overlay_function: 4 },
    PwmPin { gpio: 18, before_pi5: (0, 5), pi5: (2, 3), overlay_function: 2 },
    PwmPin { gpio: 19, before_pi5: (1, 5), pi5: (3, 3), overlay_function: 2 },
];

impl PwmPin {
    pub(crate) fn of(gpio: u8) -> Option<Self> {
        PWM_PINS.into_iter().find(|pin| pin.gpio == gpio)
    }

    pub(crate) fn channel(self, generation: Generation) -> u32 {
        self.on(generation).0
    }

    /// The n of the function Alt n, in which the pin carries its channel.
    pub(crate) fn alternate_function(self, generation: Generation) -> u8 {
        self.on(generation).1
    }

    fn on(self, generation: Generation) -> (u32, u8) {
        if generation == Generation::Pi5 { self.pi5 } else { self.before_pi5 }
    }
}

/// The `config.txt` line that gives the clock's and the backlight's pins to the PWM.
pub(crate) fn pwm_overlay(wiring: &Wiring) -> Option<String> {
    let mut pins =
        [Signal::Clock, Signal::Backlight].into_iter().filter_map(|signal| PwmPin::of(wiring.bcm(signal)?));
    let first = pins.next()?;
    let parameters = format!("pin={},func={}", first.gpio, first.overlay_function);
    // Where the two share a channel, the clock has it.
    Some(match pins.find(|second| second.before_pi5.0 != first.before_pi5.0) {
        Some(second) => {
            format!("dtoverlay=pwm-2chan,{parameters},pin2={},func2={}", second.gpio, second.overlay_function)
        }
        None => format!("dtoverlay=pwm,{parameters}"),
    })
}

/// The `config.txt` line that turns an SPI port on.
pub(crate) fn spi_overlay(port: SpiPort) -> String {
    match port.bus {
        0 => "dtparam=spi=on".into(),
        bus => format!("dtoverlay=spi{bus}-{}cs", u16::from(port.select) + 1),
    }
}

/// The `config.txt` line that turns an I2C bus on.
pub(crate) fn i2c_overlay(port: I2cPort) -> Option<String> {
    match port.bus {
        1 => Some("dtparam=i2c_arm=on".into()),
        bus @ ..=6 => Some(format!("dtoverlay=i2c{bus}")),
        // No Pi has more on its header. This one comes from a multiplexer or from i2c-gpio.
        _ => None,
    }
}

/// The `config.txt` line that raises the header's I2C bus from 100 kHz to the most that a display takes.
pub(crate) fn fast_i2c(port: I2cPort) -> Option<&'static str> {
    (port.bus == 1).then_some("dtparam=i2c_arm_baudrate=400000")
}

/// The GPIOs of an SPI or I2C port, where its overlay puts them by default.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortPins {
    /// MOSI or SDA.
    pub data: u8,
    /// SCLK or SCL.
    pub clock: u8,
    /// SPI's chip enable, unless an overlay of the user's own has added it.
    pub select: Option<u8>,
}

impl PortPins {
    /// `None` on a parallel bus, and for a port that does not reach the header of this generation.
    pub(crate) fn on(generation: Generation, wiring: &Wiring) -> Option<Self> {
        use Generation::{Pi4, Pi5};
        let spi = |data, selects: &[u8]| {
            let select = selects.get(usize::from(wiring.spi.select)).copied();
            Some(Self { data, clock: data + 1, select })
        };
        let i2c = |data| Some(Self { data, clock: data + 1, select: None });
        match wiring.protocol {
            Protocol::Spi => match (wiring.spi.bus, generation) {
                (0, _) => spi(10, &[8, 7]),
                (1, _) => spi(20, &[18, 17, 16]),
                (3, Pi4) | (2, Pi5) => spi(2, &[0, 24]),
                (4, Pi4) | (3, Pi5) => spi(6, &[4, 25]),
                (4, Pi5) => spi(10, &[8]),
                (5, Pi4 | Pi5) => spi(14, &[12, 26]),
                (6, Pi4) => spi(20, &[18, 27]),
                _ => None,
            },
            Protocol::I2c if wiring.i2c.bus == 1 => i2c(2),
            _ => None,
        }
    }

    /// The pins of a port that is in the same place on every Pi.
    pub fn on_every_pi(wiring: &Wiring) -> Option<Self> {
        let [first, others @ ..] = Generation::ALL.map(|generation| Self::on(generation, wiring));
        first.filter(|_| others.iter().all(|other| *other == first))
    }

    pub fn iter(self) -> impl Iterator<Item = u8> {
        [self.data, self.clock].into_iter().chain(self.select)
    }
}
